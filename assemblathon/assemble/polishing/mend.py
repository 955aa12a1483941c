"""Mend indels and clusters of wrong bases: places where many reads stop fitting and none goes on.

The reads' unaligned tails say what follows there. Their consensus replaces the scaffold's bases as
far as the place where the two meet again.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.layout import Scaffold, ended, with_offsets
from assemblathon.assemble.scaffolding.patch import shared_start
from assemblathon.reads.graded import MISMATCH_PENALTY
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import (
    BASE_MASK,
    GRADE_SHIFT,
    TWO_BIT_BYTE,
    UNKNOWN,
    Graded,
    TwoBit,
)
from assemblathon.support.jit import lean_kernel

# Tuned on our own simulator.
INDEL_EDGE = 6
"""An alignment's outer bases may lie past an indel, and match by chance."""
_RUN_UP = 30  # to pass a place, or to stop at it, a read must fit so many bases before it
_MIN_TAIL, _MAX_TAIL = 10, 160  # a shorter tail may be errors; more is never needed to meet again
_MIN_READS = 3  # that stop at one base; two may be duplicates of a chimera
_OUTNUMBER = 5  # times those that pass; at a heterozygous indel the two are even
_WORD, _WORD_STEP = 16, 2  # by which the tails meet the scaffold again, and between those tried
_BACK, _AHEAD = 100, 400  # where they may do so, which bounds the indels that are mended


class Mend(NamedTuple):
    """`bases` belong in place of `start` to `end`."""

    start: int
    end: int
    bases: TwoBit

    @property
    def size(self) -> int:
        return max(self.end - self.start, len(self.bases))


class _Stops(NamedTuple):
    """A batch's reads that stop fitting as the first strand runs."""

    places: Ids
    tails: Ids
    """Where the rest of each starts in the batch's text."""
    lengths: Ids


@lean_kernel
def _add_passing(spans: np.ndarray, steps: Ids) -> None:
    for row in range(len(spans)):
        span = spans[row]
        if span.length > _RUN_UP + INDEL_EDGE:
            steps[span.start + _RUN_UP] += 1
            steps[span.start + span.length - INDEL_EDGE] -= 1


class SoftClips:
    """Where reads stop fitting a text, and how many pass each place."""

    def __init__(self, text: TwoBit) -> None:
        self.text, self.stops = text, dict[Batch, _Stops]()
        self._passing_steps = np.zeros(len(text) // 2, dtype=np.int32)

    def add(self, batch: Batch, spans: np.ndarray) -> None:
        _add_passing(spans, self._passing_steps)
        spans = spans.compress((spans["length"] >= _RUN_UP) & (spans["tail"] >= _MIN_TAIL))
        places, tails = (spans[side] + spans["length"] for side in ("start", "q"))
        lengths = np.minimum(spans["tail"], _MAX_TAIL)
        self.stops[batch] = _Stops(places.astype(np.int32), tails.astype(np.int32), lengths)

    def faults(self) -> Ints:
        """The places where many reads stop and hardly any pass, other than at a gap or an end."""
        every = np.concatenate([stops.places for stops in self.stops.values()])
        places, counts = np.unique(every, return_counts=True)
        passing = np.cumsum(self._passing_steps, dtype=np.int32)[places]
        faulty = (counts >= _MIN_READS) & (counts > _OUTNUMBER * passing)
        return places[faulty & (self.text[places] < UNKNOWN)].astype(np.int64)


def tail_consensus(tails: list[Graded]) -> TwoBit:
    """The tails' consensus, as far as two reads have it and few gainsay it."""
    votes, reads = np.zeros((2, max(map(len, tails)), 4), dtype=np.int64)
    for tail in tails:
        votes[np.arange(len(tail)), tail & BASE_MASK] += np.take(
            MISMATCH_PENALTY, tail >> GRADE_SHIFT
        )
        reads[np.arange(len(tail)), tail & BASE_MASK] += 1
    bases = votes.argmax(axis=1)
    firm = (reads[np.arange(len(bases)), bases] > 1) & (2 * votes.max(axis=1) > votes.sum(axis=1))
    return bases[: np.argmin(np.r_[firm, False])].astype(TWO_BIT_BYTE)


def mend_at(text: TwoBit, place: int, tail: TwoBit) -> Mend | None:
    """The least change that makes `tail` follow a place, by its last word that lies once nearby."""
    low, high = max(place - _BACK, 0), place + _AHEAD
    unknown = low + np.flatnonzero(text[low:high] >= UNKNOWN)  # a mend never crosses a gap
    low = int(unknown[unknown < place].max(initial=low - 1)) + 1
    high = int(unknown[unknown >= place].min(initial=high))
    near = text[low:high].tobytes()
    for end in range(len(tail), _WORD - 1, -_WORD_STEP):
        word = tail[end - _WORD : end].tobytes()
        if 0 <= (found := near.find(word)) == near.rfind(word) and found + _WORD < len(near):
            met = low + found + _WORD
            # An insertion in the reads may repeat what came before it.
            new = np.r_[tail[:end], text[met:place]]
            old = text[place : max(met, place)]
            same = shared_start(old[::-1], new[::-1])
            return Mend(place, place + len(old) - same, new[: len(new) - same])
    return None


def find_mends(clips: SoftClips, store: ReadStore) -> list[Mend]:
    """Ascending and apart. Faults are few, so their tails are fetched by a second pass."""
    text, faults = clips.text, clips.faults()
    if not len(faults):
        return []

    def work(batch: Batch) -> list[tuple[int, Graded]]:
        stops = clips.stops[batch]
        chosen = np.column_stack(stops)[np.isin(stops.places, faults)].tolist()
        if not chosen:
            return []
        bases = store.load(batch).text
        return [(place, bases[tail : tail + length].copy()) for place, tail, length in chosen]

    tails: dict[int, list[Graded]] = {place: [] for place in faults.tolist()}
    for found in store.each("Mending indels", work):
        for place, tail in found:
            tails[place].append(tail)
    mends: list[Mend] = []
    for place, each in tails.items():
        mend = mend_at(text, place, tail_consensus(each))
        if mend and mend.size and (not mends or mends[-1].end + _WORD < mend.start):
            mends.append(mend)
    return mends


def mended(scaffold: Scaffold, changes: list[tuple[int, int, Scaffold]]) -> Scaffold:
    """A scaffold with new parts in place of some intervals.

    A change is a start and an end in the written scaffold, and the parts. Changes are ascending,
    and none touches a gap, but one may run from a part into the next.
    """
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
