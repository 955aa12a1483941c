"""The steps from contigs to scaffolds with their gaps closed, for our graph or anyone's contigs."""

from dataclasses import dataclass

import numpy as np

from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.inserts import Mode, weighted_median
from assemblathon.assemble.layout import Frame, Layout, contigs_of, frame_of
from assemblathon.assemble.reads import ReadStore
from assemblathon.assemble.scaffolding.breaks import cut, find_breaks
from assemblathon.assemble.scaffolding.bundles import find_bundles, pair_density
from assemblathon.assemble.scaffolding.close import Closer, find_sites, oriented, windows
from assemblathon.assemble.scaffolding.dead_ends import find_dead_ends, second_chance
from assemblathon.assemble.scaffolding.join import Rules, join
from assemblathon.assemble.scaffolding.leftovers import without_leftovers
from assemblathon.assemble.scaffolding.pairs import (
    Pairs,
    Placements,
    distinct_pairs,
    place_reads,
    with_stated,
)
from assemblathon.assemble.scaffolding.pools import gather_pools
from assemblathon.assemble.stages import Skipped
from assemblathon.assemble.strands import Floats, Strands
from assemblathon.assemble.workspace import Workspace
from assemblathon.sequence.codes import Bases, Flags
from assemblathon.support.progress import stage

_REPEAT, _SINGLE = 1.6, 1.35  # multiples of the typical depth
_BIN, _END = 64, 2000
_MAX_ROUNDS = 3

Measured = list[tuple[Pairs, list[Mode]]]


@dataclass(frozen=True)
class Scaffolding:
    layout: Layout
    patches: list[Bases]
    """The contigs that were made to close gaps, numbered after the given ones."""
    modes: dict[int, list[Mode]]
    duplicates: dict[int, float]
    breaks: int
    closed: int


def _measure(store: ReadStore, pairs: list[Pairs], frame: Frame) -> Measured:
    found = [(p, with_stated(p.modes(frame), store.libraries[p.library], frame)) for p in pairs]
    return [(each, modes) for each, modes in found if modes]


def _settled(before: Measured, after: Measured) -> bool:
    old, new = ([mode for _, modes in measured for mode in modes] for measured in (before, after))
    return len(old) == len(new) and all(
        abs(one.distance - other.distance) < 0.1 * other.sd
        for one, other in zip(old, new, strict=True)
    )


