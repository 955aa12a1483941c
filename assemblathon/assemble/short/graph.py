"""The unipath graph: edges are sequences, and nodes are the k - 1 bases by which they overlap."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.common.work_folder import Arrays
from assemblathon.assemble.short.walks import Walks, spell
from assemblathon.sequence.arrays import Floats, Ids, weighted_median
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.kmers import kmer_keys
from assemblathon.sequence.sequences import MARGIN
from assemblathon.sequence.strands import Strands, from_bases, from_text
from assemblathon.support.jit import lean_kernel

# Each lies a little under halfway between two whole cases, since `copy_number` errs low. Both were
# tuned on our own simulator.
ONE_LOCUS = 1.45
"""Up to this copy number, an edge is taken to lie once in the genome."""
ONE_HAPLOTYPE = 0.7
"""Under this copy number, an edge is taken to be in just one of two haplotypes."""


def of_twins(values: np.ndarray) -> np.ndarray:
    """For each edge, its twin's value. What holds at a twin's source holds at the edge's target."""
    return values[::-1]


class Walkable(NamedTuple):
    """What a kernel needs of a graph."""

    k: int
    strands: Strands
    successors: Ids
    """For each edge, the edge that follows it with each of the four bases, or -1."""


@dataclass(frozen=True, eq=False)
class Graph:
    """Every array covers both strands of each edge, numbered as in `Strands`."""

    k: int
    strands: Strands
    depth: Floats
    """The mean count of an edge's k-mers."""
    floor: Floats
    """The least depth that any part of an edge had in the first graph, where unique is 1."""
    source: Ints
    """The node that an edge leaves. Nodes are numbered below `2 * len(graph)`."""
    target: Ints

    def __len__(self) -> int:
        return len(self.source)

    @cached_property
    def kmers(self) -> Ints:
        """Each edge's length in k-mers, which is how many bases it adds to a walk."""
        return self.strands.lengths - self.k + 1

    @cached_property
    def copy_number(self) -> Floats:
        """How often a haplotype has an edge, on average: 0.5 for an allele, 2 for a duplication.

        Both estimates err low: the depth since few pairs are filled in a repeat, and the floor
        since it is the least of many.
        """
        return np.maximum(self.floor, self.depth / (self.typical_depth() or 1))

    @cached_property
    def walkable(self) -> Walkable:
        exits = np.full((2 * len(self), 4), -1, dtype=np.int32)
        first = self.strands.text[self.strands.starts + self.k - 1]
        exits[self.source, first] = np.arange(len(self))
        return Walkable(self.k, self.strands, exits[self.target])

    def after(self, edge: int) -> list[int]:
        return [other for other in self.walkable.successors[edge].tolist() if other >= 0]

    def before(self, edge: int) -> list[int]:
        return [self.twin(other) for other in self.after(self.twin(edge))]

    def twin(self, edge: int) -> int:
        return len(self) - 1 - edge

    def leaving(self, weights: Floats | None = None) -> np.ndarray:
        """For each node, the number or summed weight of the edges that leave it."""
        return np.bincount(self.source, weights, minlength=2 * len(self))

    def entering(self, weights: Floats | None = None) -> np.ndarray:
        return np.bincount(self.target, weights, minlength=2 * len(self))

    def typical_depth(self) -> float:
        """The depth of the median k-mer, which in a flattened graph is that of a unique one."""
        return weighted_median(self.depth, self.kmers)

    def as_arrays(self) -> Arrays:
        count = self.strands.records
        lengths = self.strands.lengths[:count]
        bases = self.strands.text[MARGIN : MARGIN + lengths.sum()]
        weights = {"depth": self.depth[:count], "floor": self.floor[:count]}
        return {"k": self.k, "bases": bases, "lengths": lengths, **weights}


def from_arrays(arrays: Arrays) -> Graph:
    strands = from_bases(arrays["bases"], arrays["lengths"])
    return connect(int(arrays["k"]), strands, arrays["depth"], arrays["floor"])


def connect(k: int, strands: Strands, depth: Floats, floor: Floats) -> Graph:
    """The graph of sequences that share no k-mer, from the weights of their first strands."""
    ends = np.r_[strands.starts, strands.ends - (k - 1)]
    nodes = np.unique(kmer_keys(strands.text, ends, k - 1), return_inverse=True)[1]
    source, target = np.split(nodes, 2)
    return Graph(k, strands, np.r_[depth, depth[::-1]], np.r_[floor, floor[::-1]], source, target)


def spelled_graph(graph: Graph, walks: Walks, k: int, depth: Floats) -> Graph:
    """The graph whose edges are the given walks through another."""
    text, bounds = spell(graph.strands, graph.k, walks)
    floor = np.minimum.reduceat(graph.floor[walks.edges], walks.bounds[:-1])
    return connect(k, from_text(text, bounds[:-1], bounds[1:]), depth, floor)


@lean_kernel
def _chain(following: Ints, heads: Ints, done: Flags, edges: Ids, bounds: Ints) -> int:
    """List the unbranched chains from each head that is not yet done, on one strand each."""
    filled = count = 0
    for edge in heads:
        if done[edge]:
            continue
        while edge >= 0 and not done[edge]:
            done[edge] = done[len(done) - 1 - edge] = True
            edges[filled] = edge
            filled, edge = filled + 1, following[edge]
        count += 1
        bounds[count] = filled
    return count


def compact(graph: Graph, dropped: Flags | None = None) -> Graph:
    """Drop edges, with their twins, and merge the rest wherever no branch separates them."""
    done = np.zeros(len(graph), dtype=bool) if dropped is None else dropped | of_twins(dropped)
    kept = np.flatnonzero(~done)
    source, target, nodes = graph.source[kept], graph.target[kept], 2 * len(graph)
    leaving, entering = (np.bincount(side, minlength=nodes) for side in (source, target))
    plain = (leaving == 1) & (entering == 1)
    exits = np.full(nodes, -1)
    exits[source] = kept
    following = np.where(plain[graph.target], exits[graph.target], -1)
    # An edge that turns back onto its own twin starts a chain too. Any left after those are rings.
    starts = ~plain[source] | (following[graph.strands.twin(kept)] == kept)
    edges, bounds = np.empty(len(kept) // 2, np.int32), np.zeros(len(kept) // 2 + 1, np.int64)
    count = _chain(following, np.r_[kept[starts], kept], done, edges, bounds)
    bounds = bounds[: count + 1]
    chain = np.repeat(np.arange(count), np.diff(bounds))
    kmers = np.bincount(chain, graph.kmers[edges], count)
    counts = np.bincount(chain, (graph.depth * graph.kmers)[edges], count)
    lengths = (kmers + graph.k - 1).astype(np.int32)
    walks = Walks(edges, bounds, np.zeros(count, dtype=np.int32), lengths)
    return spelled_graph(graph, walks, graph.k, counts / kmers)
