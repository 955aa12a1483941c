"""Remove the edges that sequencing errors and chimeric reads make: tips, weak edges and debris.

One wrong base makes up to k wrong k-mers, which few reads have. Near a read's end they are a *tip*,
a short dead end; further in, a *weak edge* that leaves the true path and comes back.
"""

import numpy as np

from assemblathon.assemble.short.graph import ONE_HAPLOTYPE, ONE_LOCUS, Graph, of_twins
from assemblathon.sequence.arrays import Floats
from assemblathon.sequence.codes import Flags

# Depths are shares of a unique k-mer's, where one haplotype alone has 0.5, and lengths are
# multiples of k. Looser limits remove true alleles, and tighter ones leave errors that cut contigs.
# All were tuned on our own simulator.
_FAINT = 0.25  # half of what an allele has
_SHORT, _FAINT_SHORT = 2, 4  # two errors near each other; and longer if the edge is faint as well
_DEEPEST_TIP = 0.8  # a dead end of nearly full depth is true sequence, whatever lies beside it
_TRUE_END = 2  # times the depth of the way on, from which a tip is taken for the true sequence

# The errors of a plasmid or of a common repeat recur more often than those of unique sequence. So a
# weak edge's ceiling is a share of its rival's depth, held between two limits.
_ERROR_RATE, _LEAST_CEILING, _MOST_CEILING = 0.02, 0.15, 0.35
# With thin reads the ceiling is at least the lesser of these: a count, and a share of the depth.
_SEEN_TWICE, _THIN_CEILING = 2.2, 0.3
_OUTNUMBERED = 3  # times its own depth, that a weak edge's rival must have
_FAR_OUTNUMBERED = 10  # the same, for an edge that may be a repeat's true branch


def _best_at_source(graph: Graph, values: Floats) -> Floats:
    """For each edge, the greatest value among the edges that leave the same node."""
    best = np.zeros(2 * len(graph))
    np.maximum.at(best, graph.source, values)
    return best[graph.source]


def tips(graph: Graph, unique_depth: float) -> Flags:
    """Short dead ends beside a better way on. Of tips alone, the one with most counts stays."""
    faint = graph.depth < _FAINT * unique_depth
    short = graph.kmers <= np.where(faint, _FAINT_SHORT, _SHORT) * graph.k
    tip = short & (graph.leaving()[graph.target] == 0) & (graph.depth < _DEEPEST_TIP * unique_depth)
    tie_break = np.arange(1, len(graph) + 1) * 1e-9  # the later edge stays
    merit = np.where(tip, graph.depth * graph.kmers + tie_break, np.inf)
    # A true end, as before a gap in coverage, may be the deeper branch.
    rival = _best_at_source(graph, np.where(tip, 0, graph.depth))
    outdone = (rival == 0) | (graph.depth < _TRUE_END * rival)
    return tip & outdone & (merit < _best_at_source(graph, merit))


def weak_edges(graph: Graph, unique_depth: float) -> Flags:
    """Short, shallow edges with a much deeper alternative at both ends."""
    rival = _best_at_source(graph, graph.depth)
    ceiling = np.clip(
        _ERROR_RATE * rival, _LEAST_CEILING * unique_depth, _MOST_CEILING * unique_depth
    )
    ceiling = np.maximum(ceiling, min(_SEEN_TWICE, _THIN_CEILING * unique_depth))
    weak = (graph.depth <= ceiling) & (_OUTNUMBERED * graph.depth < rival)
    return (graph.kmers <= _SHORT * graph.k) & weak & of_twins(weak)


def debris(graph: Graph) -> Flags:
    """Short, shallow edges that touch no other."""
    free = (graph.leaving()[graph.target] == 0) & (graph.entering()[graph.target] == 1)
    return free & of_twins(free) & (graph.kmers <= _SHORT * graph.k) & (graph.copy_number < _FAINT)


def errors(graph: Graph, unique_depth: float, lengthened: bool) -> Flags:
    """The edges to drop.

    In a `lengthened` graph, a repeat's true branches may be shallow or stop short, since few pairs
    were filled there. Losing one would join one copy's way in to another's way out. So there an
    edge goes only if it leaves no repeat, or is too shallow to be a copy's.
    """
    tip, weak = tips(graph, unique_depth), weak_edges(graph, unique_depth)
    if lengthened:
        doubtful = (
            (graph.entering(graph.copy_number)[graph.source] <= ONE_LOCUS)
            | (graph.copy_number < ONE_HAPLOTYPE)
            | (_FAR_OUTNUMBERED * graph.depth < _best_at_source(graph, graph.depth))
        )
        tip, weak = tip & doubtful, weak & (doubtful | of_twins(doubtful))
    return tip | weak | debris(graph)
