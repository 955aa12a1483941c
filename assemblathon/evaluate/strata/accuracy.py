"""An assembly's coverage and errors in each region: the user's own, and the kinds of sequence."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from assemblathon.evaluate.errors.listing import error_list
from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.indels import HOMOPOLYMER, indels
from assemblathon.evaluate.metrics.completeness import covered_depths
from assemblathon.evaluate.metrics.values import quality_value, ratio
from assemblathon.evaluate.severity import LOCAL, MISASSEMBLY, SMALL, severities
from assemblathon.evaluate.strata.kinds import strata_of
from assemblathon.sequence.intervals import group_sums
from assemblathon.truth.regions import Columns, as_columns, columns_of, with_alleles

LONGEST_HOMOPOLYMER = 30
"""Longer runs are too few to tell apart, and are counted with these."""


def _summing(findings: Findings, region: Columns) -> Callable[[np.ndarray], int]:
    """A function that adds up a weight for each block over the columns of a region."""
    blocks = findings.graph.blocks
    edges = np.r_[region.starts, region.ends]
    block = blocks.at(edges)
    into, sign = (
        np.minimum(edges - blocks.start[block], blocks.length[block]),
        np.repeat([-1, 1], len(region.starts)),
    )

    def total(weights: np.ndarray) -> int:
        before = np.cumsum(blocks.length * weights) - blocks.length * weights
        return int(sign @ (before[block] + into * weights[block]))

    return total


def _regions(findings: Findings) -> dict[str, Columns]:
    """A user's region takes the place of a built-in one of its name."""
    truth, genome = findings.truth, findings.truth.genome
    built_in = dict(strata_of(genome, findings.workers).kinds)
    if truth.features and len(transcripts := truth.features.intervals["transcript"]):
        built_in["genes"] = as_columns(genome, *transcripts.T[:2].copy())
    everything = Columns(genome.sequences.starts[:1], genome.sequences.ends[-1:])
    ordered = {"all": everything} | truth.regions | built_in
    return ordered | truth.regions


@once
def region_table(findings: Findings) -> pd.DataFrame:
    """A base error lies where it starts, and a misassembly on both of its sides."""
    graph, errors = findings.graph, error_list(findings)
    blocks, fewest = graph.blocks, graph.right_depths[0] * graph.blocks.in_haplotype
    starts = columns_of(graph.genome, errors.start)
    is_large = errors.level >= LOCAL
    sides = np.array([errors.left[is_large], errors.right[is_large]])
    sides = columns_of(graph.genome, np.where(sides == 0, sides[::-1], sides))
    rows = []
    for name, given in _regions(findings).items():
        region = with_alleles(graph.genome, given)
        over_given, over_region = _summing(findings, given), _summing(findings, region)
        bases, lacking = (
            over_given(blocks.in_haplotype),
            over_given((fewest - blocks.depth).clip(0)),
        )
        covered = over_region(covered_depths(findings))
        base_errors = int(errors.base_errors[region.hold(starts)].sum())
        inside = np.flatnonzero(is_large)[region.hold(sides).any(axis=0)]
        rows.append(
            {
                "region": name,
                "bases": bases,
                "coverage": 1 - (ratio(lacking, over_given(fewest)) or 0) if bases else None,
                "base_errors": base_errors,
                "qv": quality_value(base_errors, covered),
                "misassemblies": int((errors.level[inside] == MISASSEMBLY).sum()),
                "local_misassemblies": int(errors.local_misassemblies[inside].sum()),
                "covered_bases": covered,
            }
        )
    return pd.DataFrame(rows)


def homopolymer_table(findings: Findings) -> pd.DataFrame:
    """For each length: the runs that the assembly holds, and the slips in them."""
    starts, ends = strata_of(findings.graph.genome, findings.workers).homopolymer_runs
    held = covered_depths(findings)[findings.graph.blocks.at(starts)]
    # A slip drops bases at one end of a run, and which end depends on the strand.
    held = np.maximum(held, covered_depths(findings)[findings.graph.blocks.at(ends - 1)])
    slips, bins = indels(findings), LONGEST_HOMOPOLYMER + 1
    slipped = slips.run[
        slips.in_homopolymer & (severities(findings).level[slips.junction] == SMALL)
    ]
    table = {
        "length": np.arange(bins),
        "runs": group_sums(np.minimum(ends - starts, LONGEST_HOMOPOLYMER), held, bins),
        "errors": np.bincount(np.minimum(slipped, LONGEST_HOMOPOLYMER), minlength=bins),
    }
    return pd.DataFrame(table)[HOMOPOLYMER:]
