"""Correct contiguity: the exact share of position pairs that one record holds in order."""

import numpy as np

from assemblathon.evaluate.findings import Findings, once
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.evaluate.metrics.values import Values
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import covered, lowest, union_length
from assemblathon.support.jit import lean_kernel
from assemblathon.support.workers import run_all
from assemblathon.truth.genome import CONTAMINATION

_SEARCH_STEP = 1.01  # a dip in the curve that is narrower than this may be stepped over
_CURVE_POINTS_PER_DECADE = 12  # enough to look smooth

_RUN = np.dtype([(name, np.int64) for name in ("start", "end", "diagonal", "reach", "overlapped")])
"""A segment on a haplotype's forward strand. `reach` is the greatest end in its group so far, and
`overlapped` is 0 unless another run holds some of its columns."""
_GROUP = np.dtype([(name, np.int64) for name in ("first", "end", "span", "limit")])
"""The runs of one record on one strand of one sequence, which ends at `limit`. On a circle they
come twice, the second time one lap on, so that a pair can go round the origin."""


@lean_kernel
def _pairs_at(
    separation: int, runs: np.ndarray, groups: np.ndarray, shared: Ints
) -> tuple[int, int]:
    """Count the left positions of correct pairs, within each group of runs.

    A pair that touches an overlapped run could be counted twice, so it is not counted but listed
    in `shared`, if it fits. Returns the count, and the length of that list.
    """
    total = listed = 0
    for group in groups:
        if 2 * group.span <= separation:
            break
        if group.span <= separation:
            continue
        nearest = group.first
        for left in runs[group.first : group.end]:
            if left.start >= group.limit:
                break
            while nearest < group.end and runs[nearest].reach <= left.start + separation:
                nearest += 1
            for right in runs[nearest : group.end]:
                lo = max(left.start, right.start - separation)
                hi = min(left.end, right.end - separation)
                if lo >= left.end:
                    break
                if lo >= hi or separation + right.diagonal <= left.diagonal:
                    continue
                if not left.overlapped and not right.overlapped:
                    total += hi - lo
                    continue
                if listed < len(shared):
                    shared[listed, 0], shared[listed, 1] = lo, hi
                listed += 1
    return total, listed


def _pairs(separation: int, runs: np.ndarray, groups: np.ndarray) -> int:
    shared = np.empty((2 * len(runs), 2), dtype=np.int64)
    total, listed = _pairs_at(separation, runs, groups, shared)
    if listed > len(shared):
        shared = np.empty((listed, 2), dtype=np.int64)
        _pairs_at(separation, runs, groups, shared)
    return total + union_length(*shared[:listed].T)


def _haplotype_runs(
    graph: AdjacencyGraph, haplotype: int, overlapped: Ints
) -> tuple[np.ndarray, np.ndarray]:
    """The runs of one haplotype, and their groups."""
    segments, sequences, p = graph.segments, graph.genome.sequences, graph.segments.on(haplotype)
    rows = np.flatnonzero(p)
    start = lowest(p[rows], segments.length[rows])
    sequence = sequences.record_at(start)
    again = np.flatnonzero(graph.genome.circular[sequence])
    lap = np.r_[np.zeros_like(rows), sequences.lengths[sequence[again]]]
    rows, start, sequence = (np.r_[each, each[again]] for each in (rows, start, sequence))
    start += lap
    group = (segments.record[rows] * len(sequences) + sequence) * 2 + (p[rows] < 0)
    # Segments come by record, so only the records that have several need sorting.
    several = np.flatnonzero(
        ~(segments.first_in_record & np.roll(segments.first_in_record, -1))[rows]
    )
    several = np.arange(len(rows)) if len(again) else several
    order = np.arange(len(rows))
    order[several] = several[np.lexsort((start[several], group[several]))]
    rows, start, sequence, lap, group = (
        each[order] for each in (rows, start, sequence, lap, group)
    )

    runs, heads = np.empty(len(rows), dtype=_RUN), np.flatnonzero(np.diff(group, prepend=-1))
    runs["start"], runs["end"] = start, start + segments.length[rows]
    runs["diagonal"] = np.sign(p[rows]) * (segments.q[rows] - p[rows]) - lap
    runs["overlapped"] = overlapped[rows]
    groups = np.empty(len(heads), dtype=_GROUP)
    groups["first"], groups["end"] = heads, np.r_[heads, len(rows)][1:]
    groups["limit"] = sequences.ends[sequence[heads]]
    _fill_reach(runs, groups)
    groups["span"] = np.minimum(groups["span"], sequences.lengths[sequence[heads]])
    # Widest first, to within a factor of two: one byte a key sorts in linear time.
    widths = np.frexp(groups["span"])[1].astype(np.int8)
    return runs, groups.take(np.argsort(-widths, kind="stable"))


