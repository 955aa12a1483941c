"""Read one record's copies of a gene, and translate them. This is for the few genes that an error
touches, so it is plain Python."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assemblathon.align.rules import SHORT_STEP_BACK, SMALL_INDEL
from assemblathon.evaluate.genes.hits import ExonHits
from assemblathon.evaluate.genes.loci import Loci
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import Bases, letters, reverse_complement, signed_stretch

OPEN, FRAMESHIFT, NEW_STOP, UNCALLED, NOT_WHOLE = range(5)
CAUSES = ("", "frameshift", "new stop", "uncalled bases", "not whole in one record")

_STOPS = (b"TAA", b"TAG", b"TGA")


class _Hit(NamedTuple):
    """A row of `ExonHits`, with `q` signed so that it reads along the exon."""

    row: int
    exon: int
    q: int
    length: int
    offset: int
    needed: int


def _in_order(hits: ExonHits) -> Iterator[list[_Hit]]:
    """The stretches of a record that each go through the gene's exons in order."""
    for strand in (True, False):
        rows = np.flatnonzero(hits.is_forward == strand)[:: 1 if strand else -1]
        q = hits.q if strand else 1 - hits.q - hits.length
        table = np.column_stack(
            [np.arange(len(q)), hits.exon, q, hits.length, hits.offset, hits.needed]
        )
        copy: list[_Hit] = []
        for hit in map(_Hit._make, table[rows].tolist()):
            # A shorter step back within an exon is an insertion.
            back = copy[-1].offset + copy[-1].needed - hit.offset if copy else 0
            if copy and (hit.exon < copy[-1].exon or back >= SHORT_STEP_BACK):
                yield copy
                copy = []
            copy.append(hit)
        if copy:
            yield copy


def _is_whole(copy: list[_Hit], needed: int) -> bool:
    """Whether it has both ends of the gene, and lacks no more between them than small indels do."""
    holes = (b.offset - a.offset - a.needed for a, b in pairwise(copy))
    has_ends = copy[0].offset == 0 and copy[-1].offset + copy[-1].needed == needed
    return has_ends and all(hole < SMALL_INDEL for hole in holes)


def _spliced(assembly: Bases, copy: list[_Hit]) -> Bases:
    parts = [signed_stretch(assembly, copy[0].q, copy[0].length)]
    for before, hit in pairwise(copy):
        start = hit.q
        if hit.q < before.q:  # round the ends of a circular record, which may overlap
            start += min(max(before.offset + before.needed - hit.offset, 0), hit.length)
        elif hit.exon == before.exon:
            start = before.q + before.length
        parts.append(signed_stretch(assembly, start, hit.q + hit.length - start))
    return np.concatenate(parts)


def _inner_stops(coding: Bases, reverse: bool, phase: int) -> list[bytes]:
    text = letters(reverse_complement(coding) if reverse else coding)
    codons = (text[at : at + 3] for at in range(phase, len(text) - 5, 3))
    return [codon for codon in codons if codon in _STOPS]


def _fault(assembled: Bases, true: Bases, reverse: bool, phase: int) -> int:
    if (len(assembled) - len(true)) % 3:
        return FRAMESHIFT
    own = _inner_stops(true, reverse, phase)
    # A gene table gives no strand, but a gene is open on only one.
    if own and not _inner_stops(true, not reverse, phase):
        own, reverse = [], not reverse
    found = _inner_stops(assembled, reverse, phase)
    if set(own) == {b"TGA"}:  # as in mitochondria and Mycoplasma, where it is tryptophan
        own, found = [], [codon for codon in found if codon != b"TGA"]
    return NEW_STOP if len(found) > len(own) else OPEN


def _true_alleles(graph: AdjacencyGraph, loci: Loci, gene: int) -> list[Bases]:
    """The gene's coding bases; and the other haplotype's, if that has each exon's ends."""
    genome, exons = graph.genome, loci.exons_of(gene)
    own = np.array([loci.exon_start[exons], loci.exon_end[exons] - 1])
    other = genome.partners(own)
    spans = other[1] - other[0]
    is_alike = other.all() and (spans >= 0).all() and (spans <= 2 * (own[1] - own[0]) + 2).all()
    return [
        np.concatenate([signed_stretch(genome.sequences.bases, a, b + 1 - a) for a, b in each.T])
        for each in ([own, other] if is_alike else [own])
    ]


def read_copies(
    graph: AdjacencyGraph, loci: Loci, hits: ExonHits, needed: int, reverse: bool, phase: int
) -> Iterator[tuple[int, int]]:
    """For each whole copy among one record's hits on a gene: one of its rows, and its fault."""
    gene, copies = int(hits.gene[0]), list(_in_order(hits))
    sequence = graph.genome.sequences.record_at(loci.exon_start[hits.exon[:1]])[0]
    if graph.genome.circular[sequence] and len(copies) > 1 and not _is_whole(copies[0], needed):
        # The record may open the circle inside this gene. Then nothing is missing at the seam.
        head, tail = copies[0], copies[-1]
        if tail[-1].offset + tail[-1].needed >= head[0].offset and not _is_whole(tail, needed):
            reach = tail[-1].offset + tail[-1].needed
            copies = [
                *copies[1:-1],
                tail + [hit for hit in head if hit.offset + hit.needed > reach],
            ]
    for copy in copies:
        if _is_whole(copy, needed):
            assembled, alleles = (
                _spliced(graph.assembly.bases, copy),
                _true_alleles(graph, loci, gene),
            )
            # Two bits are a SNP's two alleles, which a mosaic may give.
            if (np.bitwise_count(assembled) > 2 - graph.diploid).any():
                yield copy[0].row, UNCALLED
            else:
                yield copy[0].row, min(_fault(assembled, each, reverse, phase) for each in alleles)
