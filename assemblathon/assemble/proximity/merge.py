"""Join rows end to end, and insert short rows into the gaps of others, round after round."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from assemblathon.assemble.proximity.likelihood import CONTEXT, Evidence, fit_gaps, row_score
from assemblathon.assemble.proximity.rows import JOIN, Edges, Joins, Row, chained

_PARTNERS = 4  # the best edges of each piece that propose moves
_NEAR_END = 3  # pieces


class Move(NamedTuple):
    gain: float
    ties: tuple[tuple[int, int, int], ...]
    """Left node, right node and gap: one tie for a join, and two for an insertion."""

    @property
    def ends(self) -> list[int]:
        return [end for left, right, _ in self.ties for end in (left ^ 1, right)]


def _join(evidence: Evidence, left: Row, right: Row) -> Move:
    (nodes, gaps), at = chained(left, right), len(left.nodes) - 1
    gaps[at] = 0
    gain = fit_gaps(evidence, nodes, gaps, at, at + 1)
    return Move(gain, ((int(nodes[at]), int(nodes[at + 1]), int(gaps[at])),))


def _insert(evidence: Evidence, left: Row, guest: Row, right: Row) -> Move:
    first, last = len(left.nodes) - 1, len(left.nodes) + len(guest.nodes) - 1
    before = row_score(evidence, *chained(left, right), first, first + 1)
    before += row_score(evidence, *guest, 0, len(guest.nodes))
    nodes, gaps = chained(left, guest, right)
    span = evidence.lengths[guest.nodes >> 1].sum() + guest.gaps[:-1].sum()
    spare, trials = max(int(gaps[first] - span), 0), []
    for lead in range(0, spare + 1, max(spare // 6, 300)):
        gaps[first], gaps[last] = lead, spare - lead
        trials.append((row_score(evidence, nodes, gaps, first, last + 1), lead))
    gaps[first], gaps[last] = max(trials)[1], spare - max(trials)[1]
    ties = []
    for at in (first, last):
        fit_gaps(evidence, nodes, gaps, at, at + 1)
        ties.append((int(nodes[at]), int(nodes[at + 1]), int(gaps[at])))
    return Move(row_score(evidence, nodes, gaps, first, last + 1) - before, tuple(ties))


def _trials(rows: list[Row], edges: Edges, homes: np.ndarray) -> Iterator[tuple[Row, ...]]:
    """The surroundings of each join (two rows) and insertion (three) that an edge suggests."""
    pieces, others = np.r_[edges.first, edges.second], np.r_[edges.second, edges.first]
    order = np.lexsort((-np.tile(edges.scores, 2), pieces))
    order = order[homes[pieces[order], 0] != homes[others[order], 0]]
    best = order[np.arange(len(order)) - np.searchsorted(pieces[order], pieces[order]) < _PARTNERS]
    joins, insertions = set(), set()
    for guest, at, host, place in np.hstack([homes[pieces[best]], homes[others[best]]]).tolist():
        guests, hosts = len(rows[guest].nodes), len(rows[host].nodes)
        for own, depth in enumerate((at, guests - 1 - at)):
            for theirs, other_depth in enumerate((place, hosts - 1 - place)):
                if depth + other_depth < 2 * _NEAR_END:
                    joins.add(tuple(sorted([(guest, own), (host, theirs)])))
        if guests <= CONTEXT:
            insertions |= {(guest, host, cut) for cut in (place, place + 1) if 0 < cut < hosts}

    def tip(number: int, end: int) -> Row:
        """A row's last pieces, as it runs towards one of its ends."""
        row, count = rows[number], len(rows[number].nodes)
        return row.part(count - CONTEXT, count) if end else row.part(0, CONTEXT).turned()

    for one, other in sorted(joins):
        yield tip(*one), tip(*other).turned()
    for guest, host, cut in sorted(insertions):
        for row in (rows[guest], rows[guest].turned()):
            yield rows[host].part(cut - CONTEXT, cut), row, rows[host].part(cut, cut + CONTEXT)


def _apply(rows: list[Row], moves: list[Move], homes: np.ndarray) -> list[Row]:
    """Make each move that is the best at all its ends. The others are judged again next round."""
    joins, groups, taken = Joins(rows), DisjointSet(range(len(rows))), set[int]()
    for move in sorted(moves, reverse=True):
        ends = move.ends
        one, other = (int(homes[end >> 1, 0]) for end in ends[:2])
        if taken.isdisjoint(ends) and groups.merge(one, other):
            for tie in move.ties:
                joins.tie(*tie)
        taken.update(ends)
    return joins.rows()


def merge_rows(evidence: Evidence, edges: Edges, rows: list[Row]) -> list[Row]:
    known: dict[tuple[bytes, ...], Move] = {}
    while True:
        homes = np.zeros((len(evidence.lengths), 2), dtype=np.int64)  # row, and place in it
        for number, row in enumerate(rows):
            homes[row.nodes >> 1, 0], homes[row.nodes >> 1, 1] = number, range(len(row.nodes))
        earlier, known = known, {}
        for trial in _trials(rows, edges, homes):
            key = tuple(array.tobytes() for row in trial for array in row)
            judge = _join if len(trial) == 2 else _insert
            known[key] = earlier.get(key) or judge(evidence, *trial)
        moves = [move for move in known.values() if move.gain > JOIN]
        if not moves:
            return rows
        rows = _apply(rows, moves, homes)
