"""Whether an assembly of both haplotypes holds each heterozygous allele, and in the right file."""

import numpy as np

from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.paths import perfect_paths
from assemblathon.evaluate.sites import heterozygous_columns
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import contained, covered
from assemblathon.truth.genome import HAP1, HAP2
from assemblathon.truth.regions import columns_of

_KEYS = ("allele_recall", "file_hamming_error_rate", "file_mixing_rate", "parental_error_rate")


def _indel_alleles(findings: Findings, haplotype: int) -> tuple[Ints, Ints]:
    """Each stretch in which one haplotype parts from the other, with a shared base on each side."""
    graph, genome = findings.graph, findings.graph.genome
    shared = (genome.tiles["partner"] != 0) & (
        genome.sources[genome.tiles["sequence"]] == haplotype
    )
    tiles, ends = genome.tiles[shared], genome.tile_ends[shared]
    partner_goes_on = np.diff(tiles["partner"]) == (ends - tiles["start"])[:-1]
    both_go_on = partner_goes_on & (tiles["start"][1:] == ends[:-1])
    parts = (np.diff(tiles["sequence"]) == 0) & ~both_go_on
    starts, ends = ends[:-1][parts] - 1, tiles["start"][1:][parts] + 1
    known = covered(starts, ends, *graph.truth_gaps) == 0
    for flank in (starts, ends - 1):
        known &= graph.blocks.known[graph.blocks.at(columns_of(genome, flank))]
    return starts[known], ends[known]


def _held(
    findings: Findings, haplotype: int, snps: Ints, groups: list[Flags]
) -> tuple[Ints, Flags]:
    """The column of each allele of one haplotype, and whether each group of records holds it."""
    graph, sites = findings.graph, findings.sites
    has_allele = sites.called == (sites.first if haplotype == HAP1 else sites.second)
    rows = np.flatnonzero(has_allele & sites.known & (sites.first & sites.second == 0))
    snp = np.searchsorted(snps, np.abs(sites.column[rows]))
    record = graph.segments.record[sites.segment[rows]]
    starts, ends = _indel_alleles(findings, haplotype)
    paths = perfect_paths(graph.segments, haplotype)
    held = np.zeros((len(groups), len(snps) + len(starts)), dtype=np.bool_)
    for row, group in zip(held, groups, strict=True):
        row[snp[group[record]]] = True
        own = group[paths.record]
        row[len(snps) :] = contained(starts, ends, paths.start[own], paths.end[own])
    return np.r_[snps, np.abs(columns_of(graph.genome, starts))], held


def measure(findings: Findings) -> Values:
    graph, files, values = findings.graph, findings.files, dict.fromkeys(_KEYS)
    if not graph.diploid:
        return values
    sequences, snps = graph.genome.sequences, heterozygous_columns(graph, findings.workers)
    has_two = files.count == 2
    groups = [files.file_of_record == 0, files.file_of_record != 0]
    alleles = found = 0
    # Alleles in the right file, on each chromosome: if file 1 is haplotype 1, and if it is 2.
    right, alone = np.zeros((2, 2, len(sequences)), dtype=np.int64)  # `alone`: and in no other
    for haplotype in (HAP1, HAP2):
        columns, held = _held(findings, haplotype, snps, groups)
        alleles, found = alleles + len(columns), found + int(held.any(axis=0).sum())
        chromosome = sequences.record_at(columns)
        for file in (0, 1):
            for counts, chosen in ((right, held[file]), (alone, held[file] & ~held[1 - file])):
                counts[file ^ haplotype] += np.bincount(
                    chromosome[chosen], minlength=len(sequences)
                )
    values["allele_recall"] = ratio(found, alleles)
    if has_two:
        values["file_hamming_error_rate"] = ratio(alleles - right.max(axis=0).sum(), alleles)
        values["file_mixing_rate"] = ratio(alleles - alone.max(axis=0).sum(), alleles)
        values["parental_error_rate"] = ratio(alleles - right.sum(axis=1).max(), alleles)
    return values
