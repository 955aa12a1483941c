"""Find short seeds just beyond a block's end, where far less proves a match."""

import math

from assemblathon.align.genome import Target, tile_of
from assemblathon.align.rules import BESIDE, LONG_SKIP, SHORT_STEP_BACK, SOLID
from assemblathon.align.tracks import add_seed, close_tracks, find_track
from assemblathon.align.workspace import OVERFLOW, Candidates, Record
from assemblathon.sequence.codes import TWO_BIT, N
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import helper, signed

_WORD_MASK = (1 << 2 * SOLID) - 1
_WINDOWS = (48, 1024)  # called bases of the record: try near at hand first
_ENOUGH = 100


@helper
def _push(word: int, filled: int, code: int) -> tuple[int, int]:
    bits = signed(TWO_BIT[code])
    return ((word << 2 | bits) & _WORD_MASK, filled + 1) if bits < 4 else (0, 0)


@helper
def _probe(found: Candidates, mask: int, word: int) -> int:
    slot = (word * 0x9E3779B1 >> 12) & mask
    while found.words[slot] >= 0 and found.words[slot] & _WORD_MASK != word:
        slot = (slot + 1) & mask
    return slot


@helper
def _list_words(
    record: Record, found: Candidates, mask: int, q: int, limit: int, window: int
) -> tuple[int, int]:
    """Table the first place of each word in a window. Returns its called bases and its Ns."""
    for slot in range(mask + 1):
        found.words[slot] = -1
    word = filled = called = uncalled = 0
    for at in range(q, limit):
        code = base_at(record.bases, at)
        word, filled = _push(word, filled, code)
        uncalled += code == N
        called += code != N
        if filled >= SOLID:
            slot = _probe(found, mask, word)
            if found.words[slot] < 0:
                found.words[slot] = (
                    (at + 1 - SOLID - q) << 11 | called - SOLID
                ) << 2 * SOLID | word
        if called == window:
            break
    return called, uncalled


@helper
def _needed(inserted: int, skipped: int) -> int:
    """The length that a match needs, so far off, for chance to pass one search in about 30,000.

    It grows faster than the odds do, so that their sum over all distances stays small.
    """
    places = (min(inserted, abs(skipped)) + 1) * (abs(inserted - skipped) + 1)
    return max(math.ceil(8.7 + 0.75 * math.log2(places)), SOLID)


@helper
def _best_match(
    record: Record, target: Target, found: Candidates, start: tuple[int, int], limit: int, sign: int
) -> tuple[int, int, int]:
    """The best new match after `start` (record and truth) and before `limit`: q, p and length."""
    q, p = start
    sequence = target.tiles[tile_of(target, p - 1)].sequence
    lo, hi = target.starts[sequence], target.ends[sequence]
    if p - 1 < 0:
        lo, hi = 1 - hi, 1 - lo
    best, best_score = (0, 0, 0), -(1 << 40)
    for window in _WINDOWS:
        mask = len(found.words) - 1 if window > 64 else 127
        called, uncalled = _list_words(record, found, mask, q, limit, window)
        if called < SOLID:
            break
        last_try = called < window or window == _WINDOWS[-1]
        # A gap's length is only an estimate, so its far flank may be anywhere in reach.
        room = 2 * called + (BESIDE + (LONG_SKIP if uncalled else 0) if last_try else 0)
        word = filled = 0
        for at in range(max(p - SHORT_STEP_BACK, lo), min(p + uncalled + room, hi)):
            word, filled = _push(word, filled, base_at(target.bases, at))
            entry = found.words[_probe(found, mask, word)] if filled >= SOLID else -1
            if entry < 0:
                continue
            hit_q, hit_p = q + (entry >> 2 * SOLID + 11), at + 1 - SOLID
            inserted, skipped = entry >> 2 * SOLID & 2047, hit_p - p
            end = record.end if sign > 0 else 1 - record.begin
            length = match_run(record.bases, hit_q, target.bases, hit_p, min(end - hit_q, _ENOUGH))
            score = (length - inserted) * LONG_SKIP - abs(skipped - (hit_q - q))
            if score <= best_score or length < _needed(inserted, skipped):
                continue
            if sign < 0:
                hit_q, hit_p = 1 - hit_q - length, 1 - hit_p - length
            if find_track(found, hit_p - hit_q, hit_q, hit_q + length) < 0:
                best, best_score = (hit_q, hit_p, length), score
        if best[2] or last_try:
            break
    return best


@helper
def walk_on(
    record: Record, target: Target, found: Candidates, q: int, p: int, limit: int, sign: int
) -> None:
    """From a block that ends before `q` and `p`, add match after match as far as `limit`.

    With `sign` -1 the three positions are on the record's other strand.
    """
    while q + SOLID <= limit and not found.counts[OVERFLOW]:
        seed_q, seed_p, length = _best_match(record, target, found, (q, p), limit, sign)
        if length == 0:
            break
        track = found.tracks[add_seed(record, target, found, seed_q, seed_p, length)]
        q = max(q + 1, track.core_hi if sign > 0 else 1 - track.core_lo)
        p = q + sign * track.diagonal
    close_tracks(record, target, found)
