"""Correct contiguity: the exact share of position pairs that one record holds in order."""

import numpy as np

from assemblathon.align.genome import CONTAMINATION
from assemblathon.evaluate.graph import AdjacencyGraph
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import lowest, union_length
from assemblathon.support.jit import lean_kernel
from assemblathon.support.threads import run_all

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
        if span <= separation:
            break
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


def _haplotype_runs(graph: AdjacencyGraph, haplotype: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Segments on one haplotype's forward strand: group, start, end and diagonal."""
    segments, sequences = graph.segments, graph.genome.sequences
    p = segments.on(haplotype)
    p, q, length, record = (x[p != 0] for x in (p, segments.q, segments.length, segments.record))
    starts = lowest(p, length)
    group = (record * len(sequences) + sequences.record_at(starts)) * 2 + (p < 0)
    return group, starts, starts + length, np.sign(p) * (q - p)


class Contiguity:
    """The share of correctly contiguous pairs, as a function of their separation."""

    def __init__(self, graph: AdjacencyGraph) -> None:
        genome = graph.genome
        self._lengths = np.sort(genome.sequences.lengths[genome.sources != CONTAMINATION])
        parts = [_haplotype_runs(graph, haplotype) for haplotype in graph.haplotypes]
        group, start, end, diagonal = (np.concatenate(each) for each in zip(*parts, strict=True))
        order = np.argsort(start)
        overlaps = start[order][1:] < np.maximum.accumulate(end[order])[:-1]
        overlapped = np.zeros(len(start), dtype=np.int64)
        overlapped[order[1:]] = overlaps
        overlapped[order[:-1]] |= start[order][1:] < end[order][:-1]

        order = order[np.argsort(group[order], kind="stable")]
        start, end = start[order], end[order]
        is_first = np.diff(group[order], prepend=-1) != 0
        # Lift each group above the ones before, so that one running maximum serves them all.
        firsts = np.flatnonzero(is_first)
        lift = (np.cumsum(is_first) << 32) - start[firsts][np.cumsum(is_first) - 1]
        reach = np.maximum.accumulate(end + lift) - lift
        self._runs = np.column_stack([start, end, diagonal[order], reach, overlapped[order]])
        lasts = np.append(firsts, len(start))[1:]
        groups = np.column_stack([firsts, lasts, reach[lasts - 1] - start[firsts]])
        self._groups = groups[np.argsort(-groups[:, 2], kind="stable")]

    def share(self, separation: int) -> float:
        pairs = int(np.maximum(self._lengths - separation, 0).sum())
        shared = np.empty((2 * len(self._runs), 2), dtype=np.int64)
        total, listed = _pairs_at(separation, self._runs, self._groups, shared)
        if listed > len(shared):
            shared = np.empty((listed, 2), dtype=np.int64)
            _pairs_at(separation, self._runs, self._groups, shared)
        return (total + union_length(*shared[:listed].T)) / pairs if pairs else 0.0

    def _separations(self, step: float) -> Ints:
        """From 1 to the greatest that any record spans, each about `step` times the last."""
        greatest = int(self._groups[0, 2]) - 1 if len(self._groups) else 0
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
        possible = 2 * _excess(self._groups[::-1, 2], grid) >= _excess(self._lengths, grid)
        for index in np.flatnonzero(possible)[::-1].tolist():
            if self.share(int(grid[index])) >= 0.5:
                low, high = int(grid[index]), int(np.append(grid, grid[-1] + 1)[index + 1])
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (middle, high) if self.share(middle) >= 0.5 else (low, middle)
                return low
        return 0

    def curve(self, threads: int) -> tuple[Ints, list[float]]:
        """Separations, evenly spaced on a log scale, and the share at each."""
        grid = self._separations(10 ** (1 / _CURVE_POINTS_PER_DECADE))
        return grid, run_all(self.share, grid.tolist(), threads)


def _excess(ascending: Ints, separations: Ints) -> Ints:
    """How many pairs at each separation fit into stretches of the given lengths."""
    sums = np.concatenate([[0], np.cumsum(ascending)])
    shorter = np.searchsorted(ascending, separations)
    return sums[-1] - sums[shorter] - separations * (len(ascending) - shorter)
