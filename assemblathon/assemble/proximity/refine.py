"""Improve one ordering: its local order, strands and gaps, and which joins and pieces it keeps."""

from itertools import pairwise, permutations, product

import numpy as np

from assemblathon.assemble.proximity.likelihood import (
    CONTEXT,
    Evidence,
    depth_from,
    fit_gaps,
    gain_at,
    links_between,
    ordering_score,
)
from assemblathon.assemble.proximity.orderings import JOIN, Ordering
from assemblathon.sequence.arrays import Floats
from assemblathon.sequence.codes import Ints
from assemblathon.support.jit import helper, lean_kernel

_WINDOW = 3  # pieces that are tried in all 48 arrangements; four would have 384

# Tuned on our own simulator. Scores are log likelihood ratios.
_LONGEST_INVERSION = 8  # pieces; a longer window is only turned round
_SWEEPS = 4  # along an ordering, which bounds the time
_SETTLED_CONTEXT = 2  # a window is tried again only if so many neighbours on a side have changed
_FITTED_WAYS, _WORTH_FITTING = 2, 10.0  # the best ways get their gaps fitted, if within this score
_LEAST_GAIN = 1  # of a new arrangement, so that two equal ones do not take turns
_WEAK_JOIN = JOIN / 2  # lower than a join needs, so that none is made and cut by turns
_SHORT = 20_000  # a longer piece has links enough to be placed surely
_SURE = 4.0  # the score by which a short piece's place and strand must win
_SLACK = 300  # bases by which its centre may lie outside its gap
_MAX_LINKS, _MAX_PLACES = 2000, 40  # that are weighed for one piece, which bounds the time

_LINK = np.dtype([("depth", np.int64), ("other_place", np.int64)])
"""How far into a node one end of a link lies, and where in the ordering its other end does."""


def _arrangements(width: int) -> Ints:
    """Every way to rearrange a short window, or the inversion of a long one.

    A way gives, for each slot, twice the old slot whose piece goes there, and 1 more to turn it.
    """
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
        scores[way] = ordering_score(evidence, nodes, gaps, at - 1, at + len(own))


def _improve(evidence: Evidence, ordering: Ordering, start: int, width: int) -> bool:
    """Give a window its best arrangement.

    Gaps are fitted to the present one and would favour it, so all are first compared with none.
    """
    at, ways, own = min(start, CONTEXT), _WAYS[width], ordering.nodes[start : start + width].copy()
    nodes, gaps = ordering.part(start - CONTEXT, start + width + CONTEXT)
    around = max(at - 1, 0), at + width
    best, chosen = ordering_score(evidence, nodes, gaps, *around) + _LEAST_GAIN, None
    gaps[slice(*around)] = 0
    present, scores = ordering_score(evidence, nodes, gaps, *around), np.empty(len(ways))
    _score_ways(evidence, nodes, gaps, at, ways, own, scores)
    for way in np.argsort(-scores, kind="stable")[:_FITTED_WAYS]:
        if scores[way] > present - _WORTH_FITTING:
            nodes[at : at + width] = own[ways[way] >> 1] ^ (ways[way] & 1)
            trial = Ordering(nodes.copy(), gaps.copy())
            if (score := fit_gaps(evidence, *trial, *around)) > best:
                best, chosen = score, trial
    if chosen:
        for whole, part in zip(ordering, chosen, strict=True):
            whole[start - at :][: len(part)] = part
    return chosen is not None


def refine(evidence: Evidence, ordering: Ordering, settled: set[bytes]) -> list[Ordering]:
    """Slide windows along an ordering, then cut it at weak joins.

    `settled` holds the neighbourhoods of windows that could not be improved, and gains more.
    """
    count = len(ordering.nodes)
    if count == 1:
        return [ordering]
    ordering = ordering.part(0, count)
    fit_gaps(evidence, *ordering, 0, count)
    for _ in range(_SWEEPS):
        changed = False
        for start, width in product(
            range(count), range(min(count, _WINDOW), _LONGEST_INVERSION + 1)
        ):
            near = ordering.nodes[
                max(start - _SETTLED_CONTEXT, 0) : start + width + _SETTLED_CONTEXT
            ]
            if (
                start + width <= count
                and (key := bytes([width, min(start, _SETTLED_CONTEXT)]) + near.tobytes())
                not in settled
            ):
                if _improve(evidence, ordering, start, width):
                    changed = True
                else:
                    settled.add(key)
        if not changed:
            break
    weak = [
        at for at in range(1, count) if ordering_score(evidence, *ordering, at - 1, at) < _WEAK_JOIN
    ]
    return [ordering.part(low, high) for low, high in pairwise([0, *weak, count])]


