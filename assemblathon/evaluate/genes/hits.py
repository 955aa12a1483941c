"""Where the assembly holds the genes' coding bases."""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.genes.loci import Loci
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums, lowest, overlaps


class ExonHits(NamedTuple):
    """Gapless runs of assembly bases on an exon, by gene, by record, and then along its thread."""

    gene: Ints
    record: Ints
    segment: Ints
    exon: Ints
    q: Ints
    length: Ints
    is_forward: Flags
    """Whether the thread runs along the exon's own haplotype."""
    offset: Ints
    """The needed bases of the gene that lie before the run, on that haplotype."""
    needed: Ints
    """The run's own."""

    def take(self, rows: Ints | slice) -> "ExonHits":
        return ExonHits._make(each[rows] for each in self)


def needed_lengths(loci: Loci) -> Ints:
    return group_sums(loci.part_gene, loci.part_length * loci.part_is_needed, len(loci))


def find_hits(graph: AdjacencyGraph, loci: Loci) -> ExonHits:
    segments = graph.segments
    part_low, low = (
        lowest(loci.part_column, loci.part_length),
        lowest(segments.column, segments.length),
    )
    part, segment, first, end = overlaps(
        part_low, part_low + loci.part_length, low, low + segments.length
    )

    def into(columns: Ints) -> Ints:
        """How far each overlap lies into a signed run of columns."""
        return np.where(columns > 0, first, 1 - end) - columns

    needed, total = loci.part_length * loci.part_is_needed, needed_lengths(loci)
    before = np.cumsum(needed) - needed - (np.cumsum(total) - total)[loci.part_gene]
    hits = ExonHits(
        gene=loci.part_gene[part],
        record=segments.record[segment],
        segment=segment,
        exon=loci.part_exon[part],
        q=segments.q[segment] + into(segments.column[segment]),
        length=end - first,
        is_forward=(segments.column[segment] > 0) == (loci.part_column[part] > 0),
        offset=before[part] + into(loci.part_column[part]) * loci.part_is_needed[part],
        needed=(end - first) * loci.part_is_needed[part],
    )
    return hits.take(np.lexsort((hits.q, hits.record, hits.gene)))
