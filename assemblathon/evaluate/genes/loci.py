"""The truth's genes. Annotations list transcripts, of which one gene may have many: its isoforms,
and its allele on each haplotype."""

from dataclasses import dataclass

import numpy as np

from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import SEPARATOR, Flags, Ints
from assemblathon.sequence.intervals import covered, group_sums, lowest
from assemblathon.truth.features import Features
from assemblathon.truth.regions import columns_of


@dataclass(frozen=True, eq=False)
class Loci:
    """Genes, each with the coding exons of its longest transcript, along the truth."""

    transcript: Ints
    is_shared: Flags
    """Whether both haplotypes have most of it, or the truth has only one."""
    exon_gene: Ints
    exon_start: Ints
    exon_end: Ints

    # The exons again, in parts that each lie in one run of columns.
    part_exon: Ints
    part_column: Ints
    """Signed, so that it reads along the exon."""
    part_length: Ints
    part_is_needed: Flags
    """False for bases that the other haplotype's allele lacks, and so an assembly may."""

    def __len__(self) -> int:
        return len(self.transcript)

    @property
    def part_gene(self) -> Ints:
        return self.exon_gene[self.part_exon]

    def exons_of(self, gene: int) -> slice:
        return slice(*np.searchsorted(self.exon_gene, [gene, gene + 1]).tolist())


def _genes_of(transcript: Ints, edges: Ints, count: int) -> Ints:
    """Number transcripts so that those which share an exon's edge have one number, the least."""
    gene, edge = np.arange(count), np.unique(edges, return_inverse=True)[1]
    while True:
        least = np.full(len(edges), count)
        np.minimum.at(least, edge, gene[transcript])
        if np.array_equal(least[edge], gene[transcript]):
            return gene
        np.minimum.at(gene, transcript, least[edge])


def find_loci(graph: AdjacencyGraph, features: Features) -> Loci:
    """A gene is left out if the truth is unknown in it."""
    genome, count = graph.genome, len(features.names)
    starts, ends, numbers = features.intervals["cds"].T
    transcript = np.maximum(numbers, -1 - numbers)
    order = np.lexsort((starts, numbers < 0, transcript))  # past a circle's origin comes last
    starts, ends, transcript = starts[order], ends[order], transcript[order]

    # An edge is its column, read along the transcript, and whether the exon begins or ends there.
    reverse = features.reverse[transcript]
    first, last = np.where(reverse, [1 - ends, -starts], [starts, ends - 1])
    edges = np.r_[2 * columns_of(genome, first), 2 * columns_of(genome, last) + 1]
    # Where a circle's origin cuts an exon in two, it has no edge.
    at_origin = (genome.sequences.bases[np.abs(np.r_[first - 1, last + 1])] == SEPARATOR) & np.tile(
        np.isin(transcript, transcript[numbers[order] < 0]), 2
    )
    gene = _genes_of(np.tile(transcript, 2)[~at_origin], edges[~at_origin], count)
    coding = group_sums(transcript, ends - starts, count)
    place = np.zeros(count, dtype=np.int64)
    place[transcript] = starts
    ranked = np.lexsort((place, -coding, gene))
    is_chosen = np.zeros(count, dtype=np.bool_)
    is_chosen[ranked[np.diff(gene[ranked], prepend=-1) != 0]] = True

    parts, blocks = genome.split(starts, ends - starts), graph.blocks
    low = lowest(parts.column, parts.length)
    unknown = blocks.start[~blocks.known], (blocks.start + blocks.length)[~blocks.known]
    is_chosen[transcript[parts.run[covered(low, low + parts.length, *unknown) > 0]]] = False

    kept = is_chosen[transcript]
    chosen, exon_gene = np.unique(transcript[kept], return_inverse=True)
    parts = genome.split(starts[kept], (ends - starts)[kept])
    in_both = (parts.partner != 0) | (genome.ploidy == 1)
    shared = group_sums(exon_gene[parts.run], parts.length * in_both, len(chosen))
    is_shared = 2 * shared > coding[chosen]
    return Loci(
        transcript=chosen,
        is_shared=is_shared,
        exon_gene=exon_gene,
        exon_start=starts[kept],
        exon_end=ends[kept],
        part_exon=parts.run,
        part_column=parts.column,
        part_length=parts.length,
        part_is_needed=in_both | ~is_shared[exon_gene[parts.run]],
    )
