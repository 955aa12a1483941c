"""Tell foreign scaffolds by their composition and depth.

Most of an assembly is taken to be the genome that was wanted. Scaffolds that touch in the graph are
judged together, as a *group*, so that the genome's own satellites and odd regions stay.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from assemblathon.assemble.common.layout import Layout, render
from assemblathon.assemble.common.results import Contaminant
from assemblathon.assemble.short.graph import Graph, of_twins
from assemblathon.sequence.arrays import MAD_TO_SD, Floats
from assemblathon.sequence.codes import Bases, C, Flags, G, Ints, N
from assemblathon.sequence.encodings import TwoBit

CONTAMINANT_PREFIX = "contaminant"

# To keep a contaminant costs less than to drop part of the genome, so these are strict. All were
# tuned on our own simulator.
_WINDOW = 2000  # bases, in which each of the 64 trinucleotides comes some dozens of times
_MIN_WINDOWS = 20  # to set the genome's norm, or to be judged by composition alone
_ODD_SDS = 4  # robust SDs from the genome's own windows, at which a window is odd
_MOSTLY_ODD, _NEARLY_ALL_ODD = 0.6, 0.9  # shares of a group's bases
_OTHER_DEPTH = 1.15  # the factor, either way, by which a depth is not the genome's
_FAR_SHALLOWER, _FAR_DEEPER = 0.4, 2.5  # the same for a group of two windows or less
_CAME_LOOSE = 0.5  # of its depth in the first graph, under which a group is a satellite's piece


class Contamination(NamedTuple):
    layout: Layout
    contigs: list[Bases]
    notes: tuple[Contaminant, ...]


def _profiles(bases: TwoBit) -> Floats:
    """For each window, the square roots of its trinucleotides' shares, on both strands.

    The roots give every share the same variance, however common its word is.
    """
    size = min(_WINDOW, len(bases)) - 2  # words in a window
    words = bases[:-2] << 4 | bases[1:-1] << 2 | bases[2:]
    windows = words[: len(words) // size * size].reshape(-1, size)
    counts = np.array([np.bincount(window, minlength=64) for window in windows])
    # To swap a word's ends and then count down from 63 gives its reverse complement.
    counts += counts.reshape(-1, 4, 4, 4).transpose(0, 3, 2, 1).reshape(-1, 64)[:, ::-1]
    return np.sqrt(counts / (2 * size))


def _groups(layout: Layout, graph: Graph) -> Ints:
    """For each edge, a number that it shares with all that it touches or is scaffolded with."""
    count, edges = graph.strands.records, np.arange(len(graph))
    members = [[part.contig for part in scaffold if part.contig < count] for scaffold in layout]
    leaders, followers = np.array([(own[0], edge) for own in members for edge in own]).T
    own = np.minimum(edges, of_twins(edges))
    # The vertices are the edges of one strand, and after them the graph's nodes.
    one = np.r_[leaders, own, own]
    other = np.r_[followers, count + graph.source, count + graph.target]
    vertices = count + 2 * len(graph)
    matrix = coo_array((np.ones(len(one)), (one, other)), shape=(vertices, vertices))
    return connected_components(matrix, directed=False)[1][:count]


def _odd_shares(graph: Graph, group: Ints) -> tuple[Floats, Floats]:
    """Each group's bases, and the share of them that lie in windows of odd composition."""
    count = graph.strands.records
    profiles = [_profiles(graph.strands.record(edge)) for edge in range(count)]
    owner = np.repeat(np.arange(count), [len(profile) for profile in profiles])
    windows, sizes = np.concatenate(profiles), np.minimum(graph.strands.lengths[owner], _WINDOW)
    norm = sizes == _WINDOW  # the windows that say what is usual
    if norm.sum() < max(_MIN_WINDOWS, 0.5 * sizes.sum() / _WINDOW):
        norm = sizes > 0  # the long edges of a broken assembly may all be the contaminant's
    distances = ((windows - np.median(windows[norm], axis=0)) ** 2).sum(axis=1) * sizes
    centre = np.median(distances[norm])
    odd = distances > centre + _ODD_SDS * MAD_TO_SD * np.median(np.abs(distances[norm] - centre))
    bases = np.bincount(group[owner], sizes).astype(np.float64)
    return bases, np.bincount(group[owner], sizes * odd) / bases


def _judge(graph: Graph, group: Ints) -> tuple[Flags, Floats]:
    """Whether each group is foreign, and its depth as a multiple of the genome's.

    It is foreign if most of its windows are odd and its depth is not the genome's, or if it is long
    and nearly all are odd.
    """
    kmers = graph.kmers[: len(group)]

    def mean(values: Floats) -> Floats:
        return np.bincount(group, values[: len(group)] * kmers) / np.bincount(group, kmers)

    bases, odd_share = _odd_shares(graph, group)
    depth = mean(graph.depth) / graph.typical_depth()
    other_depth = (depth > _OTHER_DEPTH) | (depth < 1 / _OTHER_DEPTH)
    telling = (bases > 2 * _WINDOW) | (depth < _FAR_SHALLOWER) | (depth > _FAR_DEEPER)
    foreign = (odd_share > _MOSTLY_ODD) & other_depth & telling
    foreign |= (odd_share > _NEARLY_ALL_ODD) & (bases >= _MIN_WINDOWS * _WINDOW)
    # Few pairs are filled in a satellite, so its pieces come loose, far shallower than they were.
    foreign &= depth >= _CAME_LOOSE * mean(graph.floor)
    if bases[foreign].sum() >= bases.sum() / 2:  # then the premise fails, and nothing can be told
        foreign[:] = False
    return foreign, depth


def separate_contaminants(
    layout: Layout, contigs: list[Bases], graph: Graph
) -> tuple[Layout, Contamination]:
    """The genome's scaffolds, and the foreign ones. The first contigs are the graph's edges."""
    groups = _groups(layout, graph)
    is_foreign, depths = _judge(graph, groups)
    own, foreign, notes = [], [], []
    for scaffold in layout:
        group = groups[min(part.contig for part in scaffold)]
        if not is_foreign[group]:
            own.append(scaffold)
            continue
        foreign.append(scaffold)
        bases, name = render(scaffold, contigs), f"{CONTAMINANT_PREFIX}_{len(foreign)}"
        gc = np.count_nonzero((bases == C) | (bases == G)) / np.count_nonzero(bases != N)
        notes.append(Contaminant(name, len(bases), float(gc), float(depths[group])))
    if not own:
        return layout, Contamination([], contigs, ())
    return own, Contamination(foreign, contigs, tuple(notes))
