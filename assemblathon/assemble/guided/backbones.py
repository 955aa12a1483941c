"""Backbones: islands joined by crossings, as intervals of the guide that the reads follow."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass

import numpy as np

from assemblathon.assemble.guided.crossings import Crossing
from assemblathon.assemble.guided.guide_map import MappedReads
from assemblathon.assemble.guided.islands import Islands, find_superblocks
from assemblathon.assemble.guided.local import assemble_superblock
from assemblathon.reads.store import ReadStore
from assemblathon.sequence.encodings import UNKNOWN, TwoBit
from assemblathon.sequence.intervals import merged
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map

BEYOND = 40
"""A backbone that goes on so far past a place shows that the sample follows the guide there: it is
more than reads match by chance. Tuned on our own simulator."""


@dataclass(frozen=True, eq=False)
class Backbones:
    bases: TwoBit
    """The islands' consensus, in the guide's coordinates; `UNKNOWN` where a crossing replaces
    it."""
    starts: list[int]
    ends: list[int]
    crossings: list[Crossing]

    def around(self, place: int) -> tuple[int, int]:
        """The backbone that holds a place, or an empty interval."""
        backbone = bisect_right(self.starts, place) - 1
        if backbone >= 0 and place < self.ends[backbone]:
            return self.starts[backbone], self.ends[backbone]
        return place, place

    def cross(self, start: int, end: int) -> bool:
        """Whether one backbone holds both places."""
        return self.around(min(start, end))[1] > max(start, end)

    def pass_over(self, start: int, end: int) -> bool:
        """Whether a backbone holds an interval of either strand, and more to each side."""
        low, high = sorted(min(at, 2 * len(self.bases) - at) for at in (start, end))
        return self.cross(low - BEYOND, high + BEYOND)

    def spell(self, start: int, end: int) -> TwoBit:
        """The reads' bases between two places of a backbone, neither of them inside a crossing."""
        first, last = (
            bisect_left(self.crossings, at, key=lambda b: b.start) for at in (start, end)
        )
        parts = []
        for crossing in self.crossings[first:last]:
            parts += [self.bases[start : crossing.start], crossing.bases]
            start = crossing.end
        return np.concatenate([*parts, self.bases[start:end]])


def join_islands(islands: Islands, crossings: list[Crossing]) -> Backbones:
    """Of crossings that overlap, the first stays."""
    kept: list[Crossing] = []
    for crossing in sorted(crossings, key=lambda crossing: (crossing.start, crossing.end)):
        if not kept or crossing.start >= kept[-1].end:
            kept.append(crossing)
            islands.bases[crossing.start : crossing.end] = UNKNOWN
    spans = zip(islands.starts.tolist(), islands.ends.tolist(), strict=True)
    backbones = merged([*spans, *((crossing.start, crossing.end) for crossing in kept)])
    return Backbones(
        islands.bases, [start for start, _ in backbones], [end for _, end in backbones], kept
    )


def assemble_backbones(islands: Islands, mapped: MappedReads, store: ReadStore) -> Backbones:
    superblocks, length, crossings = find_superblocks(islands), store.read_length(), []
    with stage("Assembling superblocks", len(superblocks)) as progress:
        for found in ordered_map(
            lambda each: assemble_superblock(each, islands, mapped, length),
            superblocks,
            store.workers,
        ):
            crossings += found
            progress.advance()
    return join_islands(islands, crossings)
