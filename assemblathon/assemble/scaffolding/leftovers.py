"""Leave out the edges that scaffolds have no use for: repeats that they hold, and alleles."""

import numpy as np

from assemblathon.assemble.common.layout import Layout, Part
from assemblathon.assemble.short.graph import ONE_HAPLOTYPE, Graph
from assemblathon.sequence.codes import Bases
from assemblathon.sequence.encodings import TwoBit, other_strand, to_two_bit
from assemblathon.sequence.kmers import NO_KMER, Keys, kmer_keys

MIN_CONTIG = 200
"""A shorter scaffold is not written. GenBank takes none either."""

# Tuned on our own simulator.
_K = 25  # of the words by which an allele is seen to be in the scaffolds already
_STRIDE = 8  # the scaffolds' words are sampled, to save memory
_LONGEST_TANDEM = 1000  # a longer edge is kept, even if it is one word over and over


def _keys(bases: TwoBit, stride: int) -> Keys:
    return kmer_keys(bases, np.arange(0, len(bases) - _K + 1, stride), _K)


def _is_tandem(bases: TwoBit) -> bool:
    """Whether a short edge is mostly turns of one loop, whose number means nothing."""
    return len(bases) < _LONGEST_TANDEM and 2 * len(np.unique(_keys(bases, 1))) < len(bases) - _K


def _own_bases(part: Part, graph: Graph, allele: bool) -> Part:
    """An edge without the overlaps that belong to its neighbours, or in a ring to its start."""
    if graph.after(part.contig) == graph.before(part.contig) == [part.contig]:
        return part._replace(end=min(part.end, part.start + int(graph.kmers[part.contig])))

    def overlap(edge: int) -> int:
        """What the end of an oriented edge shares with an edge that is written with it."""
        after = graph.after(edge)
        shared = bool(after) and edge not in after and (allele or len(graph.before(after[0])) == 1)
        return graph.k - 1 if shared else 0

    head = overlap(graph.twin(part.contig)) if part.start == 0 else 0
    tail = overlap(part.contig) if part.end == graph.strands.lengths[part.contig] else 0
    return part._replace(start=part.start + head, end=part.end - tail)


def without_leftovers(
    layout: Layout, graph: Graph, walked: set[int], patches: list[Bases]
) -> Layout:
    """An edge that stands alone stays if both haplotypes have it, or if its sequence is new."""
    count = graph.strands.records
    kept: Layout = []
    doubtful: Layout = []
    for scaffold in layout:
        edges = [part for part in scaffold if part.contig < count]
        contig = edges[0].contig
        allele = graph.copy_number[contig] < ONE_HAPLOTYPE
        if len(edges) == 1 and contig in walked:
            continue
        if len(edges) == 1 and _is_tandem(graph.strands.record(contig)):
            continue
        if len(scaffold) == 1:
            scaffold = [_own_bases(scaffold[0], graph, allele)]
        if sum(part.length for part in scaffold) >= MIN_CONTIG:
            (doubtful if len(edges) == 1 and allele else kept).append(scaffold)
    if not doubtful:
        return kept

    def bases(part: Part) -> TwoBit:
        if part.contig >= count:
            return to_two_bit(patches[part.contig - count])
        return graph.strands.record(part.contig)[part.start : part.end]

    sampled = [_keys(bases(part), _STRIDE) for scaffold in kept for part in scaffold]
    known = np.sort(np.concatenate([*sampled, np.array([NO_KMER])]))  # which ends every search
    for scaffold in doubtful:
        own = bases(max(scaffold, key=lambda part: part.length))
        keys = np.r_[_keys(own, 1), _keys(other_strand(own), 1)]
        held = np.count_nonzero(known[np.searchsorted(known, keys)] == keys) * _STRIDE
        if held < len(own) / 2:
            kept.append(scaffold)
    return kept
