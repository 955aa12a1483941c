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

_SEARCH_STEP = 1.01
_CURVE_POINTS_PER_DECADE = 12


@lean_kernel
def _pairs_at(separation: int, runs: Ints, groups: Ints, shared: Ints) -> tuple[int, int]:
    """Count the left positions of correct pairs, within each group of runs.

    A run is its start, end, diagonal, the greatest end in its group so far, and whether another
    run overlaps it. A pair that touches such a run could be counted twice, so it is not counted
    but listed in `shared`, if it fits. Returns the count, and the length of that list.
    """
    total = listed = 0
    for group in range(len(groups)):
        first, last, span = groups[group]
        if 2 * span <= separation:
            break
        if span <= separation:
            continue
        right = first
        for left in range(first, last):
            start, end, diagonal, _, overlapped = runs[left]
            while right < last and runs[right, 3] <= start + separation:
                right += 1
            for other in range(right, last):
                lo = max(start, runs[other, 0] - separation)
                hi = min(end, runs[other, 1] - separation)
                if lo >= end:
                    break
                if lo >= hi or separation + runs[other, 2] <= diagonal:
                    continue
                if not overlapped and not runs[other, 4]:
                    total += hi - lo
                    continue
                if listed < len(shared):
                    shared[listed, 0], shared[listed, 1] = lo, hi
                listed += 1
    return total, listed


def _pairs(separation: int, runs: Ints, groups: Ints) -> int:
    shared = np.empty((2 * len(runs), 2), dtype=np.int64)
    total, listed = _pairs_at(separation, runs, groups, shared)
    if listed > len(shared):
        shared = np.empty((listed, 2), dtype=np.int64)
        _pairs_at(separation, runs, groups, shared)
    return total + union_length(*shared[:listed].T)


@lean_kernel
def _list_runs(rows: Ints, group: Ints, p: Ints, segments: tuple, runs: Ints, groups: Ints) -> int:
    """Lay out sorted segments as `_pairs_at` takes them. Returns the count of groups."""
    q, length, overlapped = segments
    count = reach = 0
    for at, row in enumerate(rows):
        start, diagonal = max(p[row], 1 - p[row] - length[row]), q[row] - p[row]
        if at == 0 or group[row] != group[rows[at - 1]]:
            groups[count, 0], count, reach = at, count + 1, 0
        reach = max(reach, start + length[row])
        runs[at, 0], runs[at, 1], runs[at, 3] = start, start + length[row], reach
        runs[at, 2], runs[at, 4] = diagonal if p[row] > 0 else -diagonal, overlapped[row]
        groups[count - 1, 1], groups[count - 1, 2] = at + 1, reach - runs[groups[count - 1, 0], 0]
    return count


def _haplotype_runs(graph: AdjacencyGraph, haplotype: int, overlapped: Ints) -> tuple[Ints, Ints]:
    """Segments on one haplotype's forward strand, grouped by record, sequence and strand."""
    segments, sequences, p = graph.segments, graph.genome.sequences, graph.segments.on(haplotype)
    rows, group = np.flatnonzero(p), segments.record * 2 * len(sequences)
    # Segments come by record, so only the records that have several need sorting.
    several = ~(segments.first_in_record & np.roll(segments.first_in_record, -1))[rows]
    own = rows[several]
    starts = lowest(p[own], segments.length[own])
    group[own] += 2 * sequences.record_at(starts) + (p[own] < 0)
    rows[several] = own[np.lexsort((starts, group[own]))]
    runs, groups = (np.empty((len(rows), width), dtype=np.int64) for width in (5, 3))
    count = _list_runs(rows, group, p, (segments.q, segments.length, overlapped), runs, groups)
    # Widest first, to within a factor of two: one byte a key sorts in linear time.
    return runs, groups[np.argsort(-np.frexp(groups[:count, 2])[1].astype(np.int8), kind="stable")]


class Contiguity:
    """The share of correctly contiguous pairs, as a function of their separation."""

    def __init__(self, graph: AdjacencyGraph) -> None:
        genome, segments, blocks = graph.genome, graph.segments, graph.blocks
        self._lengths = np.sort(genome.sequences.lengths[genome.sources != CONTAMINATION])
        deep, starts = np.flatnonzero(blocks.depth > 1), lowest(segments.column, segments.length)
        doubled = blocks.start[deep], blocks.start[deep] + blocks.length[deep]
        overlapped = covered(starts, starts + segments.length, *doubled)
        self._runs = [_haplotype_runs(graph, each, overlapped) for each in graph.haplotypes]
        self._spans = np.sort(np.concatenate([groups[:, 2] for _, groups in self._runs]))

    def share(self, separation: int) -> float:
        pairs = int(np.maximum(self._lengths - separation, 0).sum())
        return sum(_pairs(separation, *each) for each in self._runs) / pairs if pairs else 0.0

    def _separations(self, step: float) -> Ints:
        """From 1 to the greatest that any record spans, each about `step` times the last."""
        greatest = int(self._spans[-1]) - 1 if len(self._spans) else 0
        if greatest < 1:
            return np.zeros(0, dtype=np.int64)
        powers = step ** np.arange(np.log(greatest) / np.log(step))
        return np.unique(np.append(powers.astype(np.int64), greatest))

    def cc50(self) -> int:
        """The greatest separation at which half of all pairs are correct, or 0.

        The share need not fall steadily, so search down from the top in steps of 1%, passing over
        separations at which even every pair within a record's span would be too few.
        """
        grid = self._separations(_SEARCH_STEP)
        possible = 2 * _excess(self._spans, grid) >= _excess(self._lengths, grid)
        for index in np.flatnonzero(possible)[::-1].tolist():
            if self.share(int(grid[index])) >= 0.5:
                low, high = int(grid[index]), int(np.append(grid, grid[-1] + 1)[index + 1])
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (middle, high) if self.share(middle) >= 0.5 else (low, middle)
                return low
        return 0

    def curve(self, workers: int) -> tuple[Ints, list[float]]:
        """Separations, evenly spaced on a log scale, and the share at each."""
        grid = self._separations(10 ** (1 / _CURVE_POINTS_PER_DECADE))
        return grid, run_all(self.share, grid.tolist(), workers)


def _excess(ascending: Ints, separations: Ints) -> Ints:
    """How many pairs at each separation fit into stretches of the given lengths."""
    sums = np.concatenate([[0], np.cumsum(ascending)])
    shorter = np.searchsorted(ascending, separations)
    return sums[-1] - sums[shorter] - separations * (len(ascending) - shorter)


@once
def contiguity(findings: Findings) -> Contiguity:
    return Contiguity(findings.graph)


@once
def contiguity_curve(findings: Findings) -> tuple[Ints, list[float]]:
    return contiguity(findings).curve(findings.workers)


def measure(findings: Findings) -> Values:
    return {"cc50": contiguity(findings).cc50()}
