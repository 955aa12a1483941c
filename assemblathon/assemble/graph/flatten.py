"""Flatten the places where two haplotypes differ to one path.

Two copies of a repeat make the same shapes as two haplotypes, at twice the depth. They must stay
apart until a greater k or the mates can tell them apart, so each rule here checks the depth.
Each rule returns the edges to drop, and the depths once those have been added to the kept ones.
"""

import numpy as np

from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Flags

ONE_LOCUS = 1.45
"""Up to this multiple of the unique depth, an edge is taken to lie once in the genome."""
_MAX_EDGES = 64


def simple_bubbles(graph: Graph, unique_depth: float) -> tuple[Flags, Floats]:
    """Edges between the same two nodes: SNPs, indels and microsatellites shorter than k.

    The longer allele stays, as it holds more of the genome; then the deeper; then the first.
    """
    edges = np.arange(len(graph))
    _, bubble, arms = np.unique(
        graph.source * 2 * len(graph) + graph.target, return_inverse=True, return_counts=True
    )
    total = np.bincount(bubble, graph.depth)[bubble]
    around = np.maximum(graph.entering(graph.depth)[graph.source], total)
    chosen = edges[
        (arms[bubble] > 1)
        & (np.maximum(around, around[::-1]) <= ONE_LOCUS * unique_depth)
        & (graph.source != graph.target)
        & (bubble != bubble[::-1])  # the loop of a hairpin, read both ways
    ]
    credible = np.where(graph.depth >= 0.25 * total, graph.kmers, 0)
    keys = (np.minimum(edges, edges[::-1]), -graph.depth, -credible, bubble)
    chosen = chosen[np.lexsort([key[chosen] for key in keys])]
    first = np.diff(bubble[chosen], prepend=-1) != 0
    dropped, depth = np.zeros(len(graph), dtype=bool), graph.depth.copy()
    dropped[chosen[~first]] = True
    winners = chosen[first]
    depth[winners] = total[winners]
    return dropped, depth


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
            and graph.depth[exits[0]] <= ONE_LOCUS * unique_depth
            and min(graph.kmers[entry], graph.kmers[exits[0]]) >= graph.k
            and graph.kmers[straight] >= graph.k // 2
            and graph.depth[straight] >= 0.2 * unique_depth
            and graph.depth[halves].max() <= 0.9 * unique_depth
            and graph.kmers[halves].max() <= 10 * graph.k
        ):
            return halves[1:]
    return []


def tangled_bubbles(graph: Graph, unique_depth: float) -> tuple[Flags, Floats]:
    """Forks after a unique edge that are not simple: overlapping variants, inversions, and
    insertions of a repeat."""
    dropped, depth = np.zeros(len(graph), dtype=bool), graph.depth.copy()
    touched = np.zeros(len(graph), dtype=bool)
    unique = graph.depth <= ONE_LOCUS * unique_depth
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
            dropped[losers] = True
    return dropped, depth
