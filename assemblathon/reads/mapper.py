"""Place reads on contigs or scaffolds, without gaps, weighing mismatches by base quality."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assemblathon.reads.graded import DROP, MISMATCH_PENALTY, Reads
from assemblathon.reads.index import MAX_OCCURRENCES, TextIndex, build_index, find, prefetch_reads
from assemblathon.reads.inserts import DISTANT, Mode
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import Graded, TwoBit
from assemblathon.sequence.strands import Strands, owner_of, same_run
from assemblathon.support.jit import helper, lean_kernel
from assemblathon.support.progress import stage

UNPLACED = -1
START, FIRST, LAST, SCORE = range(4)
"""The columns of a table of alignments. `START` is where in the text the aligned part starts, or
`UNPLACED`; `FIRST` and `LAST` bound that part in the read."""

_SEED = 25
MARGIN_OF_BEST = 7  # by which the best place must win: one mismatch of fair quality
_MATE_BONUS = 25  # a place beside the mate is worth two good mismatches

_CONCORDANT_SDS = 5
_CLIP = 8  # so many bases may be lost to errors, or match by chance


@helper
def stretch(
    reads: Graded, q: int, text: TwoBit, p: int, limit: int, drop: int = DROP
) -> tuple[int, int]:
    """The length and score of the best extension from `reads[q]` and `text[p]`."""
    done = score = reach = best = 0
    while done < limit and score >= best - drop:
        run = same_run(reads, q + done, text, p + done, limit - done)
        done, score = done + run, score + run
        if score > best:
            reach, best = done, score
        if done < limit:
            done, score = done + 1, score - MISMATCH_PENALTY[reads[q + done] >> 2]
    return reach, best


@helper
def _place(
    index: TextIndex, strands: Strands, reads: Reads, read: int, window: Ints, hits: Ints, row: Ints
) -> None:
    """Fill `row` with a read's one best place that starts inside `window`."""
    k, text, start, end = index.k, strands.text, reads.bounds[read], reads.bounds[read + 1]
    row[START], row[SCORE] = UNPLACED, 0
    q, second, origin = start, 0, -len(text)
    while q + k <= end:
        count = find(index, text, reads.text, q, hits)
        for hit in range(count if count <= MAX_OCCURRENCES else 0):
            p = hits[hit]
            if abs(p - (q - start) - origin) <= _SEED or not window[0] <= p <= window[1]:
                continue  # the same place, seen from another seed or across an indel
            record = owner_of(strands, p)
            room = min(q - start, p - strands.starts[record])
            left, more = stretch(reads.text, len(reads.text) - q, text, len(text) - p, room)
            right, most = stretch(reads.text, q, text, p, min(end - q, strands.ends[record] - p))
            later = row[SCORE] > 0 and row[FIRST] <= _CLIP < q - start - left
            if later and q - start - left >= row[LAST] - _CLIP:
                continue  # past a junction; the part before it is the one that the pair is about
            # A read that runs from one record into the start of another is at home in both.
            if not (later and p - left == strands.starts[record]):
                second = max(second, min(more + most, row[SCORE]))
            if more + most > row[SCORE]:
                row[START], row[SCORE], origin = p - left, more + most, p - (q - start)
                row[FIRST], row[LAST] = q - start - left, q - start + right
        if 0 < count <= MAX_OCCURRENCES and row[SCORE] > end - start - 2 * MARGIN_OF_BEST:
            break  # any close rival would share this seed
        q = q + 1 if q + k == end else min(q + (k if count else k // 2), end - k)
    if row[SCORE] - second < MARGIN_OF_BEST:
        row[START] = UNPLACED


@helper
def origin_of(row: Ints) -> int:
    return row[START] - row[FIRST]


@helper
def concordant(size: int, first: Ints, second: Ints, windows: Ints) -> bool:
    distance, fits = size - origin_of(first) - origin_of(second), False
    for mode in range(len(windows)):
        fits |= windows[mode, 0] <= distance <= windows[mode, 1]
    return fits and min(first[START], second[START]) != UNPLACED


@lean_kernel
def _align(index: TextIndex, strands: Strands, reads: Reads, scratch: Ints, rows: Ints) -> None:
    window, hits = scratch[:2], scratch[6:]
    window[0], window[1] = 0, len(strands.text)
    for read in range(len(rows)):
        prefetch_reads(index, strands, reads, read)
        _place(index, strands, reads, read, window, hits, rows[read])


@lean_kernel
def _pair_up(
    index: TextIndex, strands: Strands, reads: Reads, windows: Ints, scratch: Ints, rows: Ints
) -> None:
    size, bounds = len(strands.text), reads.bounds
    window, trial, hits = scratch[:2], scratch[2:6], scratch[6:]
    for read in range(len(rows)):
        own, mate = rows[read], rows[read ^ 1]
        for mode in range(len(windows)):
            if mate[START] == UNPLACED or concordant(size, own, mate, windows):
                break
            window[0] = size - origin_of(mate) - windows[mode, 1]
            window[1] = size - origin_of(mate) - windows[mode, 0] + bounds[read + 1] - bounds[read]
            _place(index, strands, reads, read, window, hits, trial)
            bonus = _MATE_BONUS * (1 + (abs(windows[mode, 0] + windows[mode, 1]) > 2 * DISTANT))
            if trial[START] != UNPLACED and trial[SCORE] + bonus >= own[SCORE]:
                for column in range(len(own)):
                    own[column] = trial[column]
        if read & 1 and mate[START] != UNPLACED and own[START] != UNPLACED:
            kept = concordant(size, own, mate, windows)
            own[START] = own[START] if kept else UNPLACED
            mate[START] = mate[START] if kept else UNPLACED


def _scratch() -> Ints:
    """Room for a window, a row and a seed's hits."""
    return np.empty(6 + MAX_OCCURRENCES + 1, dtype=np.int64)


def windows_of(modes: Sequence[Mode]) -> Ints:
    """For each mode, the least and greatest distance of a pair that fits it."""
    return np.array([mode.window(_CONCORDANT_SDS) for mode in modes], dtype=np.int64)


class Mapper(NamedTuple):
    """Workers may share one."""

    strands: Strands
    seeds: TextIndex

    def align(self, reads: Reads) -> Ints:
        """A row for each read. One that fits two places about equally is `UNPLACED`."""
        rows = np.zeros((len(reads.bounds) - 1, 4), dtype=np.int64)
        _align(self.seeds, self.strands, reads, _scratch(), rows)
        return rows

    def paired(self, reads: Reads, alone: Ints, modes: Sequence[Mode]) -> Ints:
        """The rows of `align`, after mates have decided between places that fit about equally.

        Both reads of a pair that fits none of the library's `modes` are `UNPLACED`.
        """
        rows = alone.copy()
        if modes:
            _pair_up(self.seeds, self.strands, reads, windows_of(modes), _scratch(), rows)
        return rows

    def origins(self, reads: Reads) -> Ints:
        """Where each read's first base lies in the text, held inside its record; or `UNPLACED`."""
        origins = np.empty(len(reads.bounds) - 1, dtype=np.int64)
        _fill_origins(self.strands, self.align(reads), origins)
        return origins


@lean_kernel
def _fill_origins(strands: Strands, rows: Ints, origins: Ints) -> None:
    for read in range(len(rows)):
        origins[read] = start = rows[read, START]
        if start != UNPLACED:
            room = start - strands.starts[owner_of(strands, start)]
            clipped = min(rows[read, FIRST], room)
            # A read with a junction in its first bases would seem to face its mate.
            origins[read] = start - clipped if clipped <= _CLIP else UNPLACED


def build_mapper(strands: Strands, read_length: int) -> Mapper:
    with stage("Indexing the assembly"):
        return Mapper(strands, build_index(strands, max(15, min(_SEED, read_length * 2 // 3))))
