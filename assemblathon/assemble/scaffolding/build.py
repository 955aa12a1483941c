"""The steps from contigs to scaffolds with their gaps closed, for our graph or anyone's contigs.

1. Map the reads to the contigs, once (`pairs`), and measure each library.
2. Break the contigs where pairs deny them (`breaks`).
3. Gather the pairs between contigs into bundles (`bundles`), and join by those (`join`).
4. Close each gap (`close`), from the reads that belong in it (`pools`).
5. With a graph: extend its dead ends (`dead_ends`), and drop the unused edges (`leftovers`).
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.layout import Layout, contigs_of
from assemblathon.assemble.common.run import Run
from assemblathon.assemble.scaffolding.breaks import cut, find_breaks
from assemblathon.assemble.scaffolding.bundles import find_bundles
from assemblathon.assemble.scaffolding.close import Closer, find_openings, oriented, pool_windows
from assemblathon.assemble.scaffolding.dead_ends import extend_dead_ends, find_dead_ends
from assemblathon.assemble.scaffolding.frame import Frame, frame_of
from assemblathon.assemble.scaffolding.join import JoinRules, join
from assemblathon.assemble.scaffolding.leftovers import without_leftovers
from assemblathon.assemble.scaffolding.pairs import (
    MeasuredPairs,
    Pairs,
    Placements,
    distinct_pairs,
    place_reads,
    with_stated,
)
from assemblathon.assemble.scaffolding.pools import gather_pools
from assemblathon.assemble.short.graph import Graph, of_twins
from assemblathon.reads.inserts import Modes
from assemblathon.reads.store import ReadStore
from assemblathon.sequence.arrays import Floats, weighted_median
from assemblathon.sequence.codes import Bases, Flags, Ints
from assemblathon.sequence.strands import Strands
from assemblathon.support.progress import stage

# Tuned on our own simulator. Depths are multiples of the typical one, where two copies give 2.
_REPEAT_DEPTH = 1.6  # a deeper contig is not joined, as its pairs lead to each copy's neighbours
_SINGLE_DEPTH = 1.35  # under this an end surely lies once, and may take either way of a fork
_DEPTH_BIN, _END = 64, 2000  # bases in which reads are counted, and that make up a contig's end
_ALLELE_KMERS = 30  # over k; a SNP's or a short indel's arm is no longer
# A join needs one in so many of the pairs that span a base, but within these limits. One link may
# be a chimera, and a short contig never has many.
_LINKS_ONE_IN, _FEWEST_LINKS, _MOST_LINKS = 10, 2, 5
_GIVEN_OVERLAP = 150  # others' contigs overlap by their k, which is seldom greater
_SETTLED_SDS = 0.1  # an insert that has moved by less would not change the joins
_MAX_ROUNDS = 3  # of joining and measuring, in case the inserts never settle


@dataclass(frozen=True)
class Draft:
    """Contigs to scaffold."""

    layout: Layout
    strands: Strands
    """The contigs that the layout's parts refer to."""
    graph: Graph | None = None
    """The graph whose edges they are, if they are ours."""


@dataclass(frozen=True)
class Scaffolding:
    layout: Layout
    patches: list[Bases] = field(default_factory=list)
    """The contigs that were made to close gaps, numbered after the given ones."""
    modes: Modes = field(default_factory=dict)
    duplicates: dict[int, float] = field(default_factory=dict)
    """By library, the share of its pairs that repeated another."""
    misjoins_broken: int = 0
    gaps_closed: int = 0


class _Arranged(NamedTuple):
    layout: Layout
    cuttings: Layout
    """What was cut out at misjoins. It holds false junctions, so it is never joined."""
    libraries: list[MeasuredPairs]
    misjoins_broken: int


def _measure(store: ReadStore, libraries: list[Pairs], frame: Frame) -> list[MeasuredPairs]:
    """The libraries that show a mode."""
    measured = [
        MeasuredPairs(pairs, with_stated(pairs.modes(frame), store.libraries[pairs.library], frame))
        for pairs in libraries
    ]
    return [library for library in measured if library.modes]


def _settled(before: list[MeasuredPairs], after: list[MeasuredPairs]) -> bool:
    old, new = ([mode for library in each for mode in library.modes] for each in (before, after))
    return len(old) == len(new) and all(
        abs(one.distance - other.distance) < _SETTLED_SDS * other.sd
        for one, other in zip(old, new, strict=True)
    )


