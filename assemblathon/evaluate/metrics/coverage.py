"""How much of each haplotype the assembly holds."""

import numpy as np

from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.sites import Sites
from assemblathon.sequence.codes import N
from assemblathon.sequence.intervals import sorted_distinct
from assemblathon.truth.genome import CONTAMINATION, HAP1, HAP2


def _missed_alleles(graph: AdjacencyGraph, sites: Sites, haplotype: int) -> int:
    """The SNP columns that hold assembly bases, but none with one haplotype's allele."""
    snps = sites.known & sites.heterozygous
    has_allele = (sites.called != N) & (sites.called & (sites.first, sites.second)[haplotype] != 0)
    held, right = (sorted_distinct(np.abs(sites.column[x])) for x in (snps, snps & has_allele))
    return len(held) - len(right)


def measure(findings: Findings) -> Values:
    graph, blocks, sites = findings.graph, findings.graph.blocks, findings.sites
    held = blocks.length * (blocks.depth > 0)
    shares = {
        source: (int(held[rows].sum()), int(blocks.length[rows].sum()))
        for source in (HAP1, HAP2, CONTAMINATION)
        for rows in [blocks.held_by(source)]
    }
    _, most = graph.right_depths
    completeness = None
    if graph.diploid:
        for haplotype in graph.haplotypes:
            found, total = shares[haplotype]
            shares[haplotype] = found - _missed_alleles(graph, sites, haplotype), total
        lengths = blocks.length * blocks.in_haplotype
        completeness = ratio(int(lengths @ np.minimum(blocks.depth, most)), int(lengths @ most))
    return {
        "coverage": ratio(*np.add(shares[HAP1], shares[HAP2])),
        "coverage_hap1": ratio(*shares[HAP1]),
        "coverage_hap2": ratio(*shares[HAP2]),
        "coverage_contamination": ratio(*shares[CONTAMINATION]),
        "copy_completeness": completeness,
    }
