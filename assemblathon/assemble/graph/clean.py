"""Remove the edges that sequencing errors and chimeric reads make: tips, weak edges and debris."""

import numpy as np

from assemblathon.assemble.graph.graph import ONE_LOCUS, Graph
from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Flags


def _best_at_source(graph: Graph, values: Floats) -> Floats:
    """For each edge, the greatest value among the edges that leave the same node."""
    best = np.zeros(2 * len(graph))
    np.maximum.at(best, graph.source, values)
    return best[graph.source]


def tips(graph: Graph, unique_depth: float) -> Flags:
    """Short dead ends beside a better way on. Of tips alone, the one with most counts stays."""
    faint = graph.depth < 0.25 * unique_depth
    short = graph.kmers <= np.where(faint, 4, 2) * graph.k
    tip = short & (graph.leaving()[graph.target] == 0) & (graph.depth < 0.8 * unique_depth)
    merit = np.where(tip, graph.depth * graph.kmers + np.arange(1, len(graph) + 1) * 1e-9, np.inf)
    # A true end, as before a gap in coverage, may be the deeper branch.
    rival = _best_at_source(graph, np.where(tip, 0, graph.depth))
    outdone = (rival == 0) | (graph.depth < 2 * rival)
    return tip & outdone & (merit < _best_at_source(graph, merit))


def weak_edges(graph: Graph, unique_depth: float) -> Flags:
    """Short, shallow edges with a much deeper alternative at both ends."""
    rival = _best_at_source(graph, graph.depth)
    # The errors of a plasmid or of a common repeat recur more often than those of unique sequence.
    ceiling = np.clip(0.02 * rival, 0.15 * unique_depth, 0.35 * unique_depth)
    ceiling = np.maximum(ceiling, min(2.2, 0.3 * unique_depth))
    weak = (graph.depth <= ceiling) & (3 * graph.depth < rival)
    return (graph.kmers <= 2 * graph.k) & weak & weak[::-1]


def debris(graph: Graph) -> Flags:
    """Short, shallow edges that touch no other."""
    free = (graph.leaving()[graph.target] == 0) & (graph.entering()[graph.target] == 1)
    return free & free[::-1] & (graph.kmers <= 2 * graph.k) & (graph.copies < 0.25)


def errors(graph: Graph, unique_depth: float, lengthened: bool) -> Flags:
    """In a `lengthened` graph, a repeat's true branches may be shallow or stop short, since few
    pairs were filled there. Losing one would join one copy's way in to another's way out."""
    tip, weak = tips(graph, unique_depth), weak_edges(graph, unique_depth)
    if lengthened:
        doubtful = (
            (graph.entering(graph.copies)[graph.source] <= ONE_LOCUS)
            | (graph.copies < 0.7)
            | (10 * graph.depth < _best_at_source(graph, graph.depth))
        )
        tip, weak = tip & doubtful, weak & (doubtful | doubtful[::-1])
    return tip | weak | debris(graph)
