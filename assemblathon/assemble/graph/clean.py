"""Remove the edges that sequencing errors and chimeric reads make: tips, weak edges and debris."""

import numpy as np

from assemblathon.assemble.graph.graph import Graph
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
    return (
        tip & (merit < _best_at_source(graph, merit)) & ((rival == 0) | (graph.depth < 2 * rival))
    )


def weak_edges(graph: Graph, unique_depth: float) -> Flags:
    """Short, shallow edges with a much deeper alternative at both ends."""
    ceiling = max(0.15 * unique_depth, min(2.2, 0.3 * unique_depth))
    outdone = 3 * graph.depth < _best_at_source(graph, graph.depth)
    return (graph.kmers <= 2 * graph.k) & (graph.depth <= ceiling) & outdone & outdone[::-1]


def debris(graph: Graph, unique_depth: float) -> Flags:
    """Short, shallow edges that touch no other."""
    free = (graph.leaving()[graph.target] == 0) & (graph.entering()[graph.target] == 1)
    return free & free[::-1] & (graph.kmers <= 2 * graph.k) & (graph.depth < 0.25 * unique_depth)


def errors(graph: Graph, unique_depth: float) -> Flags:
    return tips(graph, unique_depth) | weak_edges(graph, unique_depth) | debris(graph, unique_depth)
