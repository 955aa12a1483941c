"""Coverage, and errors of copy number."""

import numpy as np

from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.paths import Paths
from assemblathon.evaluate.sites import Sites
from assemblathon.sequence.codes import Flags, Ints, N
from assemblathon.sequence.intervals import covered, group_sums, lowest, sorted_distinct, uncovered
from assemblathon.sequence.runs import gaps
from assemblathon.truth.genome import CONTAMINATION, HAP1, HAP2

_LONG_RUN = 1000


def _unaligned_runs(graph: AdjacencyGraph) -> Ints:
    """The called bases of each stretch that lies in no block and holds no gap."""
    assembly, segments = graph.assembly, graph.segments
    aligned = lowest(segments.q, segments.length)
    gap_starts, gap_ends = gaps(assembly.bases)
    starts, ends = uncovered(
        assembly.starts,
        assembly.ends,
        np.concatenate([aligned, gap_starts]),
        np.concatenate([aligned + segments.length, gap_ends]),
    )
    if not len(starts):
        return starts
    return ends - starts - covered(starts, ends, *gaps(assembly.bases, 1))


def _in_long_runs(graph: AdjacencyGraph, wrong: Flags) -> int:
    """The wrong columns that lie in a long run along either haplotype.

    An allele that one haplotype alone has may rightly be absent, so it does not end a run.
    """
    blocks, genome = graph.blocks, graph.genome
    counted = np.zeros(len(blocks), dtype=np.bool_)
    for haplotype in graph.haplotypes if wrong.any() else ():
        rows = np.flatnonzero(blocks.held_by(haplotype) & (wrong | (graph.right_depths[0] > 0)))
        position = np.where(
            blocks.source[rows] == haplotype, blocks.start[rows], blocks.partner[rows]
        )
        order = np.argsort(np.abs(position), kind="stable")
        rows, sequence = rows[order], genome.sequences.record_at(np.abs(position[order]))
        run = np.cumsum(~wrong[rows] | (np.diff(sequence, prepend=-1) != 0))
        lengths = group_sums(run, blocks.length[rows] * wrong[rows])
        counted[rows[lengths[run] >= _LONG_RUN]] = True
    return int(blocks.length[counted & wrong].sum())


def _missed_alleles(graph: AdjacencyGraph, sites: Sites, haplotype: int) -> int:
    """The SNP columns that hold assembly bases, but none with one haplotype's allele."""
    snps = sites.known & sites.heterozygous
    has_allele = (sites.called != N) & (sites.called & (sites.first, sites.second)[haplotype] != 0)
    held, right = (sorted_distinct(np.abs(sites.column[x])) for x in (snps, snps & has_allele))
    return len(held) - len(right)


def coverage_metrics(graph: AdjacencyGraph, contig_paths: Paths, sites: Sites) -> Values:
    blocks, segments = graph.blocks, graph.segments
    held = blocks.length * (blocks.depth > 0)
    shares = {
        source: (int(held[rows].sum()), int(blocks.length[rows].sum()))
        for source in (HAP1, HAP2, CONTAMINATION)
        for rows in [blocks.held_by(source)]
    }
    fewest, most = graph.right_depths
    completeness = None
    if graph.diploid:
        for haplotype in graph.haplotypes:
            found, total = shares[haplotype]
            shares[haplotype] = found - _missed_alleles(graph, sites, haplotype), total
        lengths = blocks.length * blocks.in_haplotype
        completeness = ratio(int(lengths @ np.minimum(blocks.depth, most)), int(lengths @ most))
    excess = blocks.in_haplotype & (blocks.depth > most)
    deficient = blocks.in_haplotype & (blocks.depth < fewest)
    columns = int(blocks.length[blocks.in_haplotype].sum())
    excess_columns, deficient_columns = (int(blocks.length[x].sum()) for x in (excess, deficient))

    unaligned = _unaligned_runs(graph)
    on_contamination = group_sums(contig_paths.of_segment, segments.length * ~segments.in_haplotype)
    foreign_runs = np.concatenate([unaligned, on_contamination])
    foreign, long_foreign = foreign_runs.sum(), foreign_runs[foreign_runs >= _LONG_RUN].sum()
    long_wrong = _in_long_runs(graph, excess) + _in_long_runs(graph, deficient)
    return {
        "coverage": ratio(*np.add(shares[HAP1], shares[HAP2])),
        "coverage_hap1": ratio(*shares[HAP1]),
        "coverage_hap2": ratio(*shares[HAP2]),
        "coverage_contamination": ratio(*shares[CONTAMINATION]),
        "copy_completeness": completeness,
        "unaligned_bases": int(unaligned.sum()),
        "copy_excess_columns": excess_columns,
        "copy_deficient_columns": deficient_columns,
        "copy_number_error_rate_upper": ratio(
            excess_columns + deficient_columns + foreign, columns + foreign
        ),
        "copy_number_error_rate": ratio(long_wrong + long_foreign, columns + long_foreign),
    }
