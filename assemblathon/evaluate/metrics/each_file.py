"""The figures of each file of an assembly of both haplotypes, as if it stood alone."""

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.longest import Runs, claimed_lengths
from assemblathon.evaluate.metrics.accuracy import base_errors_by_record
from assemblathon.evaluate.metrics.misassemblies import aligned_contigs, whole_segments
from assemblathon.evaluate.metrics.values import Values, quality_value, ratio
from assemblathon.evaluate.phases import phases
from assemblathon.evaluate.severity import MISASSEMBLY, severities
from assemblathon.sequence.lengths import ng50

_KEYS = (
    "total_length",
    "contig_nga50",
    "qv",
    "base_errors",
    "misassemblies",
    "duplication_ratio",
    "switch_errors",
)


def _of_file(findings: Findings, file: int) -> Values:
    graph, segments = findings.graph, findings.graph.segments
    is_own = findings.files.file_of_record == file
    own_segments = is_own[segments.record] & segments.in_haplotype
    runs = whole_segments(findings, aligned_contigs(findings).paths)
    runs = Runs(*(each[own_segments] for each in runs))
    contigs = claimed_lengths(findings, runs, both_haplotypes=False)
    misassembled = findings.junctions.record[severities(findings).level == MISASSEMBLY]
    errors = int(base_errors_by_record(findings)[is_own].sum())
    rows, _, switches = phases(findings)
    return {
        "total_length": int(graph.assembly.lengths[is_own].sum()),
        "contig_nga50": ng50(contigs, graph.genome.haplotype_length),
        "qv": quality_value(errors, contigs.sum()),
        "base_errors": errors,
        "misassemblies": int(np.count_nonzero(is_own[misassembled])),
        "duplication_ratio": ratio(runs.length.sum(), contigs.sum()),
        "switch_errors": int(own_segments[findings.sites.segment[rows[switches]]].sum()),
    }


@once
def each_file(findings: Findings) -> list[Values]:
    return [_of_file(findings, file) for file in range(findings.files.count)]


def measure(findings: Findings) -> Values:
    has_two = findings.graph.diploid and findings.files.count == 2
    files = each_file(findings) if has_two else [dict.fromkeys(_KEYS)] * 2
    return {f"file{n}_{key}": own[key] for n, own in enumerate(files, 1) for key in _KEYS}
