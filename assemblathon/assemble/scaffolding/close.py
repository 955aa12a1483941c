"""Close a layout's gaps, by walks through the graph or else by patches from the reads."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.layout import End, Layout, Part, Scaffold
from assemblathon.assemble.scaffolding.frame import Frame
from assemblathon.assemble.scaffolding.patch import (
    FLANK,
    GAP_SDS,
    NO_BASES,
    Patch,
    left_open,
    patch_gap,
)
from assemblathon.assemble.scaffolding.pools import Pool, Pools, PoolWindows
from assemblathon.assemble.scaffolding.resolve import best_walk
from assemblathon.assemble.short.graph import Graph
from assemblathon.sequence.codes import Bases
from assemblathon.sequence.encodings import UNKNOWN, TwoBit, as_codes, other_strand
from assemblathon.sequence.strands import Strands
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map

# Tuned on our own simulator.
DEAD_END_REACH = 400
"""How far past a dead end reads are pooled, and so how far it can be extended."""
_EXCUSED_OVERLAP = 50  # an overlap this short may stay on both sides of an open gap
_OVERLAP_SDS = 2  # of a longer one, the estimate and so many SDs are cut off


class Opening(NamedTuple):
    """A place that wants reads: a gap, or the room beyond a dead end."""

    scaffold: int
    part: int
    """The part that it follows, or -1 before a scaffold's first."""
    at: int
    """Where it starts in the frame."""
    size: int
    is_gap: bool


def find_openings(layout: Layout, frame: Frame, dead_ends: set[End]) -> list[Opening]:
    """In the frame's order."""
    openings, starts, reach = [], iter(frame.part_starts.tolist()), DEAD_END_REACH
    for number, scaffold in enumerate(layout):
        if End(number, start=True) in dead_ends:
            openings.append(Opening(number, -1, int(frame.starts[number]) - reach, reach, False))
        for index, part in enumerate(scaffold):
            end = next(starts) + part.length
            if part.has_gap:
                openings.append(Opening(number, index, end, part.gap, True))
            elif index == len(scaffold) - 1 and End(number, start=False) in dead_ends:
                openings.append(Opening(number, index, end, reach, False))
    return openings


def pool_windows(openings: list[Opening]) -> PoolWindows:
    """Each opening and some of its flanks, widened where that keeps starts and ends ascending."""
    scaffolds, at, size = np.array([(each.scaffold, each.at, each.size) for each in openings]).T
    starts, ends = at + np.minimum(size, 0) - FLANK // 2, at + np.maximum(size, 0) + FLANK // 2
    starts, ends = np.minimum.accumulate(starts[::-1])[::-1], np.maximum.accumulate(ends)
    return PoolWindows(starts, ends, scaffolds)


def oriented(part: Part, strands: Strands) -> int:
    """The number of a part's contig on the part's strand."""
    return len(strands.starts) - 1 - part.contig if part.reverse else part.contig


def last_bases(part: Part, strands: Strands, size: int) -> TwoBit:
    """At most so many of a part's last bases, and only those after its last unknown one."""
    record = strands.record(oriented(part, strands))
    end = len(record) - part.start if part.reverse else part.end
    bases = record[end - min(size, part.length) : end]
    unknown = np.flatnonzero(bases >= UNKNOWN)
    return bases[unknown[-1] + 1 :] if len(unknown) else bases


def ends_its_contig(part: Part, strands: Strands) -> bool:
    length = strands.ends[part.contig] - strands.starts[part.contig]
    return part.start == 0 if part.reverse else bool(part.end == length)


