"""Tracks: blocks and their bridges, as stretches of the guide that the reads follow throughout."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass

import numpy as np

from assemblathon.assemble.guided.blocks import Blocks, find_superblocks
from assemblathon.assemble.guided.bridges import Bridge
from assemblathon.assemble.guided.guide_map import MappedReads
from assemblathon.assemble.guided.local import assemble_superblock
from assemblathon.assemble.reads import ReadStore
from assemblathon.assemble.strands import UNKNOWN
from assemblathon.sequence.codes import Bases
from assemblathon.sequence.intervals import merged
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map

BEYOND = 40
"""A track that goes on so far past a place shows that the sample follows the guide there."""


@dataclass(frozen=True, eq=False)
class Tracks:
    bases: Bases
    """The blocks' consensus, in the guide's coordinates; `UNKNOWN` where a bridge replaces it."""
    starts: list[int]
    ends: list[int]
    bridges: list[Bridge]

    def around(self, place: int) -> tuple[int, int]:
        """The track that holds a place, or an empty interval."""
        track = bisect_right(self.starts, place) - 1
        if track >= 0 and place < self.ends[track]:
            return self.starts[track], self.ends[track]
        return place, place

    def cross(self, start: int, end: int) -> bool:
        """Whether one track holds both places."""
        return self.around(min(start, end))[1] > max(start, end)

    def pass_over(self, start: int, end: int) -> bool:
        """Whether a track holds an interval of either strand, and more to each side."""
        low, high = sorted(min(at, 2 * len(self.bases) - at) for at in (start, end))
        return self.cross(low - BEYOND, high + BEYOND)

    def spell(self, start: int, end: int) -> Bases:
        """The reads' bases between two places of a track, neither of them inside a bridge."""
        first, last = (bisect_left(self.bridges, at, key=lambda b: b.start) for at in (start, end))
        parts = []
        for bridge in self.bridges[first:last]:
            parts += [self.bases[start : bridge.start], bridge.bases]
            start = bridge.end
        return np.concatenate([*parts, self.bases[start:end]])


def lay_tracks(blocks: Blocks, bridges: list[Bridge]) -> Tracks:
    """Of bridges that overlap, the first stays."""
    kept: list[Bridge] = []
    for bridge in sorted(bridges, key=lambda bridge: bridge[:2]):
        if not kept or bridge.start >= kept[-1].end:
            kept.append(bridge)
            blocks.bases[bridge.start : bridge.end] = UNKNOWN
    spans = zip(blocks.starts.tolist(), blocks.ends.tolist(), strict=True)
    tracks = merged([*spans, *(bridge[:2] for bridge in kept)])
    return Tracks(blocks.bases, [start for start, _ in tracks], [end for _, end in tracks], kept)


def assemble_tracks(blocks: Blocks, mapped: MappedReads, store: ReadStore) -> Tracks:
    superblocks, length, bridges = find_superblocks(blocks), store.read_length(), []
    with stage("Assembling superblocks", len(superblocks)) as progress:
        for found in ordered_map(
            lambda each: assemble_superblock(each, blocks, mapped, length),
            superblocks,
            store.workers,
        ):
            bridges += found
            progress.advance()
    return lay_tracks(blocks, bridges)
