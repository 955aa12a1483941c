"""Decide which pieces of a thread stand, and which stretches between them stay in the block."""

import numpy as np

from assemblathon.align import rules
from assemblathon.align.genome import Target
from assemblathon.align.homology import direct_skip, is_indel, locate, skip
from assemblathon.align.trim import position_at, stays, tally
from assemblathon.align.workspace import Record, Row
from assemblathon.sequence.codes import GAP_NS, N
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.jit import helper

_LOOK_BACK = 4


@helper
def skip_between(target: Target, segments: np.ndarray, before: Row, after: Row) -> int:
    last = position_at(segments, before, before.hi - 1)
    first = position_at(segments, after, after.lo)
    return skip(target, last, first, max(before.hi - after.lo, 0))


@helper
def _beside(record: Record, target: Target, segments: np.ndarray, before: Row, after: Row) -> bool:
    skipped = skip_between(target, segments, before, after)
    if not is_indel(skipped):
        return False
    if skipped <= max(after.lo - before.hi, 0) + rules.BESIDE:
        return True
    q = before.hi
    while q < after.lo and base_at(record.bases, q) != N:
        q += 1
    return q < after.lo


@helper
def _drop_echoes(target: Target, segments: np.ndarray, pieces: np.ndarray, count: int) -> int:
    """Drop a short piece that only repeats its neighbours' truth, or lies outside it.

    A microsatellite that grows by twice its length is then one insertion, and not two.
    """
    kept = min(count, 1)
    for number in range(1, count):
        before, piece = pieces[kept - 1], pieces[number]
        length = piece.hi - piece.lo
        if number + 1 < count and length < rules.SHORT_STEP_BACK:
            after = pieces[number + 1]
            into = skip_between(target, segments, before, piece)
            out = skip_between(target, segments, piece, after)
            if is_indel(into) and is_indel(out):
                new = length + min(into - max(before.hi - piece.lo, 0), 0)
                echo = new + min(out - max(piece.hi - after.lo, 0), 0) < rules.SOLID
            else:
                echo = length < rules.MIN_PLACED
            if echo and is_indel(skip_between(target, segments, before, after)):
                continue
        pieces[kept] = piece
        kept += 1
    return kept


@helper
def _drop_strays(
    record: Record, target: Target, segments: np.ndarray, pieces: np.ndarray, count: int
) -> int:
    """Drop each group of neighbouring pieces that is too short to stand where it is."""
    kept = first = length = 0
    for last in range(count):
        length += pieces[last].hi - pieces[last].lo
        if last + 1 < count and _beside(record, target, segments, pieces[last], pieces[last + 1]):
            length -= max(pieces[last].hi - pieces[last + 1].lo, 0)
            continue
        head, tail = pieces[first].lo - record.begin, record.end - pieces[last].hi
        length += head * (head <= rules.FREE_STRETCH) + tail * (tail <= rules.FREE_STRETCH)
        if length >= min(rules.MIN_PLACED, record.end - record.begin) or (
            kept and _beside(record, target, segments, pieces[kept - 1], pieces[first])
        ):
            for number in range(first, last + 1):
                pieces[kept] = pieces[number]
                kept += 1
        first, length = last + 1, 0
    return kept


@helper
def _share_overlaps(target: Target, segments: np.ndarray, pieces: np.ndarray, count: int) -> int:
    """Give bases that two pieces claim to the first, and unalign a step back of a few bases."""
    kept = min(count, 1)
    for number in range(1, count):
        piece = pieces[number]
        piece.lo = max(piece.lo, pieces[kept - 1].hi)
        if piece.lo >= piece.hi:
            continue
        skipped = skip_between(target, segments, pieces[kept - 1], piece)
        if -min(rules.SOLID, piece.hi - piece.lo) < skipped < 0:
            piece.lo -= skipped
        pieces[kept] = piece
        kept += 1
    return kept


@helper
def _mismatches(record: Record, target: Target, q: int, p: int, length: int, is_tail: bool) -> int:
    """The mismatches of a stretch on one diagonal, or -1 if it does not stay in the block."""
    at, counts = 0, (0, 0, 0)
    while counts[2] < GAP_NS:
        run = match_run(record.bases, q + at, target.bases, p + at, length - at)
        at += run
        if at == length:
            break
        counts = tally(counts, base_at(record.bases, q + at), base_at(target.bases, p + at), run)
        at += 1
    return counts[0] if stays(length, counts, is_tail, False) else -1


@helper
def _heal(record: Record, target: Target, segments: np.ndarray, before: Row, after: Row) -> bool:
    """Join two pieces if the stretch between them stays in the block, on either haplotype."""
    q, length = before.hi, after.lo - before.hi
    last, first = position_at(segments, before, q - 1), position_at(segments, after, q + length)
    if length == 0:
        after.healed = direct_skip(target, last, first, 0) == 0
        return after.healed != 0
    for start, _ in locate(target, last):
        for end, _ in locate(target, first):
            if start == 0 or end - start - 1 != length:
                continue
            if _mismatches(record, target, q, start + 1, length, False) >= 0:
                after.healed, after.filler = 1, start + 1 - q
                return True
    return False


@helper
def _heal_all(
    record: Record, target: Target, segments: np.ndarray, pieces: np.ndarray, count: int
) -> int:
    """Heal stretches, also over pieces that were placed far off, on another copy of a repeat."""
    kept = min(count, 1)
    for number in range(1, count):
        piece = pieces[number]
        for before in range(kept - 1, max(kept - 1 - _LOOK_BACK, -1), -1):
            if _heal(record, target, segments, pieces[before], piece):
                kept = before + 1
                break
            if is_indel(skip_between(target, segments, pieces[before], piece)):
                break
        pieces[kept] = piece
        kept += 1
    return kept


@helper
def settle(
    record: Record, target: Target, segments: np.ndarray, pieces: np.ndarray, count: int
) -> int:
    """Turn trimmed pieces into the thread's final ones. Returns their count."""
    count = _drop_echoes(target, segments, pieces, count)
    count = _drop_strays(record, target, segments, pieces, count)
    count = _share_overlaps(target, segments, pieces, count)
    return _heal_all(record, target, segments, pieces, count)


@helper
def tail_position(record: Record, target: Target, q: int, last: int, length: int) -> int:
    """Where a record's tail at `q` starts in the truth if it stays in the block, or else 0."""
    best, fewest = 0, length + 1
    for position, _ in locate(target, last):
        if position and length:
            mismatches = _mismatches(record, target, q, position + 1, length, True)
            if 0 <= mismatches < fewest:
                best, fewest = position + 1, mismatches
    return best