def _depths(measured: Measured, frame: Frame) -> tuple[Floats, Floats]:
    """The depth of each oriented scaffold and of its end, as multiples of the typical depth."""
    counts = np.zeros(frame.size // _BIN + 1)
    for pairs, _ in measured:
        for origins in pairs.chunks(frame):
            counts += np.bincount(np.concatenate(origins) // _BIN, minlength=len(counts))
    totals, edges = np.r_[0, np.cumsum(counts)], np.arange(len(counts) + 1) * _BIN

    def density(starts: np.ndarray) -> Floats:
        bounds = np.array([frame.ends, starts, frame.size - starts, frame.size - frame.ends])
        high, low, twin_high, twin_low = np.interp(bounds, edges, totals)
        return (high - low + twin_high - twin_low) / (frame.ends - starts)

    whole, end = density(frame.starts), density(np.maximum(frame.starts, frame.ends - _END))
    typical = weighted_median(whole, whole * frame.lengths) or 1.0
    return whole / typical, end / typical


def _unique_edges(layout: Layout, graph: Graph) -> Flags:
    """Edges that can anchor a scaffold: not repeats, and not just an allele of a small bubble."""
    edges = np.array([oriented(scaffold[0], graph.strands) for scaffold in layout])
    edges = np.r_[edges, graph.strands.twin(edges[::-1])]
    free = graph.leaving()[graph.target] == 0
    long = (graph.kmers > graph.k + 30) | free | free[::-1]
    return (long & (graph.copies < _REPEAT))[edges]


def _join(layout: Layout, frame: Frame, measured: Measured, graph: Graph | None) -> Layout:
    whole, end = _depths(measured, frame)
    usable = (whole < _REPEAT) & (_unique_edges(layout, graph) if graph else True)
    spans = sum(abs(m[0].distance) * pair_density(pairs, m[0], frame) for pairs, m in measured)
    rules = Rules(int(np.clip(spans / 10, 2, 5)), graph.k - 1 if graph else 150, end < _SINGLE)
    return join(layout, frame.lengths, find_bundles(measured, frame, usable), rules)


def _broken(
    layout: Layout, strands: Strands, measured: Measured, cuttings: Layout
) -> tuple[Layout, int]:
    """The layout without its misjoins, and their number. What is cut out goes to `cuttings`."""
    with stage("Checking physical coverage"):
        frame = frame_of(layout, strands)
        breaks = find_breaks(measured, frame)
        pieces, more = cut(layout, frame, breaks)
    cuttings += more
    return pieces, len(breaks)


def _arrange(
    layout: Layout,
    closer: Closer,
    graph: Graph | None,
    store: ReadStore,
    pairs: list[Pairs],
    skipped: Skipped,
) -> tuple[Layout, Measured, int]:
    """Break, join, and break again. Returns the layout, the libraries and the misjoins found."""
    strands, count = closer.strands, 0
    with stage("Measuring libraries"):
        measured = _measure(store, pairs, frame_of(layout, strands))
    if measured and "break" not in skipped:
        layout, count = _broken(layout, strands, measured, closer.unplaced)
    if not measured or skipped >= {"scaffold", "resolve", "patch"}:
        return layout, measured, count
    frame = frame_of(layout, strands)
    # Scaffolds show the longer inserts better than contigs did, and then the joins are made again.
    for _ in range(_MAX_ROUNDS):
        with stage("Joining contigs"):
            joined = _join(layout, frame, measured, graph)
            before = measured
            measured = _measure(store, pairs, frame_of(joined, strands)) or measured
        if _settled(before, measured):
            break
    if len(joined) < len(layout) and "break" not in skipped:
        # A fault that only short pairs see is local, and no reason to part what long ones join.
        longest = max(measured, key=lambda library: abs(library[1][0].distance))
        joined = _broken(joined, strands, [longest], closer.unplaced)[0]
    return joined, measured, count


def _close(
    layout: Layout,
    closer: Closer,
    graph: Graph | None,
    store: ReadStore,
    placements: Placements,
    modes: dict[int, list[Mode]],
) -> Layout:
    frame = frame_of(layout, closer.strands)
    dead_ends = find_dead_ends(layout, graph) if graph and closer.patching else set()
    sites = find_sites(layout, frame, dead_ends)
    if not sites:
        return layout
    pools = gather_pools(store, placements, modes, frame, windows(sites))
    closed = closer.close_gaps(layout, sites, pools, store.workers)
    return second_chance(closer, layout, closed, sites, pools) if dead_ends else closed


def build_scaffolds(
    layout: Layout,
    strands: Strands,
    graph: Graph | None,
    store: ReadStore,
    workspace: Workspace,
    skipped: Skipped,
) -> Scaffolding:
    """`strands` holds the contigs of `layout`. With a `graph` they are its edges, and those that
    repeat what the scaffolds have are left out."""
    placements = place_reads(store, strands, workspace)
    paired = [n for n, count in enumerate(store.batch_counts) if count and store.paired[n]]
    with stage("Removing duplicate pairs"):
        pairs = [distinct_pairs(store, placements, library) for library in paired]
    walkable = None if "resolve" in skipped else graph
    closer = Closer(strands, walkable, "patch" not in skipped, store.read_length())
    layout, measured, breaks = _arrange(layout, closer, graph, store, pairs, skipped)
    modes = {each.library: found for each, found in measured}
    duplicates = {each.library: each.duplicates for each in pairs}
    del pairs, measured
    layout = _close(layout, closer, graph, store, placements, modes)
    if graph:
        layout = without_leftovers(layout, graph, closer.walked, closer.patches)
    else:
        layout += closer.unplaced
    if "scaffold" in skipped:
        layout = [contig for scaffold in layout for contig in contigs_of(scaffold)]
    return Scaffolding(layout, closer.patches, modes, duplicates, breaks, closer.closed)
