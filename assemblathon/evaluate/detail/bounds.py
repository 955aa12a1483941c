"""Two rates each of substitution and copy-number errors, as in the paper's Figures 6 and 7.

The paper calls them lower and upper bounds. They are over different columns, so the first can be
the greater, and the figures name them by their columns.
"""

from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.metrics.bases import confident_tallies, valid_tallies
from assemblathon.evaluate.metrics.copy_number import copy_errors

Bounds = dict[str, tuple[float, float]]


def substitution_bounds(findings: Findings) -> Bounds:
    """Errors per correct bit, in confident columns and in all valid ones."""
    confident, valid = confident_tallies(findings), valid_tallies(findings)
    if valid.every.rate is None:
        return {}
    kinds = ("substitutions", "homozygous", "heterozygous")
    bounds = {
        kind: (lower.rate or 0.0, upper.rate or 0.0)
        for kind, lower, upper in zip(kinds, confident, valid, strict=True)
    }
    return bounds if findings.graph.genome.ploidy == 2 else {kinds[0]: bounds[kinds[0]]}


def copy_number_bounds(findings: Findings) -> Bounds:
    """Shares of columns, in long runs and in all. Foreign bases count as excess."""
    long, every = copy_errors(findings)
    if not long.total:
        return {}
    return {
        "copy_number": (long.wrong / long.total, every.wrong / every.total),
        "excess": (long.too_many / long.total, every.too_many / every.total),
        "deficiency": (long.deficient / long.total, every.deficient / every.total),
    }
