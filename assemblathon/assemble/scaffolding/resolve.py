"""Cross the repeat between two unique edges by the walk that their reads' mates support.

The mates of reads in the two flanks come from this copy of the repeat alone. A walk pays for each
of its short k-mers that those mates lack, and for missing the measured length of the gap.
"""

import heapq
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.short.graph import Graph
from assemblathon.reads.graded import Reads
from assemblathon.sequence.intervals import ranges
from assemblathon.sequence.kmers import Keys, kmer_keys

# Costs are roughly negative log likelihoods. All these were tuned on our own simulator.
_K = 25  # short, so that thin mates still cover a copy's k-mers
_RARITY = np.array([6, 2.5, 1, 0]) / _K  # for a k-mer seen 0, 1, 2 or more times; a base is in k
_MAX_STATES = 20_000  # bounds the time in a satellite, whose gap then stays for patching
_MARGIN = 3.0  # by which a walk must beat one with other turns of a loop
_BORNE_OUT = 3.0  # a walk that costs less is one that the reads bear out all along
_SDS, _LENGTH_SLACK = 4, 30  # a walk's length must be within so many SDs and bases of the gap's
_ALLELE = 600  # by how much an indel in one haplotype may have shifted a gap's estimate
_TAIL_SLOPE = 2  # for each SD; far from the estimate the cost is linear, for the same reason


class _Step(NamedTuple):
    """A walk so far, known by its k-mers after the left flank and by its last edge."""

    length: int
    edge: int


class _State(NamedTuple):
    cost: float
    before: _Step | None


class _Walk(NamedTuple):
    cost: float
    length: int
    edges: list[int]


def _distances(graph: Graph, goal: int, limit: int) -> dict[int, int]:
    """For each edge within reach, the fewest k-mers between its end and the start of `goal`."""
    found: dict[int, int] = {}
    queue = [(0, edge) for edge in graph.before(goal)]
    while queue and len(found) < _MAX_STATES:
        distance, edge = heapq.heappop(queue)
        if edge not in found:
            found[edge] = distance
            if (distance := distance + int(graph.kmers[edge])) <= limit:
                for earlier in graph.before(edge):
                    heapq.heappush(queue, (distance, earlier))
    return found


class _Costs(dict[int, float]):
    """What each edge costs, worked out when it is first asked for."""

    def __init__(self, graph: Graph, reads: Reads) -> None:
        self._graph, self._k = graph, min(_K, graph.k)
        sizes = np.maximum(reads.lengths - self._k + 1, 0)
        self._seen: Keys = np.sort(kmer_keys(reads.text, ranges(reads.bounds[:-1], sizes), self._k))

    def __missing__(self, edge: int) -> float:
        strands, kmers = self._graph.strands, self._graph.kmers[edge]
        keys = kmer_keys(strands.text, strands.ends[edge] - self._k - np.arange(kmers), self._k)
        counts = np.searchsorted(self._seen, keys, "right") - np.searchsorted(self._seen, keys)
        self[edge] = float(_RARITY.take(counts, mode="clip").sum())
        return self[edge]


def _walks(graph: Graph, left: int, right: int, limit: int, reads: Reads) -> list[_Walk]:
    """The cheapest walk to each edge before `right`, of each length up to `limit` k-mers.

    Every step lengthens a walk, so taking the shortest first settles each before it is extended.
    """
    remaining = _distances(graph, right, limit)
    if left not in remaining:
        return []
    costs, start = _Costs(graph, reads), _Step(0, left)
    states, queue, arrivals = {start: _State(0, None)}, [start], []
    while queue:
        if len(states) > _MAX_STATES:
            return []
        here = heapq.heappop(queue)
        for following in graph.after(here.edge):
            if following == right:
                arrivals.append(here)
            length = here.length + int(graph.kmers[following])
            if following in remaining and length + remaining[following] <= limit:
                there, cost = _Step(length, following), states[here].cost + costs[following]
                if there not in states:
                    heapq.heappush(queue, there)
                if there not in states or cost < states[there].cost:
                    states[there] = _State(cost, here)
    walks = []
    for arrival in arrivals:
        edges, step = [], arrival
        while before := states[step].before:
            edges.append(step.edge)
            step = before
        walks.append(_Walk(states[arrival].cost, arrival.length, edges[::-1]))
    return walks


def best_walk(
    graph: Graph, left: int, right: int, gap: int, sd: float, reads: Reads
) -> list[int] | None:
    """The edges between two, or None if no walk fits, or if the turns of a loop cannot be told."""
    wanted, tolerance = gap + graph.k - 1, _SDS * sd + _LENGTH_SLACK

    def total(walk: _Walk) -> float:
        sds = abs(walk.length - wanted) / sd
        return walk.cost + min(sds**2 / 2, sds * _TAIL_SLOPE)

    walks = _walks(graph, left, right, round(wanted + tolerance + _ALLELE), reads)
    if not walks:
        return None
    best, *rivals = sorted(walks, key=lambda walk: (total(walk), walk))
    # A walk that the reads bear out all along may be the other haplotype's length.
    if abs(best.length - wanted) > tolerance + (_ALLELE if best.cost < _BORNE_OUT else 0):
        return None
    for rival in rivals:
        same_loop = set(best.edges) <= set(rival.edges) or set(rival.edges) <= set(best.edges)
        if total(rival) < total(best) + _MARGIN and rival.length != best.length and same_loop:
            return None
    return best.edges
