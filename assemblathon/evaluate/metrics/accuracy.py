"""Base errors and QV, over every aligned column."""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.indels import indels
from assemblathon.evaluate.metrics.completeness import covered_depths
from assemblathon.evaluate.metrics.values import Values, quality_value, ratio
from assemblathon.evaluate.severity import SMALL, severities
from assemblathon.sequence.codes import GAP_NS, Ints, N
from assemblathon.sequence.intervals import covered, lowest, union


class BaseErrors(NamedTuple):
    mismatches: Ints
    """Rows of the sites."""
    codes: Ints
    """Rows of the sites: IUPAC codes that leave a base uncalled."""
    n_starts: Ints
    """The short runs of N, as plain positions in the assembly."""
    n_ends: Ints
    small_indels: Ints
    """Rows of the junctions."""


def _short_n_runs(findings: Findings) -> tuple[Ints, Ints]:
    """Those that stand where the truth is known, in a record that is of the genome at all."""
    graph, junctions, sites = findings.graph, findings.junctions, findings.sites
    starts, ends = graph.n_runs
    is_own = np.zeros(len(graph.assembly), dtype=np.bool_)
    is_own[graph.segments.record[graph.segments.in_haplotype]] = True
    kept = (ends - starts < GAP_NS) & is_own[graph.assembly.record_at(starts)]
    starts, ends = starts[kept], ends[kept]
    unknown = np.abs(sites.q[(sites.called == N) & ~sites.known])
    joining = lowest(junctions.q, junctions.inserted)[junctions.is_excused]
    joining_ends = joining + junctions.inserted[junctions.is_excused]
    excused = union(np.r_[unknown, joining], np.r_[unknown + 1, joining_ends])
    kept = covered(starts, ends, *excused) < ends - starts
    return starts[kept], ends[kept]


@once
def base_errors(findings: Findings) -> BaseErrors:
    sites = findings.sites
    is_base = np.bitwise_count(sites.called) == 1
    # A truth may have codes of its own. One mosaic may also give a SNP's two alleles as one code.
    is_true = (sites.called == sites.first) | (sites.called == sites.second)
    is_true |= (sites.called == sites.first | sites.second) & (not findings.graph.diploid)
    return BaseErrors(
        np.flatnonzero(sites.known & is_base & sites.wrong),
        np.flatnonzero(sites.known & ~is_base & ~is_true & (sites.called != N)),
        *_short_n_runs(findings),
        np.flatnonzero(severities(findings).level == SMALL),
    )


@once
def base_errors_by_record(findings: Findings) -> Ints:
    graph, errors = findings.graph, base_errors(findings)
    at_sites = graph.segments.record[findings.sites.segment[np.r_[errors.mismatches, errors.codes]]]
    in_runs = graph.assembly.record_at(errors.n_starts)
    records = np.r_[at_sites, in_runs, findings.junctions.record[errors.small_indels]]
    return np.bincount(records, minlength=len(graph.assembly))


def measure(findings: Findings) -> Values:
    errors, slips = base_errors(findings), indels(findings)
    bases = int(findings.graph.blocks.length @ covered_depths(findings))
    uncalled = len(errors.codes) + len(errors.n_starts)
    total = len(errors.mismatches) + len(errors.small_indels) + uncalled
    is_small = severities(findings).level[slips.junction] == SMALL
    return {
        "qv": quality_value(total, bases),
        "base_errors": total,
        "base_errors_per_mb": ratio(1e6 * total, bases),
        "mismatches": len(errors.mismatches),
        "small_indels": len(errors.small_indels),
        "uncalled": uncalled,
        "masked_bases": int((errors.n_ends - errors.n_starts - 1).sum()),
        "homopolymer_errors": int((is_small & slips.in_homopolymer).sum()),
        "tandem_repeat_errors": int((is_small & slips.in_tandem_repeat).sum()),
    }