def _depths(libraries: list[MeasuredPairs], frame: Frame) -> tuple[Floats, Floats]:
    """The depth of each oriented scaffold and of its end, as multiples of the typical depth."""
    counts = np.zeros(frame.size // _DEPTH_BIN + 1)
    for library in libraries:
        for origins in library.pairs.chunks(frame):
            counts += np.bincount(np.concatenate(origins) // _DEPTH_BIN, minlength=len(counts))
    totals, edges = np.r_[0, np.cumsum(counts)], np.arange(len(counts) + 1) * _DEPTH_BIN

    def density(starts: Ints) -> Floats:
        """Of reads on both strands, from some place in each scaffold to its end."""
        bounds = np.array([frame.ends, starts, frame.size - starts, frame.size - frame.ends])
        high, low, twin_high, twin_low = np.interp(bounds, edges, totals)
        return (high - low + twin_high - twin_low) / (frame.ends - starts)

    whole, end = density(frame.starts), density(np.maximum(frame.starts, frame.ends - _END))
    typical = weighted_median(whole, whole * frame.lengths) or 1.0
    return whole / typical, end / typical


def _unique_edges(layout: Layout, graph: Graph) -> Flags:
    """By oriented scaffold, whether its edge is no repeat, and not just an arm of a small
    bubble."""
    edges = np.array([oriented(scaffold[0], graph.strands) for scaffold in layout])
    edges = np.r_[edges, graph.strands.twin(edges[::-1])]
    dead_end = graph.leaving()[graph.target] == 0
    no_arm = (graph.kmers > graph.k + _ALLELE_KMERS) | dead_end | of_twins(dead_end)
    return (no_arm & (graph.copy_number < _REPEAT_DEPTH))[edges]


def _joined(
    layout: Layout, frame: Frame, libraries: list[MeasuredPairs], graph: Graph | None
) -> Layout:
    depth, end_depth = _depths(libraries, frame)
    usable = depth < _REPEAT_DEPTH
    if graph:
        usable &= _unique_edges(layout, graph)
    coverage = sum(library.physical_coverage(frame) for library in libraries)
    rules = JoinRules(
        min_links=int(np.clip(coverage / _LINKS_ONE_IN, _FEWEST_LINKS, _MOST_LINKS)),
        overlap=graph.k - 1 if graph else _GIVEN_OVERLAP,
        single=end_depth < _SINGLE_DEPTH,
    )
    return join(layout, frame.lengths, find_bundles(libraries, frame, usable), rules)


def _broken(layout: Layout, contigs: Strands, libraries: list[MeasuredPairs]) -> _Arranged:
    with stage("Checking physical coverage"):
        frame = frame_of(layout, contigs)
        breaks = find_breaks(libraries, frame)
        pieces, cuttings = cut(layout, frame, breaks)
    return _Arranged(pieces, cuttings, libraries, len(breaks))


def _arrange(draft: Draft, pairs: list[Pairs], run: Run) -> _Arranged:
    """Break, join, and break again. Only the first breaks count, as the others undo our own
    joins."""
    contigs, breaking = draft.strands, "break" not in run.skipped
    with stage("Measuring libraries"):
        libraries = _measure(run.store, pairs, frame_of(draft.layout, contigs))
    given = _Arranged(draft.layout, [], libraries, 0)
    if libraries and breaking:
        given = _broken(draft.layout, contigs, libraries)
    # Gaps are closed only between joined contigs, so those stages need the joins as well.
    if not libraries or run.skipped.issuperset({"scaffold", "resolve", "patch"}):
        return given
    frame = frame_of(given.layout, contigs)
    # Scaffolds show the longer inserts better than contigs did, and then the joins are made again.
    for _ in range(_MAX_ROUNDS):
        with stage("Joining contigs"):
            layout, before = _joined(given.layout, frame, libraries, draft.graph), libraries
            libraries = _measure(run.store, pairs, frame_of(layout, contigs)) or libraries
        if _settled(before, libraries):
            break
    cuttings = given.cuttings
    if len(layout) < len(given.layout) and breaking:
        # A fault that only short pairs see is local, and no reason to part what long ones join.
        again = _broken(layout, contigs, [max(libraries, key=lambda library: library.insert)])
        layout, cuttings = again.layout, cuttings + again.cuttings
    return _Arranged(layout, cuttings, libraries, given.misjoins_broken)


def _close(
    layout: Layout,
    closer: Closer,
    graph: Graph | None,
    store: ReadStore,
    placements: Placements,
    modes: Modes,
) -> Layout:
    frame = frame_of(layout, closer.strands)
    dead_ends = find_dead_ends(layout, graph) if graph and closer.patching else set()
    openings = find_openings(layout, frame, dead_ends)
    if not openings:
        return layout
    pools = gather_pools(store, placements, modes, frame, pool_windows(openings))
    closed = closer.close_gaps(layout, openings, pools, store.workers)
    return extend_dead_ends(closer, closed, openings, pools) if dead_ends else closed


def build_scaffolds(draft: Draft, run: Run) -> Scaffolding:
    """By the shotgun libraries. Given contigs all come out again. Of a graph's edges, those that
    only repeat what the scaffolds have are left out."""
    store, graph = run.shotgun, draft.graph
    placements = place_reads(draft.strands, run)
    with stage("Removing duplicate pairs"):
        pairs = [distinct_pairs(store, placements, library) for library in store.paired_libraries]
    layout, cuttings, libraries, misjoins = _arrange(draft, pairs, run)
    modes = {library.pairs.library: library.modes for library in libraries}
    duplicates = {each.library: each.duplicates for each in pairs}
    del pairs, libraries  # the pools need their memory
    walkable = None if "resolve" in run.skipped else graph
    closer = Closer(draft.strands, walkable, "patch" not in run.skipped, store.read_length())
    layout = _close(layout, closer, graph, store, placements, modes)
    if graph:
        layout = without_leftovers(layout, graph, closer.walked, closer.patches)
    else:
        layout = layout + cuttings + closer.cuttings
    if "scaffold" in run.skipped:
        layout = [contig for scaffold in layout for contig in contigs_of(scaffold)]
    return Scaffolding(layout, closer.patches, modes, duplicates, misjoins, closer.gaps_closed)
