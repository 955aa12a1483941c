"""Place reads by their distant mates alone, however common their own sequence is.

A read from inside a repeat may fit another copy better than the place that it came from, if the
assembly has the wrong bases there. Its mate, thousands of bases off, still knows that place.
"""

from collections.abc import Sequence

import numpy as np

from assemblathon.reads.graded import Reads
from assemblathon.reads.inserts import DISTANT, Mode
from assemblathon.reads.mapper import (
    FIRST,
    LAST,
    MARGIN_OF_BEST,
    SCORE,
    START,
    UNPLACED,
    concordant,
    origin_of,
    stretch,
    windows_of,
)
from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.kmers import BASE_BITS
from assemblathon.sequence.strands import Strands, owner_of
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.machine import load_word

_WORD = 8
_TABLE_BITS = 12
_SDS = 3.5
_MAX_TRIES = 100  # more hits than this mean a tandem repeat
_DROP = 45  # the wrong bases of a repeat come in clusters, which an alignment must cross
_LEAST_SHARE = 0.7  # of a read that must align


@helper
def _slot(word: np.uint64) -> int:
    return signed(word * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(64 - _TABLE_BITS))


@helper
def _search(
    strands: Strands, reads: Reads, read: int, low: int, high: int, table: Ids, row: Ints
) -> None:
    """Fill `row` with a read's one best place in `[low, high)` of the text, by a scan of it."""
    text, start, end = strands.text, reads.bounds[read], reads.bounds[read + 1]
    for q in range(start, end - _WORD + 1, _WORD):
        table[_slot(load_word(reads.text, q) & BASE_BITS)] = q
    row[START], row[FIRST], row[LAST], row[SCORE] = UNPLACED, 0, 0, 0
    second = tries = 0
    for p in range(low, high - _WORD):
        word = load_word(text, p)
        q = signed(table[_slot(word)])
        if not start <= q < end or load_word(reads.text, q) & BASE_BITS != word:
            continue
        if p - (q - start) == origin_of(row):
            continue
        if (tries := tries + 1) > _MAX_TRIES:
            break
        room = min(q - start, p - low)
        left, more = stretch(reads.text, len(reads.text) - q, text, len(text) - p, room, _DROP)
        right, most = stretch(reads.text, q, text, p, min(end - q, high - p), _DROP)
        second = max(second, min(more + most, row[SCORE]))
        if more + most > row[SCORE]:
            row[START], row[SCORE] = p - left, more + most
            row[FIRST], row[LAST] = q - start - left, q - start + right
    short = row[LAST] - row[FIRST] < _LEAST_SHARE * (end - start)
    if short or tries > _MAX_TRIES or row[SCORE] - second < MARGIN_OF_BEST:
        row[START] = UNPLACED


@lean_kernel
def _anchor(
    strands: Strands, reads: Reads, alone: Ints, windows: Ints, near: Ints, table: Ids, rows: Ints
) -> None:
    """`windows` holds the distances of each mode, and `near` the part of the first to scan."""
    size = len(strands.text)
    for read in range(len(rows)):
        own, mate = alone[read], alone[read ^ 1]
        if mate[START] == UNPLACED or concordant(size, own, mate, windows[1:]):
            continue
        if concordant(size, own, mate, windows[:1]):
            for column in range(len(own)):
                rows[read, column] = own[column]
            continue
        record = len(strands.starts) - 1 - owner_of(strands, mate[START])
        opposite, length = size - origin_of(mate), reads.bounds[read + 1] - reads.bounds[read]
        low = max(opposite - near[1], strands.starts[record])
        high = min(opposite - near[0] + length, strands.ends[record])
        _search(strands, reads, read, low, high, table, rows[read])


def anchored(strands: Strands, reads: Reads, alone: Ints, modes: Sequence[Mode]) -> Ints:
    """A row for each read, or none if the library's mates are not distant.

    `alone` holds the rows that `Mapper.align` gives. A read is placed only if its mate is there.
    """
    if not modes or abs(modes[0].distance) <= DISTANT:
        return alone[:0]
    rows, table = np.full_like(alone, UNPLACED), np.zeros(1 << _TABLE_BITS, dtype=np.int32)
    _anchor(strands, reads, alone, windows_of(modes), np.array(modes[0].window(_SDS)), table, rows)
    return rows
