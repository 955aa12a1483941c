"""Half-open intervals."""

from collections.abc import Iterable

import numpy as np

from assemblathon.sequence.codes import Flags, Ints


def merged(intervals: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """The union of a few intervals, in order."""
    union: list[tuple[int, int]] = []
    for start, end in sorted(intervals):
        if union and start <= union[-1][1]:
            union[-1] = union[-1][0], max(end, union[-1][1])
        elif start < end:
            union.append((start, end))
    return tuple(union)


def union_length(starts: Ints, ends: Ints) -> int:
    """How many positions lie in at least one interval."""
    if not len(starts):
        return 0
    order = np.argsort(starts, kind="stable")
    starts, reach = starts[order], np.maximum.accumulate(ends[order])
    starts[1:] = np.maximum(starts[1:], reach[:-1])
    return int(np.maximum(reach - starts, 0).sum())


def contained(starts: Ints, ends: Ints, outer_starts: Ints, outer_ends: Ints) -> Flags:
    """Whether each interval lies wholly in a single outer interval."""
    order = np.argsort(outer_starts)
    reach = np.concatenate([[np.iinfo(np.int64).min], np.maximum.accumulate(outer_ends[order])])
    return reach[np.searchsorted(outer_starts[order], starts, side="right")] >= ends


def ranges(firsts: Ints, counts: Ints) -> Ints:
    """Every member of the ranges `[first, first + count)`, one range after another."""
    return np.repeat(firsts - (np.cumsum(counts) - counts), counts) + np.arange(int(counts.sum()))


def expand(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The index of each member's range, and `ranges`."""
    return np.repeat(np.arange(len(counts)), counts), ranges(firsts, counts)


def cut(starts: Ints, ends: Ints, edges: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Cut intervals at sorted edges, the first of which lies before them all.

    Gives for each part its interval, the last edge at or before it, its start and its end.
    """
    first = np.searchsorted(edges, starts, side="right") - 1
    owner, cell = expand(first, np.searchsorted(edges, ends) - first)
    following = np.append(edges, np.iinfo(np.int64).max)[cell + 1]
    return owner, cell, np.maximum(starts[owner], edges[cell]), np.minimum(ends[owner], following)


def group_sums(groups: Ints, values: Ints | Flags, count: int = 0) -> Ints:
    """The sum of the values in each group, numbered from 0."""
    return np.bincount(groups, weights=values, minlength=count).astype(np.int64)


def lowest(positions: Ints, lengths: Ints) -> Ints:
    """The lowest plain position of runs that start at signed positions."""
    return np.where(positions > 0, positions, 1 - positions - lengths)


def uncovered(starts: Ints, ends: Ints, cover_starts: Ints, cover_ends: Ints) -> tuple[Ints, Ints]:
    """What is left of sorted, disjoint intervals when other intervals are taken out."""
    cover_starts, cover_ends = (
        each.clip(starts[0], ends[-1]) for each in (cover_starts, cover_ends)
    )
    blocked_starts = np.concatenate([ends, cover_starts, [starts[0]]])
    blocked_ends = np.concatenate([starts[1:], [ends[-1]], cover_ends, [starts[0]]])
    order = np.argsort(blocked_starts, kind="stable")
    free_starts, free_ends = (
        np.maximum.accumulate(blocked_ends[order])[:-1],
        blocked_starts[order][1:],
    )
    return free_starts[free_starts < free_ends], free_ends[free_starts < free_ends]


def sorted_distinct(values: Ints) -> Ints:
    """`np.unique`, but several times faster on large arrays."""
    values = np.sort(values)
    return values[np.diff(values, prepend=values[:1] - 1) > 0]


def covered(starts: Ints, ends: Ints, cover_starts: Ints, cover_ends: Ints) -> Ints:
    """How much of each interval lies in some sorted, disjoint intervals."""
    totals = np.concatenate([[0], np.cumsum(cover_ends - cover_starts)])
    last_ends = np.concatenate([[np.iinfo(np.int32).min], cover_ends])

    def before(positions: Ints) -> Ints:
        count = np.searchsorted(cover_starts, positions)
        return totals[count] - np.maximum(last_ends[count] - positions, 0)

    return before(ends) - before(starts)


def union(starts: Ints, ends: Ints, within: int = 0) -> tuple[Ints, Ints]:
    """Intervals as sorted, disjoint ones. Those that lie `within` so many positions are joined."""
    order = np.argsort(starts, kind="stable")
    starts, reach = starts[order], np.maximum.accumulate(ends[order])
    breaks = np.flatnonzero(starts[1:] > reach[:-1] + within)
    return np.r_[starts[:1], starts[breaks + 1]], np.r_[reach[breaks], reach[-1:]]


def overlaps(
    starts: Ints, ends: Ints, other_starts: Ints, other_ends: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """Each pair of one interval and one other that overlap: both rows, its start and its end.

    Of two that overlap, one starts inside the other, so the work follows the number of pairs.
    """

    def starting_inside(inner: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints]:
        order = np.argsort(inner, kind="stable")
        first, end = np.searchsorted(inner[order], [low, high])
        outer, rows = expand(first, np.maximum(end - first, 0))
        return outer, order[rows]

    one, other = starting_inside(other_starts, starts, ends)
    more_other, more = starting_inside(starts, other_starts + 1, other_ends)
    one, other = np.r_[one, more], np.r_[other, more_other]
    first = np.maximum(starts[one], other_starts[other])
    return one, other, first, np.minimum(ends[one], other_ends[other])
