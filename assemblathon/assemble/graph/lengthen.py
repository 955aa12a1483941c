"""Build the graph of a greater k from paths through the present one, without counting k-mers.

A long k-mer is a window on a path. All windows that touch the same series of edges follow one
another without a branch, so they are counted as one *stretch*, known by a hash of those edges.
A path is first extended wherever the graph has only one way on. So the new graph keeps all that the
old one knew, and a greater k opens no gap in unique sequence, however low the depth.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from assemblathon.assemble.graph.graph import Graph, Walkable, compact, spelled_graph
from assemblathon.assemble.graph.paths import Paths, bounds_of, concatenate
from assemblathon.assemble.strands import Ids
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import ranges
from assemblathon.sequence.kmers import Keys
from assemblathon.support.hashing import mix
from assemblathon.support.jit import helper, lean_kernel, signed

_RADIX = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _EDGES, _OFFSET, _WINDOWS, _SEEN = range(5)
_CERTAIN = 1 << 20
_ROWS = 1 << 18


@dataclass(frozen=True)
class Stretches:
    keys: Keys
    paths: Paths
    seen: np.ndarray
    """How many of a stretch's windows lie within reads, summed over reads."""
    support: np.ndarray
    """How many reads imply it."""


@helper
def _only_way(graph: Walkable, edge: int, kmers: int, out: Ids) -> int:
    """Put in `out` the edges that must follow one, for so many k-mers. Returns their number."""
    count = 0
    while kmers > 0:
        ways, last = 0, edge
        for base in range(4):
            if graph.successors[last, base] >= 0:
                ways, edge = ways + 1, signed(graph.successors[last, base])
        if ways != 1:
            break
        out[count] = edge
        count += 1
        kmers -= graph.strands.ends[edge] - graph.strands.starts[edge] - graph.k + 1
    return count


@helper
def _list_stretches(
    graph: Walkable, walk: Ids, width: int, low: int, high: int, keys: Keys, rows: Ints
) -> int:
    """One row for each stretch of a walk, whose windows from `low` to `high` are in a read."""
    starts, ends, last_edge = graph.strands.starts, graph.strands.ends, len(graph.successors) - 1
    first, last, count, window = 0, -1, 0, 0
    first_start, last_end = 0, 0  # in k-mers along the walk
    while True:
        while last_end < window + width:
            last += 1
            if last == len(walk):
                return count
            last_end += ends[walk[last]] - starts[walk[last]] - graph.k + 1
        first_end = first_start + ends[walk[first]] - starts[walk[first]] - graph.k + 1
        windows = min(first_end - window, last_end - window - width + 1)
        forward = reverse = np.uint64(0)
        for step in range(last - first + 1):
            forward = forward * _RADIX + mix(np.uint64(walk[first + step] + 1))
            reverse = reverse * _RADIX + mix(np.uint64(last_edge - walk[last - step] + 1))
        keys[count] = min(forward, reverse)
        rows[count, _FIRST], rows[count, _EDGES] = first, last - first + 1
        rows[count, _OFFSET] = window - first_start
        # A palindrome holds each of its k-mers twice.
        rows[count, _WINDOWS] = windows // 2 if forward == reverse else windows
        rows[count, _SEEN] = max(0, min(high, window + windows) - max(low, window))
        count, window = count + 1, window + windows
        if window == first_end:
            first, first_start = first + 1, first_end


