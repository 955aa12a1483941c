"""Close a layout's gaps, by walks through the graph or else by patches from the reads."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.layout import Frame, Layout, Part, Scaffold
from assemblathon.assemble.scaffolding.patch import FLANK, NOTHING, Patch, patch_gap
from assemblathon.assemble.scaffolding.pools import Pool, Pools, Sites
from assemblathon.assemble.scaffolding.resolve import best_walk
from assemblathon.assemble.strands import UNKNOWN, Strands, as_codes, other_strand
from assemblathon.sequence.codes import Bases
from assemblathon.support.progress import stage
from assemblathon.support.workers import ordered_map

REACH = 400
"""How far past a dead end the reads are pooled."""
_EXCUSED = 50  # an overlap this short may stay on both sides of a gap


class Site(NamedTuple):
    """The gap after a part, or with `part` -1 the place before a scaffold's first."""

    scaffold: int
    part: int
    at: int
    """Where it starts in the frame."""
    size: int


def find_sites(layout: Layout, frame: Frame, dead_ends: set[tuple[int, int]]) -> list[Site]:
    """Every gap, and the given (scaffold, part) ends, in the frame's order."""
    sites, starts = [], iter(frame.part_starts.tolist())
    for number, scaffold in enumerate(layout):
        if (number, -1) in dead_ends:
            sites.append(Site(number, -1, int(frame.starts[number]) - REACH, REACH))
        for index, part in enumerate(scaffold):
            end = next(starts) + part.length
            if part.sd or (number, index) in dead_ends:
                sites.append(Site(number, index, end, part.gap if part.sd else REACH))
    return sites


def windows(sites: list[Site]) -> Sites:
    scaffolds, _, at, size = np.array(sites, dtype=np.int64).reshape(-1, 4).T
    starts, ends = at + np.minimum(size, 0) - FLANK // 2, at + np.maximum(size, 0) + FLANK // 2
    return Sites(np.minimum.accumulate(starts[::-1])[::-1], np.maximum.accumulate(ends), scaffolds)


def oriented(part: Part, strands: Strands) -> int:
    return len(strands.starts) - 1 - part.contig if part.reverse else part.contig


def tail(part: Part, strands: Strands, size: int) -> Bases:
    """A part's last bases in the contigs' text: at most so many, and none unknown."""
    record = strands.record(oriented(part, strands))
    end = len(record) - part.start if part.reverse else part.end
    bases = record[end - min(size, part.length) : end]
    return bases[np.flatnonzero(np.r_[UNKNOWN, bases] >= UNKNOWN)[-1] :]


def flipped(part: Part) -> Part:
    return part._replace(reverse=not part.reverse)


def ends_its_contig(part: Part, strands: Strands) -> bool:
    length = strands.ends[part.contig] - strands.starts[part.contig]
    return part.start == 0 if part.reverse else bool(part.end == length)


@dataclass
class Closer:
    strands: Strands
    graph: Graph | None
    """The graph whose edges the contigs are, if its walks may be used."""
    patching: bool
    read_length: int
    patches: list[Bases] = field(default_factory=list)
    """The new contigs, as base codes. They are numbered after those of `strands`."""
    walked: set[int] = field(default_factory=set)
    """The edges that a walk has used."""
    unplaced: Layout = field(default_factory=list)
    """What was cut out at misjoins, or off a contig that overlaps a neighbour but will not join."""
    closed: int = 0

    def _walk(self, left: Part, right: Part, pool: Pool) -> tuple[Patch, list[int]] | None:
        graph, strands = self.graph, self.strands
        if not (
            graph and ends_its_contig(left, strands) and ends_its_contig(flipped(right), strands)
        ):
            return None
        flanks = oriented(left, strands), oriented(right, strands)
        edges = best_walk(graph, *flanks, left.gap, left.sd, pool.reads)
        if edges is None:
            return None
        added = np.concatenate([NOTHING, *(strands.record(e)[graph.k - 1 :] for e in edges)])
        gap = len(added) - graph.k + 1
        return Patch(0, max(-gap, 0), added[: max(gap, 0)]), edges

    def _close(self, left: Part, right: Part, site: Site, pool: Pool) -> tuple[Patch, list[int]]:
        if walk := self._walk(left, right, pool):
            return walk
        if not self.patching:
            return Patch(0, 0, NOTHING, NOTHING, left.gap), []
        size = FLANK + max(round(4 * left.sd) - left.gap, 0)
        before, after = tail(left, self.strands, size), tail(flipped(right), self.strands, size)
        flanks = before, other_strand(after)
        return patch_gap(pool, *flanks, site.at, left.gap, left.sd, self.read_length), []

    def new_part(self, bases: Bases) -> Scaffold:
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
            self.closed += 1
        else:
            gap = patch.gap
            if gap < -_EXCUSED:
                size = min(round(2 * left.sd) - gap, right.length - 1)
                self.unplaced.append(
                    [right.trimmed(tail=right.length - size)._replace(gap=0, sd=0.0)]
                )
                right, gap = right.trimmed(head=size), gap + size
            parts[-1] = parts[-1]._replace(gap=gap, sd=left.sd)
        parts += [*self.new_part(patch.right), right.trimmed(head=patch.right_trim)]
        return True

    def close_gaps(self, layout: Layout, sites: list[Site], pools: Pools, workers: int) -> Layout:
        gaps = [n for n, s in enumerate(sites) if s.part >= 0 and layout[s.scaffold][s.part].sd]

        def work(number: int) -> tuple[Patch, list[int]]:
            site = sites[number]
            left, right = layout[site.scaffold][site.part : site.part + 2]
            return self._close(left, right, site, pools[number])

        closed, results = [], ordered_map(work, gaps, workers)
        with stage("Closing gaps", len(gaps)) as progress:
            for scaffold in layout:
                parts = scaffold[:1]
                for right in scaffold[1:]:
                    if not parts[-1].sd:
                        parts.append(right)
                        continue
                    patch, edges = next(results)
                    if self.apply(parts, right, patch):
                        self.walked.update(min(e, len(self.strands.starts) - 1 - e) for e in edges)
                    else:
                        self.apply(parts, right, Patch(0, 0, NOTHING, NOTHING, parts[-1].gap))
                    progress.advance()
                closed.append(parts)
        return closed
