"""Flatten the places where two haplotypes differ to one path.

Two copies of a repeat make the same shapes as two haplotypes. They must stay apart until a greater
k or the mates can tell them apart, so each rule here checks `Graph.copies`. Each returns the edges
to drop, and the graph with their depths added to those of the kept ones.
"""

from dataclasses import replace

import numpy as np

from assemblathon.assemble.graph.graph import ONE_LOCUS, Graph
from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Flags

_MAX_EDGES = 64
_COPY_KMERS = 1000
_MORE_THAN_ONE = 1.3
_READ_KMERS = 70  # k-mers this far apart are counted by different reads


def _is_single(graph: Graph, copies: Floats, kmers: Floats) -> Flags:
    """For bubbles of so many copies and k-mers, whether they and their flanks show one locus.

    A long stretch tells its depth better than a short one, so it has more say. A bubble in doubt
    waits for a later round, when its flanks will be longer.
    """
    entry = graph.entering(graph.copies)[graph.source]
    flank = graph.entering(graph.kmers.astype(np.float64)) / np.maximum(graph.entering(), 1)
    flank = flank[graph.source]
    reads = 0.4 + np.minimum([kmers, flank, flank[::-1]], 1000) / _READ_KMERS
    mean = np.average(np.minimum([copies, entry, entry[::-1]], 2.5), axis=0, weights=reads)
    return mean + np.sqrt(1.5 / (graph.typical_depth() * reads.sum(axis=0))) <= ONE_LOCUS + 0.1


def simple_bubbles(graph: Graph) -> tuple[Flags, Graph]:
    """Edges between the same two nodes: SNPs, indels and microsatellites shorter than k.

    The longer allele stays, as it holds more of the genome; then the deeper; then the first.
    """
    edges = np.arange(len(graph))
    _, bubble, arms = np.unique(
        graph.source * 2 * len(graph) + graph.target, return_inverse=True, return_counts=True
    )
    total = np.bincount(bubble, graph.depth)[bubble]
    copies = np.bincount(bubble, graph.copies)[bubble].astype(np.float64)
    single = _is_single(graph, copies, np.bincount(bubble, graph.kmers)[bubble] / arms[bubble])
    # Arms that differ all along are more often two copies, if a short flank joins them to others.
    shortest = np.full(len(arms), np.inf)
    np.minimum.at(shortest, bubble, graph.kmers)
    joined = (graph.entering()[graph.source] > 1) & (graph.kmers < _COPY_KMERS)
    doubt = graph.entering(joined * graph.copies)[graph.source] > _MORE_THAN_ONE
    single &= (shortest[bubble] < 2 * graph.k) | ~(doubt | doubt[::-1])
    chosen = edges[
        (arms[bubble] > 1)
        & single
        & (graph.source != graph.target)
        & (bubble != bubble[::-1])  # the loop of a hairpin, read both ways
    ]
    credible = np.where(graph.depth >= 0.25 * total, graph.kmers, 0)
    keys = (np.minimum(edges, edges[::-1]), -graph.depth, -credible, bubble)
    chosen = chosen[np.lexsort([key[chosen] for key in keys])]
    first = np.diff(bubble[chosen], prepend=-1) != 0
    dropped, won = np.zeros((2, len(graph)), dtype=bool)
    dropped[chosen[~first]] = won[chosen[first]] = True
    depth = np.where(won, total, graph.depth)
    floor = np.where(won, np.bincount(bubble, graph.floor)[bubble], graph.floor)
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
    """The way whose shallowest edge is deepest."""
    best: dict[int, tuple[float, list[int]]] = {entry: (np.inf, [])}
    for edge in inside:
        floor, way = max(best[earlier] for earlier in graph.before(edge))
        best[edge] = min(floor, graph.depth[edge]) if edge != inside[-1] else floor, [*way, edge]
    return best[inside[-1]][1]


def _bypass(graph: Graph, entry: int, unique_depth: float) -> list[int]:
    """Where one haplotype goes straight on and the other has an insertion from elsewhere in the
    genome, the two edges that lead into and out of the insertion."""
    arms = graph.after(entry)
    for straight, away in (arms, arms[::-1]) if len(arms) == 2 else ():
        exits = graph.after(straight)
        if len(exits) != 1 or len(back := graph.before(exits[0])) != 2:
            continue
        back.remove(straight)
        halves = [straight, away, back[0]]
        if (
            exits[0] not in (entry, graph.twin(entry))
            and graph.copies[exits[0]] <= ONE_LOCUS
            and min(graph.kmers[entry], graph.kmers[exits[0]]) >= graph.k
            and graph.kmers[straight] >= graph.k // 2
            and graph.depth[straight] >= 0.2 * unique_depth
            and graph.depth[halves].max() <= 0.9 * unique_depth
            and graph.kmers[halves].max() <= 10 * graph.k
        ):
            return halves[1:]
    return []


def tangled_bubbles(graph: Graph) -> tuple[Flags, Graph]:
    """Forks after a unique edge that are not simple: overlapping variants, inversions, and
    insertions of a repeat."""
    dropped, touched = np.zeros((2, len(graph)), dtype=bool)
    depth, floor, unique_depth = graph.depth.copy(), graph.floor.copy(), graph.typical_depth()
    unique = graph.copies <= ONE_LOCUS
    forks = unique & (graph.leaving()[graph.target] > 1) & (graph.entering()[graph.target] == 1)
    for entry in np.flatnonzero(forks).tolist():
        inside = _enclosed(graph, entry)
        if inside and unique[inside[-1]] and inside[-1] != graph.twin(entry):
            way, inside = _best_way(graph, entry, inside)[:-1], inside[:-1]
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
