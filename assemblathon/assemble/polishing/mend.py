"""Mend indels and clusters of wrong bases: places where many reads stop fitting and none goes on.

The reads' unaligned tails say what follows there. Their consensus replaces the scaffold's bases as
far as the place where the two meet again.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.layout import Scaffold, ended, with_offsets
from assemblathon.assemble.scaffolding.patch import shared_start
from assemblathon.reads.graded import MISMATCH_PENALTY, Reads
from assemblathon.reads.mapper import FIRST, LAST, START, UNPLACED
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import GRADED_BYTE, TWO_BIT_BYTE, UNKNOWN, Graded, TwoBit
from assemblathon.support.jit import lean_kernel

BEFORE = 30
"""To pass a place, or to stop at it, a read must fit so many bases before it."""

_PLACE, _TAIL, _LENGTH = range(3)
_MIN_TAIL, _MAX_TAIL = 10, 160
_MIN_READS = 3
_WORD = 16
_BACK, _AHEAD = 100, 400  # where the tails may meet the scaffold again


class Mend(NamedTuple):
    """`bases` belong in place of `start` to `end`."""

    start: int
    end: int
    bases: TwoBit

    @property
    def size(self) -> int:
        return max(self.end - self.start, len(self.bases))


@lean_kernel
def _list_stops(size: int, reads: Reads, rows: Ints, stops: Ints) -> int:
    count = 0
    for read in range(len(rows)):
        start, length = rows[read, START], rows[read, LAST] - rows[read, FIRST]
        if start == UNPLACED or length < BEFORE:
            continue
        if start < size // 2:
            place, tail = start + length, reads.bounds[read] + rows[read, LAST]
            rest = reads.bounds[read + 1] - tail
        else:
            place, rest = size - start, rows[read, FIRST]
            tail = len(reads.text) - reads.bounds[read] - rest
        if rest >= _MIN_TAIL:
            stops[count, _PLACE], stops[count, _TAIL] = place, tail
            stops[count, _LENGTH] = min(rest, _MAX_TAIL)
            count += 1
    return count


def find_stops(size: int, reads: Reads, rows: Ints) -> Ids:
    """For each read that stops fitting as the first strand runs: where, and its tail in `reads`."""
    stops = np.empty((len(rows), 3), dtype=np.int64)
    return stops[: _list_stops(size, reads, rows, stops)].astype(np.int32)


def _agreed(tails: list[Graded]) -> TwoBit:
    """The tails' consensus, as far as two reads have it and few gainsay it."""
    votes, reads = np.zeros((2, max(map(len, tails)), 4), dtype=np.int64)
    for tail in tails:
        votes[np.arange(len(tail)), tail & 3] += np.take(MISMATCH_PENALTY, tail >> 2)
        reads[np.arange(len(tail)), tail & 3] += 1
    bases = votes.argmax(axis=1)
    firm = (reads[np.arange(len(bases)), bases] > 1) & (2 * votes.max(axis=1) > votes.sum(axis=1))
    return bases[: np.argmin(np.r_[firm, False])].astype(TWO_BIT_BYTE)


def _mend(text: TwoBit, place: int, tail: TwoBit) -> Mend | None:
    unknown = np.flatnonzero(np.r_[UNKNOWN, text[max(place - _BACK, 0) : place]] >= UNKNOWN)
    low = max(place - _BACK, 0) + int(unknown[-1])
    high = place + int(np.argmax(np.r_[text[place : place + _AHEAD], UNKNOWN] >= UNKNOWN))
    near = text[low:high].tobytes()
    for end in range(len(tail), _WORD - 1, -2):
        word = tail[end - _WORD : end].tobytes()
        if 0 <= (found := near.find(word)) == near.rfind(word) and found + _WORD < len(near):
            met = low + found + _WORD
            # An insertion in the reads may repeat what came before it.
            new = np.r_[tail[:end], text[met:place]]
            old = text[place : max(met, place)]
            same = shared_start(old[::-1], new[::-1])
            return Mend(place, place + len(old) - same, new[: len(new) - same])
    return None


def find_mends(text: TwoBit, passing: Ids, stops: list[Ids], store: ReadStore) -> list[Mend]:
    """Ascending and apart. `passing` counts the reads at each place; `stops` has each batch's."""
    places = np.concatenate([each[:, _PLACE] for each in stops])
    faults, counts = np.unique(places, return_counts=True)
    faults = faults[(counts >= _MIN_READS) & (counts > 5 * passing[faults])]
    faults = faults[text[faults] < UNKNOWN]
    if not len(faults):
        return []
    rows = dict(zip(store.batches, stops, strict=True))

    def work(batch: Batch) -> list[tuple[int, Graded]]:
        chosen = rows[batch][np.isin(rows[batch][:, _PLACE], faults)].tolist()
        bases = store.load(batch).text if chosen else np.zeros(0, GRADED_BYTE)
        return [(place, bases[tail : tail + length].copy()) for place, tail, length in chosen]

    tails: dict[int, list[Graded]] = {place: [] for place in faults.tolist()}
    for found in store.each("Mending indels", work):
        for place, tail in found:
            tails[place].append(tail)
    mends: list[Mend] = []
    for place, each in tails.items():
        mend = _mend(text, place, _agreed(each))
        if mend and mend.size and (not mends or mends[-1].end + _WORD < mend.start):
            mends.append(mend)
    return mends


def mended(scaffold: Scaffold, changes: list[tuple[int, int, Scaffold]]) -> Scaffold:
    """A scaffold with new parts in place of ascending stretches, none of which touches a gap."""
    parts: Scaffold = []
    waiting, done = changes[::-1], 0
    for at, part in with_offsets(scaffold):
        end = at + part.length
        while waiting and waiting[-1][0] < end:
            start, stop, new = waiting.pop()
            if start > max(at, done):
                parts += ended([part.trimmed(max(done - at, 0), end - start)])
            parts, done = parts + new, stop
        if done < end:
            parts.append(part.trimmed(head=max(done - at, 0)))
    return parts
