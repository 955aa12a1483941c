"""How well records keep to one haplotype."""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.lengths import ng50


def _phase_blocks(graph: AdjacencyGraph, record: Ints, q: Ints, switches: Ints) -> Ints:
    """Aligned bases between switches, each of which is put midway between its two SNPs."""
    segments = graph.segments
    lengths = segments.length * segments.in_haplotype
    # Lay the threads end to end, so that one search serves them all.
    origins = np.cumsum(graph.assembly.lengths) - graph.assembly.lengths - graph.begins
    starts, before = segments.q + origins[segments.record], np.cumsum(lengths) - lengths
    middles = (q[switches] + q[switches + 1] + 1) // 2 + origins[record[switches]]
    holder = np.searchsorted(starts, middles, side="right") - 1
    cuts = before[holder] + np.minimum(middles - starts[holder], lengths[holder])
    return np.diff(np.sort(np.r_[before[segments.first_in_record], cuts, lengths.sum()]))


class Phases(NamedTuple):
    """The sites that tell the haplotypes apart, in thread order."""

    sites: Ints
    on_second: Flags
    """Whether each has haplotype 2's allele."""
    switches: Ints
    """The places in this list after which a record switches haplotype."""


@once
def phases(findings: Findings) -> Phases:
    graph, sites = findings.graph, findings.sites
    is_first, is_second = sites.called & sites.first != 0, sites.called & sites.second != 0
    rows = np.flatnonzero(sites.known & (is_first != is_second))
    same_record = np.diff(graph.segments.record[sites.segment[rows]]) == 0
    return Phases(rows, is_second[rows], np.flatnonzero(same_record & np.diff(is_second[rows])))


def measure(findings: Findings) -> Values:
    graph, sites = findings.graph, findings.sites
    keys = "switch_errors", "switch_error_rate", "hamming_error_rate", "phase_block_ng50"
    if graph.genome.ploidy == 1:
        return dict.fromkeys(keys)
    rows, phase, switches = phases(findings)
    record = graph.segments.record[sites.segment[rows]]
    votes = np.bincount(2 * record + phase, minlength=2 * len(graph.assembly)).reshape(-1, 2)
    blocks = _phase_blocks(graph, record, sites.q[rows], switches)
    values = (
        len(switches),
        ratio(len(switches), (np.diff(record) == 0).sum()),
        ratio(np.minimum(votes[:, 0], votes[:, 1]).sum(), len(record)),
        ng50(blocks, graph.genome_size),
    )
    return dict(zip(keys, values, strict=True))
