"""Misassemblies, and the lengths of the pieces between them: NGA50 and its kin."""

from typing import NamedTuple

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.longest import Runs, claimed_lengths
from assemblathon.evaluate.metrics.values import Values
from assemblathon.evaluate.paths import Paths, paths_over
from assemblathon.evaluate.severity import MISASSEMBLY, severities
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.lengths import ng50


class AlignedPieces(NamedTuple):
    paths: Paths
    lengths: Ints
    """The columns for which each is the longest piece."""


def whole_segments(findings: Findings, paths: Paths) -> Runs:
    segments = findings.graph.segments
    rows = np.arange(len(segments))
    return Runs(rows, np.zeros_like(rows), segments.length, paths.of_segment)


def _broken_at(findings: Findings, breaks: Flags) -> AlignedPieces:
    paths = paths_over(findings.graph.segments, findings.junctions, ~breaks)
    runs = whole_segments(findings, paths)
    return AlignedPieces(paths, claimed_lengths(findings, runs, findings.graph.diploid))


@once
def aligned_scaffolds(findings: Findings) -> AlignedPieces:
    """A far junction breaks a piece even if a flank is too short for a misassembly. Otherwise
    scraps stuck on the ends of each contig would lengthen it."""
    return _broken_at(findings, severities(findings).is_far)


@once
def aligned_contigs(findings: Findings) -> AlignedPieces:
    graded = severities(findings)
    if not graded.has_gap.any():
        return aligned_scaffolds(findings)
    return _broken_at(findings, graded.is_far | graded.has_gap)


def measure(findings: Findings) -> Values:
    level, size = severities(findings).level, findings.graph.genome_size
    scaffolds, contigs = aligned_scaffolds(findings).lengths, aligned_contigs(findings).lengths
    return {
        "misassemblies": int((level == MISASSEMBLY).sum()),
        "local_misassemblies": int(severities(findings).local.sum()),
        "nga50": ng50(scaffolds, size),
        "contig_nga50": ng50(contigs, size),
        # Sorted, so that the sum cannot depend on the order of the records.
        "aunga": float(np.square(np.sort(scaffolds), dtype=np.float64).sum() / size),
        "aligned_scaffolds": int(np.count_nonzero(scaffolds)),
        "aligned_contigs": int(np.count_nonzero(contigs)),
    }
