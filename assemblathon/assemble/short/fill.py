"""Fill fragment pairs into long reads, where only one walk of a likely length joins the mates."""

import numpy as np

from assemblathon.assemble.short.graph import Walkable
from assemblathon.assemble.short.walks import Walks, blank_walks, trimmed
from assemblathon.reads.inserts import DISTANT, Mode, measure_modes
from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.codes import Ints
from assemblathon.support.jit import helper, lean_kernel, signed

MAX_FRAGMENT = DISTANT

# Tuned on our own simulator.
_LIKELY_SDS, _RIVAL_SDS = 3.5, 5  # a walk must lie within the first, with no other in the second
# Edges tried for one pair, in all and for each base of k. A worse tangle waits for a greater k.
_MAX_STEPS, _STEPS_PER_K = 400, 4

_BRANCH = np.dtype([("edge", np.int64), ("start", np.int64), ("depth", np.int64)])
"""An edge that is yet to be tried: where it starts in the fragment, and how many come before it."""


def fragment_mode(graph: Walkable, walks: Walks) -> Mode | None:
    """The population of short, inward pairs, measured on those that lie within one edge."""
    reads = 2 * np.flatnonzero((walks.sizes.reshape(-1, 2) == 1).all(axis=1))
    first, second = walks.edges[walks.bounds[reads]], walks.edges[walks.bounds[reads + 1]]
    lengths = graph.strands.lengths
    distances = lengths[first] - walks.offsets[reads] - walks.offsets[reads + 1]
    modes = measure_modes(distances[first + second == len(lengths) - 1], lengths)
    return next((mode for mode in modes if 0 < mode.distance <= MAX_FRAGMENT), None)


@helper
def _join_mates(
    graph: Walkable,
    walks: Walks,
    read: int,
    low: int,
    high: int,
    stack: np.ndarray,
    trail: Ints,
    out: Ids,
) -> tuple[int, int]:
    """Search, depth first, the walks that start with a read's and end with the twin of its mate's.

    If just one has a length from `low` to `high`, puts its edges in `out`, and returns its length
    and their number; else zeros. `trail` holds the edges of the walk that is being tried.
    """
    strands, last_edge = graph.strands, len(graph.strands.starts) - 1
    own, mate = walks.bounds[read], walks.bounds[read + 1]
    own_edges, mate_edges = mate - own, walks.bounds[read + 2] - mate
    goal, beyond = last_edge - walks.edges[mate], walks.offsets[read + 1]
    stack[0].edge, stack[0].start, stack[0].depth = walks.edges[own], -walks.offsets[read], 0
    waiting, length, count, steps = 1, 0, 0, 0
    while waiting:
        waiting, steps = waiting - 1, steps + 1
        if steps > min(_MAX_STEPS, _STEPS_PER_K * graph.k):
            return 0, 0
        edge, depth = stack[waiting].edge, stack[waiting].depth
        end = stack[waiting].start + strands.ends[edge] - strands.starts[edge]
        trail[depth] = edge
        if edge == goal and depth + 1 >= max(own_edges, mate_edges) and low <= end - beyond <= high:
            same = 1
            while same < mate_edges and trail[depth - same] == last_edge - walks.edges[mate + same]:
                same += 1
            if same == mate_edges:
                if count:
                    return 0, 0
                length, count = end - beyond, depth + 1
                for step in range(count):
                    out[step] = trail[step]
        forced = walks.edges[own + depth + 1] if depth + 1 < own_edges else -1
        for base in range(4 if end < high else 0):
            # Written in any case and kept by the count, since a branch here is hard to predict.
            other, branch = signed(graph.successors[edge, base]), stack[waiting]
            branch.edge, branch.start, branch.depth = other, end - graph.k + 1, depth + 1
            waiting += (other >= 0) & ((forced < 0) | (other == forced))
    return length, count


@lean_kernel
def _fill(
    graph: Walkable,
    walks: Walks,
    searched: tuple[int, int],
    likely: tuple[int, int],
    stack: np.ndarray,
    trail: Ints,
    out: Walks,
) -> None:
    (shortest, longest), (least_likely, most_likely) = searched, likely
    for read in range(0, len(walks.lengths), 2):
        filled, length, count = out.bounds[read], 0, 0
        if walks.lengths[read] and walks.lengths[read + 1]:
            low = max(shortest, walks.lengths[read], walks.lengths[read + 1])
            edges = out.edges[filled:]
            length, count = _join_mates(graph, walks, read, low, longest, stack, trail, edges)
        if count and least_likely <= length <= most_likely:
            out.offsets[read], out.lengths[read] = walks.offsets[read], length
            out.bounds[read + 1] = out.bounds[read + 2] = filled + count
            continue
        shift = filled - walks.bounds[read]  # the pair stays as it was
        for step in range(walks.bounds[read], walks.bounds[read + 2]):
            out.edges[step + shift] = walks.edges[step]
        for mate in (read, read + 1):
            out.offsets[mate], out.lengths[mate] = walks.offsets[mate], walks.lengths[mate]
            out.bounds[mate + 1] = walks.bounds[mate + 1] + shift


def fill_pairs(graph: Walkable, walks: Walks, mode: Mode) -> Walks:
    """A filled fragment takes its first read's place, and leaves its second empty."""
    out = blank_walks(len(walks.lengths), len(walks.edges) + _MAX_STEPS * len(walks.lengths) // 2)
    stack = np.empty(3 * _MAX_STEPS + 2, dtype=_BRANCH)  # a step takes one edge and adds up to four
    trail = np.empty(_MAX_STEPS, dtype=np.int64)
    _fill(graph, walks, mode.window(_RIVAL_SDS), mode.window(_LIKELY_SDS), stack, trail, out)
    return trimmed(out)
