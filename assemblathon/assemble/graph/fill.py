"""Fill fragment pairs into long reads, where only one walk of a likely length joins the mates."""

import numpy as np

from assemblathon.assemble.graph.graph import Walkable
from assemblathon.assemble.graph.paths import Paths, blank_paths, trimmed
from assemblathon.assemble.inserts import Mode, measure_modes
from assemblathon.assemble.strands import Ids
from assemblathon.sequence.codes import Ints
from assemblathon.support.jit import helper, lean_kernel, signed

MAX_FRAGMENT = 1000
_MAX_STEPS = 400  # edges tried for one pair, or 4k; a pair in a worse tangle waits for a greater k
_EDGE, _START, _DEPTH, _WALK = range(4)  # three columns of edges yet to try, and the present walk


def fragment_mode(graph: Walkable, paths: Paths) -> Mode | None:
    """The population of short, inward pairs, measured on those that lie within one edge."""
    pairs = np.flatnonzero((np.diff(paths.bounds).reshape(-1, 2) == 1).all(axis=1))
    first, second = paths.edges[paths.bounds[2 * pairs]], paths.edges[paths.bounds[2 * pairs + 1]]
    lengths = graph.strands.lengths
    distances = lengths[first] - paths.offsets[2 * pairs] - paths.offsets[2 * pairs + 1]
    modes = measure_modes(distances[first + second == len(lengths) - 1], lengths)
    return next((mode for mode in modes if 0 < mode.distance <= MAX_FRAGMENT), None)


@helper
def _close(
    graph: Walkable, paths: Paths, read: int, low: int, high: int, stack: Ints, out: Ids
) -> tuple[int, int]:
    """Search the walks that start with a read's path and end with the twin of its mate's.

    If just one has a length from `low` to `high`, returns that and its edge count; else zeros.
    """
    strands, last_edge = graph.strands, len(graph.strands.starts) - 1
    first, mate = paths.bounds[read], paths.bounds[read + 1]
    forced, wanted = mate - first, paths.bounds[read + 2] - mate
    goal, beyond = last_edge - paths.edges[mate], paths.offsets[read + 1]
    stack[0, _EDGE], stack[0, _START], stack[0, _DEPTH] = (
        paths.edges[first],
        -paths.offsets[read],
        0,
    )
    waiting, length, count, steps = 1, 0, 0, 0
    while waiting:
        waiting, steps = waiting - 1, steps + 1
        if steps > min(_MAX_STEPS, 4 * graph.k):
            return 0, 0
        edge, top = stack[waiting, _EDGE], stack[waiting, _DEPTH]
        end = stack[waiting, _START] + strands.ends[edge] - strands.starts[edge]
        stack[top, _WALK] = edge
        if edge == goal and top + 1 >= max(forced, wanted) and low <= end - beyond <= high:
            same = 1
            while (
                same < wanted and stack[top - same, _WALK] == last_edge - paths.edges[mate + same]
            ):
                same += 1
            if same == wanted:
                if count:
                    return 0, 0
                length, count = end - beyond, top + 1
                for step in range(count):
                    out[step] = stack[step, _WALK]
        only = paths.edges[first + top + 1] if top + 1 < forced else -1
        for base in range(4 if end < high else 0):
            # Written in any case and kept by the count, since a branch here is hard to predict.
            other = signed(graph.successors[edge, base])
            stack[waiting, _EDGE], stack[waiting, _START] = other, end - graph.k + 1
            stack[waiting, _DEPTH] = top + 1
            waiting += (other >= 0) & ((only < 0) | (other == only))
    return length, count


@lean_kernel
def _fill(graph: Walkable, paths: Paths, limits: Ints, stack: Ints, out: Paths) -> None:
    for read in range(0, len(paths.lengths), 2):
        filled, length, count = out.bounds[read], 0, 0
        if paths.lengths[read] and paths.lengths[read + 1]:
            low = max(limits[0], paths.lengths[read], paths.lengths[read + 1])
            length, count = _close(graph, paths, read, low, limits[3], stack, out.edges[filled:])
        out.offsets[read] = paths.offsets[read]
        if count and limits[1] <= length <= limits[2]:
            out.lengths[read] = length
            out.bounds[read + 1] = out.bounds[read + 2] = filled + count
            continue
        shift = filled - paths.bounds[read]
        for step in range(paths.bounds[read], paths.bounds[read + 2]):
            out.edges[step + shift] = paths.edges[step]
        for mate in (read, read + 1):
            out.offsets[mate], out.lengths[mate] = paths.offsets[mate], paths.lengths[mate]
            out.bounds[mate + 1] = paths.bounds[mate + 1] + shift


def fill_pairs(graph: Walkable, paths: Paths, mode: Mode) -> Paths:
    """A filled fragment takes its first read's place, and leaves its second empty.

    The walk must lie within 3.5 SD of the mean, with no rival within 5.
    """
    out = blank_paths(len(paths.lengths), len(paths.edges) + _MAX_STEPS * len(paths.lengths) // 2)
    limits = np.sort([*mode.window(5), *mode.window(3.5)])
    _fill(graph, paths, limits, np.empty((3 * _MAX_STEPS + 2, 4), dtype=np.int64), out)
    return trimmed(out)
