"""Annotated features inside perfect paths, and genic correctness."""

from typing import NamedTuple

import numpy as np

from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.paths import perfect_paths
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import (
    contained,
    covered,
    group_sums,
    lowest,
    overlaps,
    union_length,
)
from assemblathon.support.jit import lean_kernel
from assemblathon.truth.genome import Genome
from assemblathon.truth.regions import column_runs

_PERFECT = ("transcript", "cds", "utr", "conserved", "repeat")
_GENIC_PERCENT = 95  # the paper's share of a coding sequence, for its gene to be present


def _perfect_paths(graph: AdjacencyGraph) -> tuple[Ints, Ints]:
    paths = [perfect_paths(graph.segments, haplotype) for haplotype in graph.haplotypes]
    return np.concatenate([p.start for p in paths]), np.concatenate([p.end for p in paths])


def _other_allele(genome: Genome, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Each interval's counterpart, widened to the nearest shared columns; (0, 1) if it has none."""
    first, last = genome.tile_at(starts), genome.tile_at(ends - 1)
    unshared = genome.tiles["partner"] == 0
    left = np.where(unshared[first], genome.tiles["start"][first] - 1, starts)
    right = np.where(unshared[last], genome.tile_ends[last], ends - 1)
    bases = genome.sequences.bases
    left, right = (np.abs(genome.partners(x)) * (bases[x] != 0) for x in (left, right))
    lo, hi = np.minimum(left, right), np.maximum(left, right)
    return lo, np.where(lo == 0, 0, hi) + 1


class _CodingRuns(NamedTuple):
    """Parts of segments on coding exons, by group, and then along the truth."""

    group: Ints
    """One transcript on one strand of one record."""
    q: Ints
    length: Ints
    p: Ints


@lean_kernel
def _chain(runs: _CodingRuns, best: Ints) -> None:
    """For each run, the most bases of a chain in order that ends on it."""
    first = 0
    for row in range(len(best)):
        first = first if runs.group[first] == runs.group[row] else row
        best[row] = runs.length[row]
        for before in range(first, row):
            if runs.q[before] + runs.length[before] <= runs.q[row]:
                overlap = max(runs.p[before] + runs.length[before] - runs.p[row], 0)
                best[row] = max(best[row], best[before] + runs.length[row] - overlap)


def _correct_transcripts(graph: AdjacencyGraph, cds: Ints, transcript: Ints, turn: Ints) -> Flags:
    """Whether one strand of one record holds enough of each transcript's CDS, in order.

    `turn` is added to each interval's place in that order.
    """
    segments = graph.segments
    p = np.concatenate([segments.on(haplotype) for haplotype in graph.haplotypes])
    rows = np.flatnonzero(p)
    p, rows = p[rows], rows % max(len(segments), 1)
    starts = lowest(p, segments.length[rows])
    exon, run, lo, hi = overlaps(cds[:, 0], cds[:, 1], starts, starts + segments.length[rows])
    owner, length, turn = transcript[exon], hi - lo, turn[exon]

    group = (owner * len(graph.assembly) + segments.record[rows[run]]) * 2 + (p[run] < 0)
    q = lo + np.sign(p[run]) * (segments.q[rows[run]] - p[run])
    lo = lo + turn
    order = np.lexsort((q, lo, group))
    best = np.empty_like(order)
    _chain(_CodingRuns(group[order], q[order], length[order], lo[order]), best)
    total = group_sums(transcript, cds[:, 1] - cds[:, 0])
    held = np.zeros_like(total)
    np.maximum.at(held, owner[order], best)
    return 100 * held >= _GENIC_PERCENT * total


def _share(intervals: Ints, good: Flags) -> float | None:
    starts, ends = intervals[:, 0], intervals[:, 1]
    return ratio(union_length(starts[good], ends[good]), union_length(starts, ends))


def _judged(truth: Truth, intervals: Ints) -> Ints:
    """The intervals of the features that touch no excluded region."""
    if not len(truth.excluded.starts):
        return intervals
    starts, ends, numbers = intervals.T
    feature = np.maximum(numbers, -1 - numbers)
    owner, first, end = column_runs(truth.genome, starts, ends)
    return intervals[~np.isin(feature, feature[owner[covered(first, end, *truth.excluded) > 0]])]


def measure(findings: Findings) -> Values:
    graph, truth = findings.graph, findings.truth
    if truth.features is None:
        return dict.fromkeys([*(f"perfect_{kind}" for kind in _PERFECT), "genic_correctness"])
    features = {kind: _judged(truth, truth.features.intervals[kind]) for kind in _PERFECT}
    paths, values = _perfect_paths(graph), Values()
    for kind in _PERFECT:
        starts, ends = features[kind][:, 0], features[kind][:, 1]
        good = contained(starts, ends, *paths)
        good |= contained(*_other_allele(graph.genome, starts, ends), *paths)
        values[f"perfect_{kind}"] = _share(features[kind], good)
    cds = features["cds"]
    transcript = np.unique(np.maximum(cds[:, 2], -1 - cds[:, 2]), return_inverse=True)[1]
    sequences, past_origin = graph.genome.sequences, cds[:, 2] < 0
    turn = sequences.lengths[sequences.record_at(cds[:, 0])] * past_origin
    correct = _correct_transcripts(graph, cds, transcript, turn)
    if past_origin.any():  # a record that opens the circle there has the gene's end first
        correct |= _correct_transcripts(graph, cds, transcript, 0 * turn)
    values["genic_correctness"] = _share(cds, correct[transcript])
    return values
