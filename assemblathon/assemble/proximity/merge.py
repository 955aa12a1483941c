"""Join orderings end to end, and insert short ones into the gaps of others, round after round."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from assemblathon.assemble.proximity.likelihood import CONTEXT, Evidence, fit_gaps, ordering_score
from assemblathon.assemble.proximity.orderings import JOIN, Edges, Joins, Ordering, chained
from assemblathon.sequence.codes import Ints

# More trials find more moves and take longer. Tuned on our own simulator.
_PARTNERS = 4  # the best edges of each piece that propose moves
_NEAR_END = 3  # an edge proposes a join if its pieces lie, on average, under so many from the ends
_PLACES, _LEAST_STEP = 6, 300  # steps by which a guest is slid along a gap, and their least size


class _Located(NamedTuple):
    """For each piece, its ordering and its index there."""

    ordering: Ints
    index_in: Ints


class Move(NamedTuple):
    gain: float
    ties: tuple[tuple[int, int, int], ...]
    """Left node, right node and gap: one tie for a join, and two for an insertion."""

    @property
    def ends(self) -> list[int]:
        return [end for left, right, _ in self.ties for end in (left ^ 1, right)]


def _join(evidence: Evidence, left: Ordering, right: Ordering) -> Move:
    (nodes, gaps), at = chained(left, right), len(left.nodes) - 1
    gaps[at] = 0
    gain = fit_gaps(evidence, nodes, gaps, at, at + 1)
    return Move(gain, ((int(nodes[at]), int(nodes[at + 1]), int(gaps[at])),))


def _insert(evidence: Evidence, left: Ordering, guest: Ordering, right: Ordering) -> Move:
    first, last = len(left.nodes) - 1, len(left.nodes) + len(guest.nodes) - 1
    before = ordering_score(evidence, *chained(left, right), first, first + 1)
    before += ordering_score(evidence, *guest, 0, len(guest.nodes))
    nodes, gaps = chained(left, guest, right)
    span = evidence.lengths[guest.nodes >> 1].sum() + guest.gaps[:-1].sum()
    spare, trials = max(int(gaps[first] - span), 0), []
    for lead in range(0, spare + 1, max(spare // _PLACES, _LEAST_STEP)):
        gaps[first], gaps[last] = lead, spare - lead
        trials.append((ordering_score(evidence, nodes, gaps, first, last + 1), lead))
    _, lead = max(trials)
    gaps[first], gaps[last] = lead, spare - lead
    ties = []
    for at in (first, last):
        fit_gaps(evidence, nodes, gaps, at, at + 1)
        ties.append((int(nodes[at]), int(nodes[at + 1]), int(gaps[at])))
    return Move(ordering_score(evidence, nodes, gaps, first, last + 1) - before, tuple(ties))


def _trials(
    orderings: list[Ordering], edges: Edges, located: _Located
) -> Iterator[tuple[Ordering, ...]]:
    """The surroundings of each join (two orderings) and insertion (three) that an edge suggests."""
    pieces, others = np.r_[edges.first, edges.second], np.r_[edges.second, edges.first]
    order = np.lexsort((-np.tile(edges.scores, 2), pieces))
    order = order[located.ordering[pieces[order]] != located.ordering[others[order]]]
    best = order[np.arange(len(order)) - np.searchsorted(pieces[order], pieces[order]) < _PARTNERS]
    joins, insertions = set(), set()
    columns = [column[side[best]] for side in (pieces, others) for column in located]
    for guest, at, host, place in np.column_stack(columns).tolist():
        guests, hosts = len(orderings[guest].nodes), len(orderings[host].nodes)
        for own, depth in enumerate((at, guests - 1 - at)):
            for theirs, other_depth in enumerate((place, hosts - 1 - place)):
                if depth + other_depth < 2 * _NEAR_END:
                    joins.add(tuple(sorted([(guest, own), (host, theirs)])))
        if guests <= CONTEXT:
            insertions |= {(guest, host, cut) for cut in (place, place + 1) if 0 < cut < hosts}

    def tip(number: int, end: int) -> Ordering:
        """An ordering's last pieces, as it runs towards one of its ends."""
        ordering, count = orderings[number], len(orderings[number].nodes)
        return ordering.part(count - CONTEXT, count) if end else ordering.part(0, CONTEXT).turned()

    for one, other in sorted(joins):
        yield tip(*one), tip(*other).turned()
    for guest, host, cut in sorted(insertions):
        for ordering in (orderings[guest], orderings[guest].turned()):
            yield (
                orderings[host].part(cut - CONTEXT, cut),
                ordering,
                orderings[host].part(cut, cut + CONTEXT),
            )


def _apply(orderings: list[Ordering], moves: list[Move], located: _Located) -> list[Ordering]:
    """Make each move that is the best at all its ends. The others are judged again next round."""
    joins, groups, taken = Joins(orderings), DisjointSet(range(len(orderings))), set[int]()
    for move in sorted(moves, reverse=True):
        ends = move.ends
        one, other = (int(located.ordering[end >> 1]) for end in ends[:2])
        if taken.isdisjoint(ends) and groups.merge(one, other):
            for tie in move.ties:
                joins.tie(*tie)
        taken.update(ends)
    return joins.orderings()


def merge_orderings(evidence: Evidence, edges: Edges, orderings: list[Ordering]) -> list[Ordering]:
    """Make moves until none gains enough. A trial that is met again keeps its last result."""
    known: dict[tuple[bytes, ...], Move] = {}
    while True:
        located = _Located(*np.zeros((2, len(evidence.lengths)), dtype=np.int64))
        for number, ordering in enumerate(orderings):
            located.ordering[ordering.nodes >> 1] = number
            located.index_in[ordering.nodes >> 1] = range(len(ordering.nodes))
        earlier, known = known, {}
        for trial in _trials(orderings, edges, located):
            key = tuple(array.tobytes() for ordering in trial for array in ordering)
            judge = _join if len(trial) == 2 else _insert
            known[key] = earlier.get(key) or judge(evidence, *trial)
        moves = [move for move in known.values() if move.gain > JOIN]
        if not moves:
            return orderings
        orderings = _apply(orderings, moves, located)
