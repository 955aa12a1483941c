"""Tell foreign scaffolds by their composition and depth.

Most of an assembly is taken to be the genome that was wanted. Scaffolds that touch in the graph are
judged together, so that the genome's own satellites and islands stay.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from assemblathon.assemble.graph.graph import Graph
from assemblathon.assemble.layout import Layout
from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Bases, Ints

_WINDOW = 2000
_MIN_WINDOWS = 20
_ODD = 4  # robust SDs from the genome's own windows
_OTHER_DEPTH = 1.15


@dataclass(frozen=True)
class Verdict:
    foreign: bool
    depth: float
    """As a multiple of the genome's."""


def _profiles(bases: Bases) -> Floats:
    """For each window, the square roots of its trinucleotides' shares, on both strands."""
    size = min(_WINDOW, len(bases))
    words = (bases[:-2] << 4 | bases[1:-1] << 2 | bases[2:])[
        : (len(bases) - 2) // (size - 2) * (size - 2)
    ]
    counts = np.array([np.bincount(window, minlength=64) for window in words.reshape(-1, size - 2)])
    counts += counts.reshape(-1, 4, 4, 4).transpose(0, 3, 2, 1).reshape(-1, 64)[:, ::-1]
    return np.sqrt(counts / (2 * size - 4))


def _groups(layout: Layout, graph: Graph) -> Ints:
    """For each edge, a number that it shares with all that it touches or is scaffolded with."""
    count, edges = graph.strands.records, np.arange(len(graph))
    rows = [[part.contig for part in scaffold if part.contig < count] for scaffold in layout]
    ties = np.array([(row[0], edge) for row in rows for edge in row]).T
    own = np.minimum(edges, edges[::-1])
    one, other = (
        np.r_[ties[0], own, own],
        np.r_[ties[1], count + graph.source, count + graph.target],
    )
    matrix = coo_array((np.ones(len(one)), (one, other)), shape=(5 * count, 5 * count))
    return connected_components(matrix, directed=False)[1][:count]


def judge(layout: Layout, graph: Graph) -> list[Verdict]:
    """A group is foreign if most of its windows are odd and its depth is not the genome's, or if
    it is long and nearly all are odd."""
    count, group = graph.strands.records, _groups(layout, graph)
    profiles = [_profiles(graph.strands.record(edge)) for edge in range(count)]
    owner = np.repeat(np.arange(count), [len(profile) for profile in profiles])
    windows, sizes = np.concatenate(profiles), np.minimum(graph.strands.lengths[owner], _WINDOW)
    full = sizes == _WINDOW
    if full.sum() < max(_MIN_WINDOWS, 0.5 * sizes.sum() / _WINDOW):
        full = sizes > 0  # the long edges of a broken assembly may all be the contaminant's
    distances = ((windows - np.median(windows[full], axis=0)) ** 2).sum(axis=1) * sizes
    centre = np.median(distances[full])
    odd = distances > centre + _ODD * 1.4826 * np.median(np.abs(distances[full] - centre))
    bases = np.bincount(group[owner], sizes)
    share = np.bincount(group[owner], sizes * odd) / bases
    kmers = graph.kmers[:count]
    depth = np.bincount(group, graph.depth[:count] * kmers) / np.bincount(group, kmers)
    depth /= graph.typical_depth()
    other_depth = np.abs(np.log(np.maximum(depth, 1e-3))) > np.log(_OTHER_DEPTH)
    foreign = (
        (share > 0.6) & other_depth & ((bases > 2 * _WINDOW) | (depth < 0.4) | (depth > 2.5))
    ) | ((share > 0.9) & (bases >= _MIN_WINDOWS * _WINDOW))
    # Few pairs are filled in a satellite, so its pieces come loose, far shallower than they were.
    foreign &= depth >= 0.5 * np.bincount(group, graph.floor[:count] * kmers) / np.bincount(
        group, kmers
    )
    foreign &= bases[foreign].sum() < 0.5 * bases.sum()
    homes = [group[min(part.contig for part in scaffold)] for scaffold in layout]
    return [Verdict(bool(foreign[home]), float(depth[home])) for home in homes]
