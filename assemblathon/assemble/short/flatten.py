"""Flatten the places where two haplotypes differ to one path.

Two copies of a repeat make the same shapes as two haplotypes. They must stay apart until a greater
k or the mates can tell them apart, so each rule here checks `Graph.copy_number`. Each returns the
edges to drop, and the graph with their depths added to those of the kept ones.
"""

from dataclasses import replace

import numpy as np

from assemblathon.assemble.short.graph import ONE_LOCUS, Graph, of_twins
from assemblathon.sequence.arrays import Floats
from assemblathon.sequence.codes import Flags, Ints

# To flatten too eagerly makes mosaics of a repeat's copies, and too shyly leaves contigs short. All
# these were tuned on our own simulator.

# A bubble's copy number is the mean of its own and its two flanks', weighed by the reads behind
# each.
_READ_KMERS = 70  # k-mers this far apart are counted by different reads
_LEAST_WEIGHT, _MOST_KMERS = 0.4, 1000  # so that no edge has no say, or all of it
_MOST_COPY_NUMBER = 2.5  # a flank in a common repeat says no more than one in a rare one
_DISPERSION = 1.5  # the variance of a depth, as a multiple of Poisson's
_ERROR_ALLOWANCE = 0.1  # the mean and its standard error may pass `ONE_LOCUS` by so much

_SHORT_FLANK = 1000  # k-mers; a flank so short may be a repeat that only looks shallow
_MORE_THAN_ONE = 1.3  # the copy number at which such a flank casts doubt
_CREDIBLE_SHARE = 0.25  # of a bubble's depth; a shallower arm does not win by being longer
_MAX_EDGES = 64  # of a tangle, which bounds the time; a larger one is a repeat's

# At an insertion in one haplotype, each of the ways has about half the unique depth.
_LEAST_HALF, _MOST_HALF = 0.2, 0.9
_LONGEST_WAY = 10  # times k; an edge into or out of the insertion is little more than a junction


def _is_single(graph: Graph, copy_number: Floats, kmers: Floats) -> Flags:
    """For bubbles of some copy number and length, whether they and their flanks show one locus.

    A long edge tells its depth better than a short one, so it has more say. A bubble in doubt waits
    for a later round, when its flanks will be longer.
    """
    entry = graph.entering(graph.copy_number)[graph.source]
    flank = graph.entering(graph.kmers.astype(np.float64)) / np.maximum(graph.entering(), 1)
    flank = flank[graph.source]
    reads = _LEAST_WEIGHT + np.minimum([kmers, flank, of_twins(flank)], _MOST_KMERS) / _READ_KMERS
    estimates = np.minimum([copy_number, entry, of_twins(entry)], _MOST_COPY_NUMBER)
    mean = np.average(estimates, axis=0, weights=reads)
    error = np.sqrt(_DISPERSION / (graph.typical_depth() * reads.sum(axis=0)))
    return mean + error <= ONE_LOCUS + _ERROR_ALLOWANCE


def _may_be_two_loci(graph: Graph, bubble: Ints) -> Flags:
    """A SNP's arms have k k-mers. Arms that differ all along are more often two copies of a repeat,
    if a short flank joins them to others."""
    shortest_arm = np.full(bubble.max(initial=0) + 1, np.inf)
    np.minimum.at(shortest_arm, bubble, graph.kmers)
    short_merger = (graph.entering()[graph.source] > 1) & (graph.kmers < _SHORT_FLANK)
    doubt = graph.entering(short_merger * graph.copy_number)[graph.source] > _MORE_THAN_ONE
    return (shortest_arm[bubble] >= 2 * graph.k) & (doubt | of_twins(doubt))


def simple_bubbles(graph: Graph) -> tuple[Flags, Graph]:
    """Edges between the same two nodes: SNPs, indels and microsatellites shorter than k.

    The longer allele stays, as it holds more of the genome; then the deeper; then the first.
    """
    edges = np.arange(len(graph))
    # Each edge is an arm of the bubble that its two nodes name, even if it is the only one.
    bubble = np.unique(graph.source * 2 * len(graph) + graph.target, return_inverse=True)[1]

    def over_arms(values: np.ndarray | None) -> Floats:
        return np.bincount(bubble, values)[bubble].astype(np.float64)

    arms, total = over_arms(None), over_arms(graph.depth)
    chosen = edges[
        (arms > 1)
        & _is_single(graph, over_arms(graph.copy_number), over_arms(graph.kmers) / arms)
        & ~_may_be_two_loci(graph, bubble)
        & (graph.source != graph.target)
        & (bubble != of_twins(bubble))  # the loop of a hairpin, read both ways
    ]
    credible_length = np.where(graph.depth >= _CREDIBLE_SHARE * total, graph.kmers, 0)
    keys = (np.minimum(edges, of_twins(edges)), -graph.depth, -credible_length, bubble)
    chosen = chosen[np.lexsort([key[chosen] for key in keys])]
    first = np.diff(bubble[chosen], prepend=-1) != 0
    dropped, won = np.zeros((2, len(graph)), dtype=bool)
    dropped[chosen[~first]] = won[chosen[first]] = True
    depth = np.where(won, total, graph.depth)
    floor = np.where(won, over_arms(graph.floor), graph.floor)
    return dropped, replace(graph, depth=depth, floor=floor)


