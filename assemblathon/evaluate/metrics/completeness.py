"""The bases that an assembly lacks, and those that it has and should not.

A small indel is a base error, so the bases that it drops or adds are not counted again here.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.indels import indels
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.severity import SMALL, UNCALLED, severities
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import covered, group_sums
from assemblathon.truth.regions import column_runs

_SCRAP = 30  # a random sequence of this length fits no genome; one of 10 or 16 bases fits many


class Balance(NamedTuple):
    """For each block, in copies."""

    missing: Ints
    duplicated: Ints


@once
def covered_depths(findings: Findings) -> Ints:
    """The copies of each block that the assembly rightly holds. Spare ones dilute no rate."""
    blocks = findings.graph.blocks
    return np.minimum(blocks.depth, findings.graph.right_depths[1]) * blocks.in_haplotype


def _stacked(findings: Findings, starts: Ints, lengths: Ints) -> Ints:
    """How many of some intervals, on either haplotype, lie over each block."""
    _, firsts, ends = column_runs(findings.graph.genome, starts, starts + lengths)
    edges = findings.graph.blocks.start
    steps = [
        np.bincount(np.searchsorted(edges, x), minlength=len(edges) + 1) for x in (firsts, ends)
    ]
    return np.cumsum(steps[0] - steps[1])[:-1]


@once
def balance(findings: Findings) -> Balance:
    blocks, (fewest, most) = findings.graph.blocks, findings.graph.right_depths
    slips = indels(findings)
    is_small = np.isin(severities(findings).level[slips.junction], (SMALL, UNCALLED))
    start, skipped = slips.skip_start[:, is_small], slips.skipped[:, is_small]
    dropped = _stacked(findings, start[skipped > 0], skipped[skipped > 0])
    repeated = _stacked(findings, start[skipped < 0], -skipped[skipped < 0])
    return Balance(
        (fewest - blocks.depth - dropped).clip(0) * blocks.in_haplotype,
        (blocks.depth - repeated - most).clip(0) * blocks.in_haplotype,
    )


@once
def foreign_by_record(findings: Findings) -> Ints:
    """The called bases that are in no haplotype's block, nor where the truth is unknown."""
    graph, junctions, graded = findings.graph, findings.junctions, severities(findings)
    assembly, segments, sites = graph.assembly, graph.segments, findings.sites
    called = assembly.lengths - covered(assembly.starts, assembly.ends, *graph.n_runs)
    aligned = group_sums(segments.record, segments.length * segments.in_haplotype, len(assembly))
    aligned -= np.bincount(segments.record[sites.segment[sites.is_n]], minlength=len(assembly))
    forgiven = junctions.is_excused | np.isin(graded.level, (SMALL, UNCALLED))
    return called - aligned - group_sums(junctions.record, graded.called * forgiven, len(assembly))


def measure(findings: Findings) -> Values:
    blocks, segments = findings.graph.blocks, findings.graph.segments
    missing, duplicated = (int(blocks.length @ copies) for copies in balance(findings))
    foreign, bases = (
        int(foreign_by_record(findings).sum()),
        int(blocks.length @ covered_depths(findings)),
    )
    contigs = findings.pieces.contigs
    return {
        "covered_bases": bases,
        "scrap_bases": int(contigs[contigs < _SCRAP].sum()),
        "missing_bases": missing,
        "duplicated_bases": duplicated,
        "foreign_bases": foreign,
        "contaminant_bases": int(segments.length[~segments.in_haplotype].sum()),
        "surplus_bases": duplicated + foreign,
        "duplication_ratio": ratio(
            int(blocks.length @ (blocks.depth * blocks.in_haplotype)), bases
        ),
    }
