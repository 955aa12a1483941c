"""Place read pairs without gaps, sharing those that fit several copies of a repeat among them.

The scaffolder's mapper leaves such reads out. Here every copy needs its bases.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assemblathon.reads.graded import Reads
from assemblathon.reads.index import MAX_OCCURRENCES, TextIndex, build_index, find, prefetch_reads
from assemblathon.reads.inserts import Mode, Modes, measure_modes
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import Graded, TwoBit
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.strands import Strands, from_sequences, same_run
from assemblathon.support.hashing import mix
from assemblathon.support.jit import helper, lean_kernel, signed

ORIGIN, FIRST, LAST, SCORE, SURE, MATED = range(6)
"""The columns of a table of placements. `ORIGIN` is where in the text a read's first base would
lie, and `FIRST` and `LAST` bound its aligned part. A read that is not placed has `SCORE` 0. `SURE`
says that no other place is nearly as good, and `MATED` that the mate lies where it should."""


_SEED = 19
_PENALTY = np.array([1, 2, 4, 5])  # for a mismatch at each grade, where a match earns 1
_DROP = 18
_END_BONUS = 6  # carries an alignment over one mismatch near the read's end
_MARGIN = 5
_MATE_BONUS = 20
_SDS = 5
_CANDIDATES = 48


@helper
def stretch(reads: Graded, q: int, text: TwoBit, p: int, limit: int) -> tuple[int, int]:
    """The length and score of the best extension. An unknown base of the text ends it."""
    done = score = reach = best = 0
    while score >= best - _DROP:
        run = same_run(reads, q + done, text, p + done, limit - done)
        done, score = done + run, score + run
        if done == limit or text[p + done] > 3:
            return (done, score) if score + _END_BONUS > best else (reach, best)
        if score > best:
            reach, best = done, score
        done, score = done + 1, score - _PENALTY[reads[q + done] >> 2]
    return reach, best


@helper
def _candidates(
    index: TextIndex, text: TwoBit, reads: Reads, read: int, hits: Ints, found: Ints
) -> int:
    k, start, end = index.k, reads.bounds[read], reads.bounds[read + 1]
    q, count, best = start, 0, 0
    while q + k <= end:
        copies = find(index, text, reads.text, q, hits)
        for hit in range(copies):
            p, known = hits[hit], count == len(found)
            for other in range(count):
                known |= found[other, ORIGIN] == p - (q - start)
            if known:
                continue
            left, more = stretch(reads.text, len(reads.text) - q, text, len(text) - p, q - start)
            right, most = stretch(reads.text, q, text, p, end - q)
            if more + most >= min(k + 11, (end - start) * 3 // 4):
                found[count, ORIGIN], found[count, SCORE] = p - (q - start), more + most
                found[count, FIRST], found[count, LAST] = q - start - left, q - start + right
                count, best = count + 1, max(best, more + most)
        if copies == 1 and best >= end - start - _MARGIN:
            break
        q = q + 1 if q + k == end else min(q + (k if copies else k // 2), end - k)
    return count


@helper
def _fits(distance: int, windows: Ints) -> bool:
    fits = False
    for mode in range(len(windows)):
        fits |= windows[mode, 0] <= distance <= windows[mode, 1]
    return fits


@helper
def _choose(own: Ints, mates: Ints, size: int, windows: Ints, luck: int, row: Ints) -> None:
    """Take the candidate that makes the best pair. `luck` decides between equals."""
    best = second = -1
    for one in range(len(own)):
        total = 0
        for other in range(len(mates)):
            fits = _fits(size - own[one, ORIGIN] - mates[other, ORIGIN], windows)
            total = max(total, mates[other, SCORE] + _MATE_BONUS * fits)
        lot = signed(mix(np.uint64(luck * _CANDIDATES + one)) >> np.uint64(56))
        total = (total + own[one, SCORE]) * 256 + lot
        # The other side of an indel is no rival.
        if best < 0 or abs(own[one, ORIGIN] - row[ORIGIN]) > 2 * _SEED:
            second = max(second, min(total, best))
        if total > best:
            best = total
            for column in range(SURE):
                row[column] = own[one, column]
    row[SURE] = best >= 0 and best // 256 - second // 256 >= _MARGIN


@lean_kernel
def _place(
    index: TextIndex,
    strands: Strands,
    reads: Reads,
    windows: Ints,
    hits: Ints,
    found: Ints,
    rows: Ints,
) -> None:
    text, size = strands.text, len(strands.text)
    for read in range(0, len(rows), 2 if len(windows) else 1):
        prefetch_reads(index, strands, reads, read)
        if len(windows):
            prefetch_reads(index, strands, reads, read + 1)
        own = found[0, : _candidates(index, text, reads, read, hits, found[0])]
        if not len(windows):
            _choose(own, found[1, :0], size, windows, read, rows[read])
            continue
        mates = found[1, : _candidates(index, text, reads, read + 1, hits, found[1])]
        first, second = rows[read], rows[read + 1]
        _choose(own, mates, size, windows, read, first)
        _choose(mates, own, size, windows, read + 1, second)
        if first[SCORE] and not second[SURE]:  # follow the first to its copy
            _choose(mates, rows[read : read + 1], size, windows, read + 1, second)
            second[SURE] = 0
        fits = _fits(size - first[ORIGIN] - second[ORIGIN], windows)
        first[MATED] = second[MATED] = fits and min(first[SCORE], second[SCORE]) > 0


class Placer(NamedTuple):
    """Workers may share one."""

    strands: Strands
    seeds: TextIndex

    def place(self, reads: Reads, modes: Sequence[Mode] = ()) -> Ints:
        """A row for each read. Without `modes`, the reads are taken as single."""
        windows = np.array([mode.window(_SDS) for mode in modes], dtype=np.int64).reshape(-1, 2)
        rows = np.zeros((len(reads.bounds) - 1, 6), dtype=np.int64)
        hits = np.empty(MAX_OCCURRENCES + 1, dtype=np.int64)
        found = np.empty((2, _CANDIDATES, 6), dtype=np.int64)
        _place(self.seeds, self.strands, reads, windows, hits, found, rows)
        return rows

    def measure(self, store: ReadStore) -> Modes:
        """The paired libraries' insert sizes, from their first batches."""
        strands, modes = self.strands, {}
        for library, count in enumerate(store.batch_counts):
            if count and store.paired[library]:
                rows = self.place(store.load(Batch(library, 0))).reshape(-1, 2, 6)
                rows = rows[(rows[:, :, SURE] > 0).all(axis=1)]
                homes = strands.owners(rows[:, :, ORIGIN] + rows[:, :, FIRST]).sum(axis=1)
                distances = len(strands.text) - rows[:, :, ORIGIN].sum(axis=1)
                within = distances[homes == len(strands.starts) - 1]
                modes[library] = measure_modes(within, strands.lengths)
        return modes


def build_placer(sequences: Sequences) -> Placer:
    strands = from_sequences(sequences)
    return Placer(strands, build_index(strands, _SEED))