def _enclosed(graph: Graph, entry: int) -> list[int] | None:
    """The edges from `entry` to the one edge where all its ways meet again, in walking order.

    None if the ways loop, or are joined from outside. The last of the list is that exit.
    """
    order, ready, waiting = list[int](), [entry], set[int]()
    while ready and len(order) < _MAX_EDGES:
        edge = ready.pop()
        order.append(edge)
        if len(order) > 1 and not ready and not waiting:
            return order[1:]
        for other in graph.after(edge):
            if other == entry:
                return None
            waiting.add(other)
            if all(earlier in order for earlier in graph.before(other)):
                waiting.remove(other)
                ready.append(other)
        if not graph.after(edge):
            return None
    return None


def _best_way(graph: Graph, entry: int, inside: list[int]) -> list[int]:
    """The way whose shallowest edge is deepest, without the exit that all ways share."""
    *inner, way_out = inside
    best: dict[int, tuple[float, list[int]]] = {entry: (np.inf, [])}
    for edge in inner:
        least_depth, way = max(best[earlier] for earlier in graph.before(edge))
        best[edge] = min(least_depth, graph.depth[edge]), [*way, edge]
    _, way = max(best[earlier] for earlier in graph.before(way_out))
    return way


def _bypass(graph: Graph, entry: int, unique_depth: float) -> list[int]:
    """Where one haplotype goes straight on and the other has an insertion from elsewhere in the
    genome, the two edges that lead into and out of the insertion.

        entry ──► straight ─────────────────────► exit
              └─► away ──► (a repeat) ──► back ─┘
    """
    arms = graph.after(entry)
    for straight, away in (arms, arms[::-1]) if len(arms) == 2 else ():
        exits = graph.after(straight)
        if len(exits) != 1 or len(back := graph.before(exits[0])) != 2:
            continue
        back.remove(straight)
        halves = [straight, away, back[0]]
        if (
            exits[0] not in (entry, graph.twin(entry))
            and graph.copy_number[exits[0]] <= ONE_LOCUS
            and min(graph.kmers[entry], graph.kmers[exits[0]]) >= graph.k
            and graph.kmers[straight] >= graph.k // 2
            and graph.depth[straight] >= _LEAST_HALF * unique_depth
            and graph.depth[halves].max() <= _MOST_HALF * unique_depth
            and graph.kmers[halves].max() <= _LONGEST_WAY * graph.k
        ):
            return halves[1:]
    return []


def tangled_bubbles(graph: Graph) -> tuple[Flags, Graph]:
    """Forks after a unique edge that are not simple: overlapping variants, inversions, and
    insertions of a repeat."""
    dropped, touched = np.zeros((2, len(graph)), dtype=bool)
    depth, floor, unique_depth = graph.depth.copy(), graph.floor.copy(), graph.typical_depth()
    unique = graph.copy_number <= ONE_LOCUS
    forks = unique & (graph.leaving()[graph.target] > 1) & (graph.entering()[graph.target] == 1)
    for entry in np.flatnonzero(forks).tolist():
        inside = _enclosed(graph, entry)
        if inside and unique[inside[-1]] and inside[-1] != graph.twin(entry):
            way, inside = _best_way(graph, entry, inside), inside[:-1]
            losers = [e for e in inside if e not in way and graph.twin(e) not in way]
        else:
            losers = _bypass(graph, entry, unique_depth)
            way, inside = [e for e in graph.after(entry) if e not in losers], graph.after(entry)
        if losers and not touched[inside + losers].any():
            for edge in inside + losers:
                touched[[edge, graph.twin(edge)]] = True
            for edge in way:
                depth[[edge, graph.twin(edge)]] = max(depth[edge], graph.depth[entry])
                floor[[edge, graph.twin(edge)]] = graph.floor[entry]
            dropped[losers] = True
    return dropped, replace(graph, depth=depth, floor=floor)
