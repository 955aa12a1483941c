"""For each gap or dead end, the reads that may lie in it: by their own place, or their mate's."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.scaffolding.frame import Frame
from assemblathon.assemble.scaffolding.pairs import Placements
from assemblathon.reads.graded import Reads, gather_reads
from assemblathon.reads.inserts import Mode, Modes
from assemblathon.reads.mapper import UNPLACED
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.arrays import bounds_of
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import Graded
from assemblathon.sequence.intervals import expand, ranges

# Tuned on our own simulator.
_SDS = 3.5  # the slack of a read that only its mate places
_OWN_SLACK = 60  # that of a read that is placed itself, which allows for an indel
_MAX_READS = 20_000  # a larger pool is a collapsed repeat's, and is thinned to bound the time


class PoolWindows(NamedTuple):
    """Intervals of a frame's first strand that want reads, ascending, and their scaffolds."""

    starts: Ints
    ends: Ints
    scaffolds: Ints


class Pool(NamedTuple):
    """Reads on the scaffold's strand. Each starts within `slack` of its place `at` in the frame."""

    reads: Reads
    at: Ints
    slack: Ints

    def turned(self) -> "Pool":
        """As seen from the other strand, on which place `p` becomes `-p`."""
        text, bounds = self.reads
        reads = Reads(text, len(text) - bounds[::-1])
        return Pool(reads, -(self.at + self.reads.lengths)[::-1], self.slack[::-1].copy())


class _Members(NamedTuple):
    """A row for each read of each pool."""

    window: Ints
    at: Ints
    slack: Ints
    length: Ints


@dataclass(frozen=True, eq=False)
class Pools:
    """All pools, by the numbers of their windows."""

    _bases: Graded
    _starts: Ints
    """Of each member in `_bases`."""
    _members: _Members

    def __getitem__(self, window: int) -> Pool:
        members = self._members
        low, high = np.searchsorted(members.window, [window, window + 1])
        chosen = slice(low, high, (high - low) // _MAX_READS + 1)
        reads = gather_reads(self._bases, self._starts[chosen], members.length[chosen])
        return Pool(reads, members.at[chosen].copy(), members.slack[chosen].copy())


class _Guesses(NamedTuple):
    """Where reads may start in the frame. A read may have several."""

    read: Ints
    at: Ints
    slack: Ints
    scaffold: Ints
    """Oriented."""


def _guesses(origins: Ints, modes: list[Mode], frame: Frame) -> _Guesses:
    """Each read's own place; and if its mate is in another scaffold, where each mode would put
    it."""
    owners, reads = frame.owners(origins), np.flatnonzero(origins != UNPLACED)
    found = [_Guesses(reads, origins[reads], np.full(len(reads), _OWN_SLACK), owners[reads])]
    if modes:
        mates = np.arange(len(origins)) ^ 1
        expected = frame.twin(owners[mates])
        reads = np.flatnonzero((origins[mates] != UNPLACED) & (owners != expected))
        for mode in modes:
            at = frame.size - origins[reads ^ 1] - round(mode.distance)
            slack = np.full(len(reads), round(_SDS * mode.sd))
            found.append(_Guesses(reads, at, slack, expected[reads]))
    return _Guesses(*map(np.concatenate, zip(*found, strict=True)))


def gather_pools(
    store: ReadStore, placements: Placements, modes: Modes, frame: Frame, windows: PoolWindows
) -> Pools:
    def work(batch: Batch) -> tuple[Graded, _Members]:
        reads, origins = store.load(batch), frame.lift(placements.load(batch))
        if len(duplicates := store.duplicates(batch)):
            origins.reshape(-1, 2)[duplicates] = UNPLACED
        read, at, slack, scaffold = _guesses(origins, modes.get(batch.library, []), frame)
        # A read on a scaffold's second strand is pooled as its reverse complement.
        back, length = scaffold > frame.twin(scaffold), reads.lengths[read]
        at = np.where(back, frame.size - at - length, at)
        first = np.searchsorted(windows.ends, at - slack)
        touched = np.searchsorted(windows.starts, at + length + slack) - first
        guess, window = expand(first, np.maximum(touched, 0))
        # The frame has no room between scaffolds, so a guess may run into the next one's window.
        same = windows.scaffolds[window] == np.minimum(scaffold, frame.twin(scaffold))[guess]
        guess, window = guess[same], window[same]
        read, length = read[guess], length[guess]
        starts = np.where(back[guess], len(reads.text) - reads.bounds[read + 1], reads.bounds[read])
        return reads.text[ranges(starts, length)], _Members(window, at[guess], slack[guess], length)

    bases, parts = zip(*store.each("Gathering reads at gaps", work), strict=True)
    members = _Members(*map(np.concatenate, zip(*parts, strict=True)))
    order, starts = np.argsort(members.window, kind="stable"), bounds_of(members.length)[:-1]
    return Pools(np.concatenate(bases), starts[order], _Members(*(each[order] for each in members)))