@helper
def _collect(evidence: Evidence, nodes: Ints, starts: Ints, at: int, links: np.ndarray) -> int:
    """List the links of a node with its neighbours, until `links` is full."""
    count = 0
    for other in range(max(at - CONTEXT, 0), min(at + CONTEXT + 1, len(nodes))):
        low, high = links_between(evidence, nodes[at] >> 1, nodes[other] >> 1)
        for link in range(low, min(high, low + len(links) - count)):
            links[count].depth = depth_from(evidence, link, nodes[at], nodes[other])
            links[count].other_place = starts[other] + depth_from(
                evidence, link, nodes[other], nodes[at]
            )
            count += 1
    return count


@lean_kernel
def _lead(
    evidence: Evidence, nodes: Ints, gaps: Ints, starts: Ints, at: int, links: np.ndarray
) -> float:
    """By how much a node's links prefer its gap and strand to any other place, even one inside a
    neighbour, where an allele or a piece from within a scaffold's gap belongs."""
    count, length = _collect(evidence, nodes, starts, at, links), evidence.lengths[nodes[at] >> 1]
    low = starts[at] - gaps[at - 1] if at else -np.inf
    high = starts[at] + length + gaps[at] if at + 1 < len(nodes) else np.inf
    here = elsewhere = 0.0
    for anchor in range(-1, count, count // _MAX_PLACES + 1):
        centre = links[anchor].other_place if anchor >= 0 else starts[at] + length // 2
        # Laid over a neighbour, it would expect links with the bases under it as it has within
        # itself: twice as many, or if it is an allele and takes half their reads, as many.
        overlap = min(max(low - centre, centre - high) / length + 0.5, 1.0)
        for sign in (1, -1):
            score = -max(overlap, 0.0) * evidence.inner[nodes[at] >> 1]
            for link in range(count):
                place = centre + sign * (links[link].depth - length // 2)
                score += gain_at(evidence, abs(place - links[link].other_place))
            if sign == 1 and low - _SLACK <= centre <= high + _SLACK:
                here = max(here, score)
            else:
                elsewhere = max(elsewhere, score)
    return here - elsewhere


def without_doubtful(evidence: Evidence, ordering: Ordering) -> list[Ordering]:
    """An ordering, and on their own the short pieces whose place in it is unsure."""
    lengths, links = evidence.lengths[ordering.nodes >> 1], np.empty(_MAX_LINKS, dtype=_LINK)
    starts = np.cumsum(lengths + ordering.gaps) - lengths - ordering.gaps
    kept = (lengths >= _SHORT) | (np.arange(len(lengths)) == lengths.argmax())
    for at in np.flatnonzero(~kept).tolist():
        kept[at] = _lead(evidence, *ordering, starts, at, links) >= _SURE
    rest = Ordering(ordering.nodes[kept], np.r_[np.diff(starts[kept]) - lengths[kept][:-1], 0])
    fit_gaps(evidence, *rest, 0, len(rest.nodes))
    return [rest, *(Ordering.of([node & ~1]) for node in ordering.nodes[~kept])]


def gap_deviation(evidence: Evidence, ordering: Ordering, at: int) -> float:
    """The standard deviation of a gap: half the widening that costs 2 in log likelihood, which is
    what two SDs cost under a normal curve."""
    near, at = ordering.part(at - CONTEXT, at + CONTEXT + 1), min(at, CONTEXT)
    size, best = near.gaps[at], ordering_score(evidence, *near, at, at + 1)
    for more in evidence.sizes[1::3]:
        near.gaps[at] = size + more
        if ordering_score(evidence, *near, at, at + 1) < best - 2:
            break
    return float(more) / 2
