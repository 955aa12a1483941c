"""Improve one row: its local order and strands, its gaps, and which joins and pieces it keeps."""

from itertools import pairwise, permutations, product

import numpy as np

from assemblathon.assemble.proximity.likelihood import (
    CONTEXT,
    Evidence,
    depth_from,
    fit_gaps,
    gain_at,
    links_between,
    row_score,
)
from assemblathon.assemble.proximity.rows import JOIN, Row
from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Ints
from assemblathon.support.jit import helper, lean_kernel

_WINDOW = 3
_LONGEST_INVERSION = 8
_SWEEPS = 4
_WORTH_FITTING = 10.0
_SURE = 4.0  # the log likelihood ratio by which a short piece's place and strand must win
_SHORT = 20_000
_SLACK = 300
_MAX_LINKS, _MAX_PLACES = 2000, 40


def _arrangements(width: int) -> Ints:
    """Every way to rearrange a short window, or the inversion of a long one."""
    if width > _WINDOW:
        return 2 * np.arange(width)[None, ::-1] + 1
    ways = product(permutations(range(width)), product((0, 1), repeat=width))
    return np.array([2 * np.array(order) + strands for order, strands in ways][1:])


_WAYS = {width: _arrangements(width) for width in range(2, _LONGEST_INVERSION + 1)}


@lean_kernel
def _score_ways(
    evidence: Evidence, nodes: Ints, gaps: Ints, at: int, ways: Ints, own: Ints, scores: Floats
) -> None:
    """Write each way of arranging the nodes `own` at `at`, and score it."""
    for way in range(len(ways)):
        for slot in range(len(own)):
            nodes[at + slot] = own[ways[way, slot] >> 1] ^ (ways[way, slot] & 1)
        scores[way] = row_score(evidence, nodes, gaps, at - 1, at + len(own))


def _improve(evidence: Evidence, row: Row, start: int, width: int) -> bool:
    """Give a window its best arrangement.

    Gaps are fitted to the present one and would favour it, so all are first compared with none.
    """
    at, ways, own = min(start, CONTEXT), _WAYS[width], row.nodes[start : start + width].copy()
    nodes, gaps = row.part(start - CONTEXT, start + width + CONTEXT)
    around = max(at - 1, 0), at + width
    best, chosen = row_score(evidence, nodes, gaps, *around) + 1, None
    gaps[slice(*around)] = 0
    present, scores = row_score(evidence, nodes, gaps, *around), np.empty(len(ways))
    _score_ways(evidence, nodes, gaps, at, ways, own, scores)
    for way in np.argsort(-scores, kind="stable")[:2]:
        if scores[way] > present - _WORTH_FITTING:
            nodes[at : at + width] = own[ways[way] >> 1] ^ (ways[way] & 1)
            trial = Row(nodes.copy(), gaps.copy())
            if (score := fit_gaps(evidence, *trial, *around)) > best:
                best, chosen = score, trial
    if chosen:
        for whole, part in zip(row, chosen, strict=True):
            whole[start - at :][: len(part)] = part
    return chosen is not None


def refine(evidence: Evidence, row: Row, settled: set[bytes]) -> list[Row]:
    """Slide windows along a row, then cut it at weak joins.

    `settled` holds the neighbourhoods of windows that could not be improved, and gains more.
    """
    count = len(row.nodes)
    if count == 1:
        return [row]
    row = row.part(0, count)
    fit_gaps(evidence, *row, 0, count)
    for _ in range(_SWEEPS):
        changed = False
        for start, width in product(
            range(count), range(min(count, _WINDOW), _LONGEST_INVERSION + 1)
        ):
            near = row.nodes[max(start - 2, 0) : start + width + 2]
            if (
                start + width <= count
                and (key := bytes([width, min(start, 2)]) + near.tobytes()) not in settled
            ):
                if _improve(evidence, row, start, width):
                    changed = True
                else:
                    settled.add(key)
        if not changed:
            break
    weak = [at for at in range(1, count) if row_score(evidence, *row, at - 1, at) < JOIN / 2]
    return [row.part(low, high) for low, high in pairwise([0, *weak, count])]


@helper
def _collect(evidence: Evidence, nodes: Ints, starts: Ints, at: int, links: Ints) -> int:
    """For each link of a node with its neighbours: its depth in the node, and its other place."""
    count = 0
    for other in range(max(at - CONTEXT, 0), min(at + CONTEXT + 1, len(nodes))):
        low, high = links_between(evidence, nodes[at] >> 1, nodes[other] >> 1)
        for link in range(low, min(high, low + len(links) - count)):
            links[count, 0] = depth_from(evidence, link, nodes[at], nodes[other])
            links[count, 1] = starts[other] + depth_from(evidence, link, nodes[other], nodes[at])
            count += 1
    return count


@lean_kernel
def _lead(evidence: Evidence, nodes: Ints, gaps: Ints, starts: Ints, at: int, links: Ints) -> float:
    """By how much a node's links prefer its gap and strand to any other place, even one inside a
    neighbour, where an allele or a piece from within a scaffold's gap belongs."""
    count, length = _collect(evidence, nodes, starts, at, links), evidence.lengths[nodes[at] >> 1]
    low = starts[at] - gaps[at - 1] if at else -np.inf
    high = starts[at] + length + gaps[at] if at + 1 < len(nodes) else np.inf
    here = elsewhere = 0.0
    for anchor in range(-1, count, count // _MAX_PLACES + 1):
        centre = links[anchor, 1] if anchor >= 0 else starts[at] + length // 2
        # Laid over a neighbour, it would expect links with the bases under it as it has within
        # itself: twice as many, or if it is an allele and takes half their reads, as many.
        overlap = min(max(low - centre, centre - high) / length + 0.5, 1.0)
        for sign in (1, -1):
            score = -max(overlap, 0.0) * evidence.inner[nodes[at] >> 1]
            for link in range(count):
                place = centre + sign * (links[link, 0] - length // 2)
                score += gain_at(evidence, abs(place - links[link, 1]))
            if sign == 1 and low - _SLACK <= centre <= high + _SLACK:
                here = max(here, score)
            else:
                elsewhere = max(elsewhere, score)
    return here - elsewhere


def without_doubtful(evidence: Evidence, row: Row) -> list[Row]:
    """A row, and on their own the short pieces whose place in it is unsure."""
    lengths, links = evidence.lengths[row.nodes >> 1], np.empty((_MAX_LINKS, 2), dtype=np.int64)
    starts = np.cumsum(lengths + row.gaps) - lengths - row.gaps
    kept = (lengths >= _SHORT) | (np.arange(len(lengths)) == lengths.argmax())
    for at in np.flatnonzero(~kept).tolist():
        kept[at] = _lead(evidence, *row, starts, at, links) >= _SURE
    rest = Row(row.nodes[kept], np.r_[np.diff(starts[kept]) - lengths[kept][:-1], 0])
    fit_gaps(evidence, *rest, 0, len(rest.nodes))
    return [rest, *(Row.of([node & ~1]) for node in row.nodes[~kept])]


def gap_deviation(evidence: Evidence, row: Row, at: int) -> float:
    """The standard deviation of a gap: half the widening that costs 2 in log likelihood."""
    near, at = row.part(at - CONTEXT, at + CONTEXT + 1), min(at, CONTEXT)
    size, best = near.gaps[at], row_score(evidence, *near, at, at + 1)
    for more in evidence.sizes[1::3]:
        near.gaps[at] = size + more
        if row_score(evidence, *near, at, at + 1) < best - 2:
            break
    return float(more) / 2
