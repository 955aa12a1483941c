"""The first orderings: the spanning forest's straight runs, oriented by dynamic programming."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from assemblathon.assemble.proximity.likelihood import Evidence, pair_scores
from assemblathon.assemble.proximity.orderings import JOIN, Edges, Ordering
from assemblathon.sequence.codes import Flags, Ints

# Later steps add what is left out here, but seldom undo an error. So these are strict. They were
# tuned on our own simulator.
_STRONG = 2 * JOIN
_PROMISCUOUS = 0.95  # the quantile of degree above which a piece is taken for a repeat
_PRUNINGS = 3  # of the forest's leaves; a short piece beside the true path makes such a twig
_LOOK_BACK = 3  # pieces whose strands a state holds; each more doubles the states


def _degrees(edges: Ints, count: int) -> Ints:
    return np.bincount(edges.ravel(), minlength=count)


def linear_paths(edges: Edges, usable: Flags) -> list[list[int]]:
    """Every usable piece is in one path, if only of itself."""
    count, strong = len(usable), edges.scores > _STRONG
    ends, scores = np.stack([edges.first, edges.second])[:, strong], edges.scores[strong]
    degrees = _degrees(ends, count)
    kept = (degrees <= np.quantile(degrees[usable], _PROMISCUOUS))[ends].all(axis=0)
    graph = coo_array((-scores[kept], ends[:, kept].astype(np.int32)), shape=(count, count))
    ends = np.array(minimum_spanning_tree(graph).nonzero())
    for _ in range(_PRUNINGS):
        ends = ends[:, (_degrees(ends, count) > 1)[ends].all(axis=0)]
    ends = ends[:, (_degrees(ends, count) <= 2)[ends].all(axis=0)]
    neighbours: dict[int, list[int]] = {piece: [] for piece in np.flatnonzero(usable).tolist()}
    for one, other in ends.T.tolist():
        neighbours[one].append(other)
        neighbours[other].append(one)
    paths = []
    for piece in [piece for piece, near in neighbours.items() if len(near) < 2]:
        if piece in neighbours:
            paths.append([piece])
            while onward := [near for near in neighbours.pop(paths[-1][-1]) if near in neighbours]:
                paths[-1] += onward
    return paths


def orient(evidence: Evidence, path: list[int]) -> Ordering:
    """The likeliest strands of pieces that abut in this order.

    A state holds the strands of the last few pieces, the latest in its lowest bit, since a short
    piece says less about its neighbours than the links that jump over it.
    """
    if len(path) == 1:
        return Ordering.of([2 * path[0]])
    pieces, states = np.array(path), np.arange(2 << _LOOK_BACK)
    totals = np.r_[0, np.cumsum(evidence.lengths[pieces])]
    steps = np.zeros((len(path), len(states)))
    for back in range(1, min(_LOOK_BACK + 1, len(path))):
        between = totals[back:-1] - totals[1:-back]
        scores = pair_scores(evidence, pieces[:-back], pieces[back:], between)
        steps[back:] += scores[states >> back & 1, states & 1].T
    for at in range(1, len(path)):
        steps[at] += steps[at - 1].reshape(2, -1).max(axis=0)[states >> 1]
    state, nodes = int(steps[-1].argmax()), []
    for at in reversed(range(len(path))):
        nodes.append(2 * path[at] + (state & 1))
        state >>= 1
        state |= int(steps[at - 1].reshape(2, -1)[:, state].argmax()) << _LOOK_BACK
    return Ordering.of(reversed(nodes))
