"""How well records keep to one haplotype."""

import numpy as np

from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.longest import Runs, claimed_lengths
from assemblathon.evaluate.metrics.misassemblies import aligned_scaffolds
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.phases import phases
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import cut, group_sums
from assemblathon.sequence.lengths import ng50

_KEYS = (
    "switch_errors",
    "switch_error_rate",
    "hamming_error_rate",
    "phase_block_ng50",
    "phase_block_nga50",
)


def _cut_at(findings: Findings, cuts: Ints, group_of_segment: Ints) -> Runs:
    """Groups of segments, cut at some positions along the threads."""
    graph, segments = findings.graph, findings.graph.segments
    starts = graph.along(segments.record, segments.q)
    segment, cell, first, end = cut(starts, starts + segments.length, np.r_[-1, np.sort(cuts)])
    is_head = (np.diff(cell, prepend=-1) != 0) | (
        np.diff(group_of_segment[segment], prepend=-1) != 0
    )
    return Runs(segment, first - starts[segment], end - first, np.cumsum(is_head) - 1)


def _aligned_phase_blocks(findings: Findings, switches: Ints) -> Ints:
    """Phase blocks that no spare copy or wrong join lengthens, nor an N in place of a switch."""
    graph, sites = findings.graph, findings.sites
    hidden = sites.known & sites.heterozygous & (sites.called & sites.first != 0)
    hidden &= sites.called & sites.second != 0
    cuts = graph.along(graph.segments.record[sites.segment[hidden]], sites.q[hidden])
    runs = _cut_at(findings, np.r_[switches, cuts], aligned_scaffolds(findings).paths.of_segment)
    return claimed_lengths(findings, runs, both_haplotypes=True)


def measure(findings: Findings) -> Values:
    graph, sites, segments = findings.graph, findings.sites, findings.graph.segments
    values: Values = dict.fromkeys(_KEYS)
    if graph.genome.ploidy == 1:
        return values
    rows, on_second, switches = phases(findings)
    record = segments.record[sites.segment[rows]]
    votes = np.bincount(2 * record + on_second, minlength=2 * len(graph.assembly)).reshape(-1, 2)
    # A switch is put midway between its two SNPs.
    q = sites.q[rows[np.array([switches, switches + 1])]]
    middles = graph.along(record[switches], (q[0] + q[1] + 1) // 2)
    runs = _cut_at(findings, middles, segments.record)
    blocks = group_sums(runs.piece, runs.length * segments.in_haplotype[runs.segment])
    values["switch_errors"] = len(switches)
    values["switch_error_rate"] = ratio(len(switches), (np.diff(record) == 0).sum())
    values["hamming_error_rate"] = ratio(np.minimum(votes[:, 0], votes[:, 1]).sum(), len(record))
    values["phase_block_ng50"] = ng50(blocks, graph.genome_size)
    if graph.diploid:
        blocks = _aligned_phase_blocks(findings, middles)
        values["phase_block_nga50"] = ng50(blocks, graph.genome_size)
    return values
