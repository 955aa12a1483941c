"""Misjoins, orientation and separation: the measures of the Chicago paper."""

import numpy as np

from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.junctions import CLASSES, Junctions
from assemblathon.evaluate.metrics.values import Values, ratio
from assemblathon.evaluate.paths import Paths, paths_across
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import expand, group_sums

_SEPARATION = 50_000  # the Chicago paper's
_MOST_PAIRS = 500_000  # enough to place a 95th percentile to within 0.1% of the pairs
_STRETCH_KILOBASES = (5, 10, 50)  # the paper's three sizes of misjoin
_WITHIN_CHROMOSOME = [
    name for name in CLASSES if name not in ("inter_joins", "contamination_joins")
]


def _main_sequences(
    graph: AdjacencyGraph, stretches: Paths, wanted: np.ndarray, haplotype: int
) -> Ints:
    """The sequence of one haplotype that holds most of each wanted stretch; -1 if there is none."""
    segments, sequences = graph.segments, graph.genome.sequences
    position = segments.on(haplotype)
    rows = np.flatnonzero((position != 0) & wanted[stretches.of_segment])
    keys = stretches.of_segment[rows] * len(sequences) + sequences.record_at(np.abs(position[rows]))
    keys, key_of_row = np.unique(keys, return_inverse=True)
    keys = keys[np.argsort(group_sums(key_of_row, segments.length[rows]), kind="stable")][::-1]
    stretch, first = np.unique(keys // len(sequences), return_index=True)
    main = np.full(len(stretches.lengths), -1)
    main[stretch] = keys[first] % len(sequences)
    return main


def _misjoined(graph: AdjacencyGraph, junctions: Junctions) -> Values:
    """A record is misjoined if no one truth sequence is home to all its long stretches."""
    stretches = paths_across(graph.segments, junctions, *_WITHIN_CHROMOSOME)
    record = graph.segments.record[np.diff(stretches.of_segment, prepend=-1) > 0]
    wanted = (stretches.lengths >= 1000 * _STRETCH_KILOBASES[0]) & (np.bincount(record)[record] > 1)
    homes = [_main_sequences(graph, stretches, wanted, each) for each in graph.haplotypes]
    values: Values = {}
    for kilobases in _STRETCH_KILOBASES:
        rows = np.flatnonzero(wanted & (stretches.lengths >= 1000 * kilobases))
        apart = np.diff(record[rows]) == 0
        for home in homes:
            apart &= (np.diff(home[rows]) != 0) | (home[rows[1:]] < 0)
        length = graph.assembly.lengths[np.unique(record[rows[1:][apart]])].sum()
        values[f"misjoined_{kilobases}kb"] = ratio(length, graph.assembly.total_length)
    return values


def _misoriented(graph: AdjacencyGraph, paths: Paths) -> float | None:
    """A scaffold path has one strand, so an inversion that either haplotype has is no fault."""
    segments, count = graph.segments, len(graph.assembly)
    record = segments.record[np.diff(paths.of_segment, prepend=-1) > 0]
    against = []
    for haplotype in graph.haplotypes:
        lean = group_sums(paths.of_segment, np.sign(segments.on(haplotype)) * segments.length)
        sides = [group_sums(record, paths.lengths * side, count) for side in (lean > 0, lean < 0)]
        # A haplotype that lacks a path cannot vouch for its strand, unless the other lacks it too.
        against.append((np.minimum(*sides), group_sums(record, paths.lengths * (lean == 0), count)))
    best = np.argmin([wrong + unseen for wrong, unseen in against], axis=0)
    wrong = np.choose(best, [wrong for wrong, _ in against])
    return ratio(wrong.sum(), paths.lengths.sum())


def _separation_ci95(graph: AdjacencyGraph, paths: Paths) -> int | None:
    """Over evenly spaced pairs. A pair on two chromosomes is off by a haplotype's length."""
    segments, lengths = graph.segments, graph.assembly.lengths
    room = np.maximum(lengths - _SEPARATION, 0)
    if not len(segments) or not room.any():
        return None
    step = -(-int(room.sum()) // _MOST_PAIRS)
    record, number = expand(np.zeros_like(room), -(-room // step))
    origins = np.cumsum(lengths) - lengths
    starts = segments.q + (origins - graph.begins)[segments.record]
    points = origins[record] + number * step + np.array([[0], [_SEPARATION]])
    holder = np.searchsorted(starts, points, side="right") - 1
    offset = points - starts[holder]
    inside = (holder >= 0) & (offset < segments.length[holder]) & segments.in_haplotype[holder]
    holder, offset = holder[:, inside.all(axis=0)], offset[:, inside.all(axis=0)]

    worst = round(graph.genome.haplotype_length)
    misses = np.where(np.diff(paths.of_segment[holder], axis=0)[0] == 0, 0, worst)
    judged = misses == 0  # a consistent path has no error, whichever haplotypes it follows
    for haplotype in graph.haplotypes:
        position = segments.on(haplotype)
        sequence = graph.genome.sequences.record_at(np.abs(position))[holder]
        both = (position[holder] != 0).all(axis=0)
        first, second = np.abs(position[holder] + offset)
        distance = np.abs(second - first)
        miss = np.abs(distance - _SEPARATION)
        round_trip = graph.genome.sequences.lengths[sequence[0]]
        other_way = np.minimum(miss, np.abs(round_trip - distance - _SEPARATION))
        miss = np.where(graph.genome.circular[sequence[0]], other_way, miss)
        misses = np.where(both & (sequence[0] == sequence[1]), np.minimum(misses, miss), misses)
        judged |= both
    if not judged.any():
        return None
    return int(np.quantile(misses[judged], 0.95, method="inverted_cdf"))


def measure(findings: Findings) -> Values:
    return _misjoined(findings.graph, findings.junctions) | {
        "misoriented": _misoriented(findings.graph, findings.scaffold_paths),
        "separation_ci95": _separation_ci95(findings.graph, findings.contig_paths),
    }
