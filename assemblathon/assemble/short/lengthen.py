"""Build the graph of a greater k from walks through the present one, without counting k-mers.

A long k-mer is a window on a walk. All windows that touch the same series of edges follow one
another without a branch, so they are counted as one *group*, known by a hash of those edges.

    edges    |-------- a --------|-- b --|-------- c --------|
    windows  [ a ][ a ] ...   [ a b ]   [ a b c ] ...   [ b c ] ...   [ c ]

A walk is first extended wherever the graph has only one way on. So the new graph keeps all that the
old one knew, and a greater k opens no gap in unique sequence, however low the depth.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.short.graph import Graph, Walkable, compact, of_twins, spelled_graph
from assemblathon.assemble.short.walks import Walks, concatenate
from assemblathon.sequence.arrays import Ids, bounds_of
from assemblathon.sequence.intervals import ranges
from assemblathon.sequence.kmers import Keys
from assemblathon.support.hashing import GOLDEN, mix
from assemblathon.support.jit import helper, lean_kernel, signed

_GROUP = np.dtype(
    [
        ("key", np.uint64),
        ("first", np.int64),  # where its edges start in the buffer of extended walks
        ("edges", np.int64),  # how many they are
        ("offset", np.int64),  # of its first window, in its first edge
        ("windows", np.int64),
        ("seen", np.int64),  # those that lie within the read itself, and not in its extension
    ]
)
_CERTAIN = 1 << 20  # the support of what the old graph alone implies, which passes any threshold
_BUFFER = 1 << 18  # groups that are listed before their repeats are merged


@dataclass(frozen=True)
class WindowGroups:
    keys: Keys
    walks: Walks
    """Each group's bases, as a walk through the old graph."""
    seen: np.ndarray
    """How many of a group's windows lie within reads, summed over reads."""
    support: np.ndarray
    """How many reads imply it."""


class Survey(NamedTuple):
    """What a batch says. Most walks lie within one edge, and can only add to that edge's depth."""

    groups: list[WindowGroups]
    """Of the walks of several edges."""
    inner_edges: Ids
    inner_kmers: Ids
    """For each of the other walks, its edge and its number of long k-mers."""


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
def _list_groups(
    graph: Walkable, walk: Ids, width: int, low: int, high: int, groups: np.ndarray
) -> int:
    """List the groups of a walk, whose windows from `low` to `high` are in a read.

    A window has `width` of the old k-mers, and positions along the walk count those.
    """
    starts, ends, last_edge = graph.strands.starts, graph.strands.ends, len(graph.successors) - 1
    count = window = 0
    first, first_start = 0, 0  # the first edge that the window touches, and where that starts
    last, last_end = -1, 0
    while True:
        while last_end < window + width:
            last += 1
            if last == len(walk):
                return count
            last_end += ends[walk[last]] - starts[walk[last]] - graph.k + 1
        first_end = first_start + ends[walk[first]] - starts[walk[first]] - graph.k + 1
        # The group ends when the window leaves its first edge, or enters a further one.
        windows = min(first_end - window, last_end - window - width + 1)
        forward = reverse = np.uint64(0)
        for step in range(last - first + 1):
            forward = forward * GOLDEN + mix(np.uint64(walk[first + step] + 1))
            reverse = reverse * GOLDEN + mix(np.uint64(last_edge - walk[last - step] + 1))
        group = groups[count]
        group.key = min(forward, reverse)
        group.first, group.edges, group.offset = first, last - first + 1, window - first_start
        group.windows = (
            windows // 2 if forward == reverse else windows
        )  # a palindrome has each twice
        group.seen = max(0, min(high, window + windows) - max(low, window))
        count, window = count + 1, window + windows
        if window == first_end:
            first, first_start = first + 1, first_end