@lean_kernel
def _scan(
    graph: Walkable, paths: Paths, start: int, width: int, walks: Ids, keys: Keys, rows: Ints
) -> tuple[int, int]:
    """List the stretches of paths from `start` until the buffers fill. Returns both new counts."""
    strands, last_edge, filled, count = graph.strands, len(graph.successors) - 1, 0, 0
    for path in range(start, len(paths.lengths)):
        own = paths.edges[paths.bounds[path] : paths.bounds[path + 1]]
        if max(filled, count) + 2 * (len(own) + 3 * width) > len(keys):
            return path, count
        spare = walks[len(walks) - width :]
        size = _only_way(graph, last_edge - own[0], width, spare)
        low = signed(paths.offsets[path])
        for step in range(size):
            walks[filled + size - 1 - step] = last_edge - spare[step]
            low += strands.ends[spare[step]] - strands.starts[spare[step]] - graph.k + 1
        for step in range(len(own)):
            walks[filled + size + step] = own[step]
        size += len(own)
        size += _only_way(graph, signed(own[-1]), width, walks[filled + size :])
        high = low + paths.lengths[path] - graph.k - width + 2
        walk = walks[filled : filled + size]
        more = _list_stretches(graph, walk, width, low, high, keys[count:], rows[count:])
        for row in range(count, count + more):
            rows[row, _FIRST] += filled
        filled, count = filled + size, count + more
    return len(paths.lengths), count


def _merge(parts: list[Stretches]) -> Stretches:
    keys = np.concatenate([part.keys for part in parts])
    keys, first, group = np.unique(keys, return_index=True, return_inverse=True)
    seen = np.bincount(group, np.concatenate([part.seen for part in parts]))
    support = np.bincount(group, np.concatenate([part.support for part in parts]))
    return Stretches(keys, concatenate([part.paths for part in parts]).take(first), seen, support)


def _stretches(graph: Walkable, paths: Paths, k: int, weight: int) -> list[Stretches]:
    walks, keys = np.empty(_ROWS, dtype=np.int32), np.empty(_ROWS, dtype=np.uint64)
    table, parts, done = np.empty((_ROWS, 5), dtype=np.int64), [], 0
    while done < len(paths.lengths):
        done, count = _scan(graph, paths, done, k - graph.k + 1, walks, keys, table)
        distinct, first, group = np.unique(keys[:count], return_index=True, return_inverse=True)
        rows = table[first]
        examples = Paths(
            walks[ranges(rows[:, _FIRST], rows[:, _EDGES])],
            bounds_of(rows[:, _EDGES]),
            rows[:, _OFFSET].astype(np.int32),
            (rows[:, _WINDOWS] + k - 1).astype(np.int32),
        )
        seen = np.bincount(group, table[:count, _SEEN])
        parts.append(Stretches(distinct, examples, seen, weight * np.bincount(group)))
    return parts


Survey = tuple[list[Stretches], Ids, Ids]


def survey(graph: Walkable, paths: Paths, k: int) -> Survey:
    """A batch's stretches. Most paths lie in one edge, and give only that and their k-mer count."""
    sizes = np.diff(paths.bounds)
    inner = (sizes == 1) & (paths.lengths >= k)
    stretches = _stretches(graph, paths.take(np.flatnonzero(sizes > 1)), k, weight=1)
    return stretches, paths.edges[paths.bounds[:-1][inner]], paths.lengths[inner] - np.int32(k - 1)


def lengthen(graph: Graph, surveys: Iterable[Survey], k: int, min_support: int) -> Graph:
    """The graph of the k-mers that `min_support` reads imply, or the old graph alone does."""
    count = graph.strands.records
    nothing = np.zeros(count, dtype=np.int32)
    edges = Paths(np.arange(count, dtype=np.int32), np.arange(count + 1), nothing, nothing)
    parts = _stretches(graph.walkable, edges, k, _CERTAIN)
    inner, merged, waiting = np.zeros(len(graph)), _ROWS, 0
    for more, owners, kmers in surveys:
        np.add.at(inner, owners, kmers.astype(np.float64))
        parts += more
        waiting += sum(len(part.keys) for part in more)
        if waiting > 2 * merged:
            parts = [_merge(parts)]
            merged, waiting = max(len(parts[0].keys), _ROWS), 0
    found = _merge(parts)
    kept = np.flatnonzero(found.support >= min_support)
    paths = found.paths.take(kept)
    within = (inner + inner[::-1])[paths.edges[paths.bounds[:-1]]] * (np.diff(paths.bounds) == 1)
    depth = (found.seen[kept] + within) / (paths.lengths - k + 1)
    return compact(spelled_graph(graph, paths, k, depth))
