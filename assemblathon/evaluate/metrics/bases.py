"""Correct bits and substitution errors, over valid columns, as Assemblathon 1 counts them."""

import math
from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.sites import Sites
from assemblathon.sequence.codes import Flags

# A misaligned base looks like a wrong one, so the paper's lower bound keeps to columns whose
# alignment is beyond doubt: in a block this long and this alike, and this far from its ends.
_CONFIDENT_LENGTH = 1000
_CONFIDENT_PERCENT = 98
_EDGE = 5


class Tally(NamedTuple):
    """The assembly's bases in some columns."""

    columns: int
    bits: float
    errors: int

    @property
    def rate(self) -> float | None:
        return ratio(self.errors, self.bits)


class Tallies(NamedTuple):
    every: Tally
    homozygous: Tally
    heterozygous: Tally


@once
def _valid_blocks(findings: Findings) -> Flags:
    graph = findings.graph
    blocks, (_, most) = graph.blocks, graph.right_depths
    expected = (blocks.partner != 0) | (graph.diploid or graph.genome.ploidy == 1)
    return blocks.in_haplotype & expected & (blocks.depth > 0) & (blocks.depth <= most)


@once
def substitution_errors(findings: Findings) -> Flags:
    """Which sites are valid columns whose assembly base is neither haplotype's."""
    sites = findings.sites
    return sites.known & sites.wrong & _valid_blocks(findings)[sites.block]


def _tally(sites: Sites, among: Flags, plain_columns: int) -> Tally:
    """Some sites, and columns that are no sites. Those are right, and earn 2 bits each."""
    stands_for = np.bitwise_count(sites.called[among])
    right = np.bitwise_count((sites.called & (sites.first | sites.second))[among])
    # From whole counts, so that the sum cannot depend on the order of the records.
    earned = sum(int(right[stands_for == n].sum()) * math.log2(4 / n) for n in (1, 2, 3))
    return Tally(plain_columns + len(right), 2.0 * plain_columns + earned, int((right == 0).sum()))


def _tallies(findings: Findings, chosen: Flags, edge: int) -> Tallies:
    """Over the chosen blocks, less `edge` columns at each end. Each copy of a column counts."""
    blocks, sites = findings.graph.blocks, findings.sites
    offset = np.abs(sites.column) - blocks.start[sites.block]
    inside = chosen[sites.block] & (offset >= edge) & (offset < blocks.length[sites.block] - edge)
    plain = int(((blocks.length - 2 * edge) * blocks.depth)[chosen].sum() - inside.sum())
    inside &= sites.known
    return Tallies(
        _tally(sites, inside, plain),
        _tally(sites, inside & ~sites.heterozygous, plain),
        _tally(sites, inside & sites.heterozygous, 0),
    )


@once
def valid_tallies(findings: Findings) -> Tallies:
    return _tallies(findings, _valid_blocks(findings), 0)


@once
def confident_tallies(findings: Findings) -> Tallies:
    blocks, wrong = findings.graph.blocks, findings.sites.block[substitution_errors(findings)]
    held = blocks.length * blocks.depth
    right = held - np.bincount(wrong, minlength=len(blocks))
    confident = _valid_blocks(findings) & (blocks.length >= _CONFIDENT_LENGTH)
    return _tallies(findings, confident & (100 * right >= _CONFIDENT_PERCENT * held), _EDGE)


def measure(findings: Findings) -> Values:
    valid, has_two = valid_tallies(findings), findings.graph.genome.ploidy == 2
    return {
        "valid_columns": valid.every.columns,
        "correct_bits": valid.every.bits,
        "bits_per_column": ratio(valid.every.bits, valid.every.columns),
        "substitution_errors": valid.every.errors,
        "substitution_errors_homozygous": valid.homozygous.errors,
        "substitution_errors_heterozygous": valid.heterozygous.errors if has_two else None,
        "substitution_error_rate_upper": valid.every.rate,
        "substitution_error_rate": confident_tallies(findings).every.rate,
    }