@lean_kernel
def _scan(
    graph: Walkable, walks: Walks, start: int, width: int, extended: Ids, groups: np.ndarray
) -> tuple[int, int]:
    """Extend the walks from `start` on and list their groups, until the buffers fill.

    Returns the first walk that is left, and the number of groups.
    """
    strands, last_edge, filled, count = graph.strands, len(graph.successors) - 1, 0, 0
    for walk in range(start, len(walks.lengths)):
        own = walks.edges[walks.bounds[walk] : walks.bounds[walk + 1]]
        # A walk gains up to `width` edges each way, and each edge starts and ends a group.
        if max(filled, count) + 2 * (len(own) + 3 * width) > len(groups):
            return walk, count
        backward = extended[len(extended) - width :]  # scratch, at the buffer's far end
        size = _only_way(graph, last_edge - own[0], width, backward)
        low = signed(walks.offsets[walk])
        for step in range(size):
            extended[filled + size - 1 - step] = last_edge - backward[step]
            low += strands.ends[backward[step]] - strands.starts[backward[step]] - graph.k + 1
        for step in range(len(own)):
            extended[filled + size + step] = own[step]
        size += len(own)
        size += _only_way(graph, signed(own[-1]), width, extended[filled + size :])
        high = low + walks.lengths[walk] - graph.k - width + 2
        more = _list_groups(
            graph, extended[filled : filled + size], width, low, high, groups[count:]
        )
        for group in range(count, count + more):
            groups[group].first += filled
        filled, count = filled + size, count + more
    return len(walks.lengths), count


def _merge(parts: list[WindowGroups]) -> WindowGroups:
    keys = np.concatenate([part.keys for part in parts])
    keys, first, group = np.unique(keys, return_index=True, return_inverse=True)
    seen = np.bincount(group, np.concatenate([part.seen for part in parts]))
    support = np.bincount(group, np.concatenate([part.support for part in parts]))
    return WindowGroups(keys, concatenate([p.walks for p in parts]).take(first), seen, support)


def _groups_of(graph: Walkable, walks: Walks, k: int, weight: int) -> list[WindowGroups]:
    extended, buffer = np.empty(_BUFFER, dtype=np.int32), np.empty(_BUFFER, dtype=_GROUP)
    parts, done = [], 0
    while done < len(walks.lengths):
        done, count = _scan(graph, walks, done, k - graph.k + 1, extended, buffer)
        keys, first, group = np.unique(
            buffer["key"][:count], return_index=True, return_inverse=True
        )
        examples = buffer.take(first)
        spelling = Walks(
            extended[ranges(examples["first"], examples["edges"])],
            bounds_of(examples["edges"]),
            examples["offset"].astype(np.int32),
            (examples["windows"] + k - 1).astype(np.int32),
        )
        seen = np.bincount(group, buffer["seen"][:count])
        parts.append(WindowGroups(keys, spelling, seen, weight * np.bincount(group)))
    return parts


def survey(graph: Walkable, walks: Walks, k: int) -> Survey:
    inner = (walks.sizes == 1) & (walks.lengths >= k)
    return Survey(
        _groups_of(graph, walks.take(np.flatnonzero(walks.sizes > 1)), k, weight=1),
        walks.edges[walks.bounds[:-1][inner]],
        walks.lengths[inner] - np.int32(k - 1),
    )


def lengthen(graph: Graph, surveys: Iterable[Survey], k: int, min_support: int) -> Graph:
    """The graph of the k-mers that `min_support` reads imply, or the old graph alone does."""
    count = graph.strands.records
    zeros = np.zeros(count, dtype=np.int32)  # each edge as a walk of no bases, which adds no depth
    edges = Walks(np.arange(count, dtype=np.int32), np.arange(count + 1), zeros, zeros)
    parts = _groups_of(graph.walkable, edges, k, _CERTAIN)
    inner, merged, waiting = np.zeros(len(graph)), _BUFFER, 0
    for each in surveys:
        np.add.at(inner, each.inner_edges, each.inner_kmers.astype(np.float64))
        parts += each.groups
        waiting += sum(len(part.keys) for part in each.groups)
        if waiting > 2 * merged:  # so memory follows the genome, and merging takes linear time
            parts = [_merge(parts)]
            merged, waiting = max(len(parts[0].keys), _BUFFER), 0
    found = _merge(parts)
    kept = np.flatnonzero(found.support >= min_support)
    walks = found.walks.take(kept)
    within = (inner + of_twins(inner))[walks.edges[walks.bounds[:-1]]] * (walks.sizes == 1)
    depth = (found.seen[kept] + within) / (walks.lengths - k + 1)
    return compact(spelled_graph(graph, walks, k, depth))