@lean_kernel
def _fill_reach(runs: np.ndarray, groups: np.ndarray) -> None:
    for group in groups:
        reach = 0
        for run in runs[group.first : group.end]:
            run.reach = reach = max(reach, run.end)
        group.span = reach - runs[group.first].start


class Contiguity:
    """The share of correctly contiguous pairs, as a function of their separation."""

    def __init__(self, graph: AdjacencyGraph) -> None:
        genome, segments, blocks = graph.genome, graph.segments, graph.blocks
        self._lengths = np.sort(genome.sequences.lengths[genome.sources != CONTAMINATION])
        deep, starts = np.flatnonzero(blocks.depth > 1), lowest(segments.column, segments.length)
        doubled = blocks.start[deep], blocks.start[deep] + blocks.length[deep]
        overlapped = covered(starts, starts + segments.length, *doubled)
        self._runs = [_haplotype_runs(graph, each, overlapped) for each in graph.haplotypes]
        self._greatest = max(int(groups["span"].max(initial=1)) for _, groups in self._runs) - 1

    def _correct(self, separation: int) -> int:
        return sum(_pairs(separation, *each) for each in self._runs)

    def _possible(self, separation: int) -> int:
        """A record is a line, so it holds no more pairs of a circle than of a line as long."""
        return int(np.maximum(self._lengths - separation, 0).sum())

    def share(self, separation: int) -> float:
        pairs = self._possible(separation)
        return min(self._correct(separation) / pairs, 1.0) if pairs else 0.0

    def _separations(self, step: float) -> Ints:
        """From 1 to the greatest that any record spans, each about `step` times the last."""
        if self._greatest < 1:
            return np.zeros(0, dtype=np.int64)
        powers = step ** np.arange(np.log(self._greatest) / np.log(step))
        return np.unique(np.append(powers.astype(np.int64), self._greatest))

    def cc50(self) -> int:
        """The last separation before the share of correct pairs first falls below a half, or 0.

        The share can rise again where few pairs remain, so the search climbs from 1. A correct
        pair stays correct `t` further on unless its right end fails to begin a pair `t` apart. So
        the search may safely step by any `t` at which fewer pairs were lost than it has to spare.
        """
        seen: list[tuple[int, int]] = []  # separations, and the correct pairs at each
        low, high = 0, 1
        while True:
            correct, possible = self._correct(high), self._possible(high)
            if not possible or 2 * correct < possible:
                break
            seen.append((high, correct))
            spare, safe = correct - possible / 2, 1
            for separation, held in seen:
                if seen[0][1] - held > spare:
                    break
                safe = separation
            low, high = high, max(high + safe, int(high * _SEARCH_STEP))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.share(middle) >= 0.5 else (low, middle)
        return low

    def curve(self, workers: int) -> tuple[Ints, list[float]]:
        """Separations, evenly spaced on a log scale, and the share at each."""
        grid = self._separations(10 ** (1 / _CURVE_POINTS_PER_DECADE))
        return grid, run_all(self.share, grid.tolist(), workers)


@once
def contiguity(findings: Findings) -> Contiguity:
    return Contiguity(findings.graph)


@once
def contiguity_curve(findings: Findings) -> tuple[Ints, list[float]]:
    return contiguity(findings).curve(findings.workers)


def measure(findings: Findings) -> Values:
    return {"cc50": contiguity(findings).cc50()}