@dataclass
class Closer:
    """Closes gaps, and keeps what that leads to."""

    strands: Strands
    graph: Graph | None
    """The graph whose edges the contigs are, if its walks may be used."""
    patching: bool
    read_length: int
    patches: list[Bases] = field(default_factory=list)
    """The new contigs, as base codes. They are numbered after those of `strands`."""
    walked: set[int] = field(default_factory=set)
    """The edges that a walk has used."""
    cuttings: Layout = field(default_factory=list)
    """What was cut off a contig that overlaps a neighbour but will not join it."""
    gaps_closed: int = 0

    def _by_walk(self, left: Part, right: Part, pool: Pool) -> tuple[Patch, list[int]] | None:
        graph, strands = self.graph, self.strands
        whole = ends_its_contig(left, strands) and ends_its_contig(right.flipped(), strands)
        if not graph or not whole:
            return None
        flanks = oriented(left, strands), oriented(right, strands)
        edges = best_walk(graph, *flanks, left.gap, left.sd, pool.reads)
        if edges is None:
            return None
        added = np.concatenate([NO_BASES, *(strands.record(e)[graph.k - 1 :] for e in edges)])
        gap = len(added) - (graph.k - 1)  # the right flank starts with the last k - 1 of them
        return Patch(0, max(-gap, 0), added[: max(gap, 0)]), edges

    def _close(self, left: Part, right: Part, at: int, pool: Pool) -> tuple[Patch, list[int]]:
        """The patch for the gap at a place of the frame, and any edges that it walks."""
        if walk := self._by_walk(left, right, pool):
            return walk
        if not self.patching:
            return left_open(left.gap), []
        size = FLANK + max(round(GAP_SDS * left.sd) - left.gap, 0)  # with any likely overlap
        before = last_bases(left, self.strands, size)
        after = other_strand(last_bases(right.flipped(), self.strands, size))
        return patch_gap(pool, before, after, at, left.gap, left.sd, self.read_length), []

    def new_part(self, bases: TwoBit) -> Scaffold:
        """A new contig as a list of one part, or of none if it is empty."""
        if not len(bases):
            return []
        self.patches.append(as_codes(bases))
        return [Part(self.strands.records + len(self.patches) - 1, 0, len(bases))]

    def apply(self, parts: Scaffold, right: Part, patch: Patch) -> bool:
        """Append a patch and the part after it. False if it would use up all of a flank."""
        left = parts[-1]
        if patch.left_trim >= left.length or patch.right_trim >= right.length:
            return False
        parts[-1] = left.trimmed(tail=patch.left_trim)._replace(gap=0, sd=0.0)
        parts += self.new_part(patch.left)
        if patch.gap is None:
            self.gaps_closed += 1
        else:
            gap = patch.gap
            if gap < -_EXCUSED_OVERLAP:  # or the scaffold would have those bases twice
                size = min(round(_OVERLAP_SDS * left.sd) - gap, right.length - 1)
                cutting = right.trimmed(tail=right.length - size)
                self.cuttings.append([cutting._replace(gap=0, sd=0.0)])
                right, gap = right.trimmed(head=size), gap + size
            parts[-1] = parts[-1]._replace(gap=gap, sd=left.sd)
        parts += [*self.new_part(patch.right), right.trimmed(head=patch.right_trim)]
        return True

    def close_gaps(
        self, layout: Layout, openings: list[Opening], pools: Pools, workers: int
    ) -> Layout:
        """Workers find the patches. They are applied in order, so their numbers never vary."""
        gaps = [number for number, opening in enumerate(openings) if opening.is_gap]

        def work(number: int) -> tuple[Patch, list[int]]:
            gap = openings[number]
            left, right = layout[gap.scaffold][gap.part : gap.part + 2]
            return self._close(left, right, gap.at, pools[number])

        closed, results, last = [], ordered_map(work, gaps, workers), len(self.strands.starts) - 1
        with stage("Closing gaps", len(gaps)) as progress:
            for scaffold in layout:
                parts = scaffold[:1]
                for right in scaffold[1:]:
                    if not parts[-1].has_gap:
                        parts.append(right)
                        continue
                    patch, edges = next(results)
                    if self.apply(parts, right, patch):
                        self.walked.update(min(edge, last - edge) for edge in edges)
                    else:
                        self.apply(parts, right, left_open(parts[-1].gap))
                    progress.advance()
                closed.append(parts)
        return closed
