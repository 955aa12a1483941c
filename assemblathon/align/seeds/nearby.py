"""Find short seeds just beyond a block's end, where far less proves a match."""

import math

from assemblathon.align.rules import BESIDE, LONG_SKIP, SHORT_STEP_BACK, SOLID
from assemblathon.align.tables import Record
from assemblathon.sequence.codes import TWO_BIT, Ints, N
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import helper, signed
from assemblathon.truth.genome import Target, strand_range

_WORD_MASK = (1 << 2 * SOLID) - 1
_WINDOWS = (48, 1024)  # called bases of the record: try near at hand first
_ENOUGH = 128  # a match this long is no chance one, and measuring more would only take time


@helper
def _push(word: int, filled: int, code: int) -> tuple[int, int]:
    bits = signed(TWO_BIT[code])
    return ((word << 2 | bits) & _WORD_MASK, filled + 1) if bits < 4 else (0, 0)


@helper
def _probe(words: Ints, mask: int, word: int) -> int:
    slot = (word * 0x9E3779B1 >> 12) & mask
    while words[slot] >= 0 and words[slot] & _WORD_MASK != word:
        slot = (slot + 1) & mask
    return slot


@helper
def _list_words(
    record: Record, words: Ints, mask: int, q: int, limit: int, window: int
) -> tuple[int, int]:
    """Table the first place of each word in a window. Returns its called bases and its Ns."""
    for slot in range(mask + 1):
        words[slot] = -1
    word = filled = called = uncalled = 0
    for at in range(q, limit):
        code = base_at(record.bases, at)
        word, filled = _push(word, filled, code)
        uncalled += code == N
        called += code != N
        if filled >= SOLID:
            slot = _probe(words, mask, word)
            if words[slot] < 0:
                words[slot] = ((at + 1 - SOLID - q) << 11 | called - SOLID) << 2 * SOLID | word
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
def nearby_seed(
    record: Record, target: Target, words: Ints, q: int, p: int, limit: int
) -> tuple[int, int, int]:
    """The best match beyond a block that ends before `q` and `p`, and before `limit`.

    Returns both its starts and its length, which is 0 if there is none.
    """
    lo, hi = strand_range(target, p - 1)
    best, best_score = (0, 0, 0), -(1 << 40)
    for window in _WINDOWS:
        mask = len(words) - 1 if window > 64 else 127
        called, uncalled = _list_words(record, words, mask, q, limit, window)
        if called < SOLID:
            break
        last_try = called < window or window == _WINDOWS[-1]
        # A gap's length is only an estimate, so its far flank may be anywhere in reach.
        room = 2 * called + (BESIDE + (LONG_SKIP if uncalled else 0) if last_try else 0)
        word = filled = 0
        for at in range(max(p - SHORT_STEP_BACK, lo), min(p + uncalled + room, hi)):
            word, filled = _push(word, filled, base_at(target.bases, at))
            entry = words[_probe(words, mask, word)] if filled >= SOLID else -1
            if entry < 0:
                continue
            hit_q, hit_p = q + (entry >> 2 * SOLID + 11), at + 1 - SOLID
            inserted, skipped = entry >> 2 * SOLID & 2047, hit_p - p
            most = min(record.end - hit_q, _ENOUGH)
            length = match_run(record.bases, hit_q, target.bases, hit_p, most)
            score = (length - inserted) * LONG_SKIP - abs(skipped - (hit_q - q))
            # A match that lies wholly behind the block's end would only repeat it.
            goes_on = skipped + length >= SOLID or uncalled > 0
            if score > best_score and goes_on and length >= _needed(inserted, skipped):
                best, best_score = (hit_q, hit_p, length), score
        if best[2] or last_try:
            break
    return best
