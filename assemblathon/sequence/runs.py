"""Runs of N, and base composition."""

import numpy as np

from assemblathon.sequence.codes import GAP_NS, Bases, Ints, N
from assemblathon.sequence.sequences import MARGIN
from assemblathon.sequence.words import equal_run
from assemblathon.support.jit import lean_kernel
from assemblathon.support.workers import run_all, spans


@lean_kernel
def _find_runs(bases: Bases, shortest: int, runs: Ints) -> int:
    """Note the runs that fit into `runs`, and count all. The margins end every run."""
    count = at = 0
    while at < len(bases):
        if shortest == 1 and at:  # a sequence equals itself up to its next N
            at += equal_run(bases, at, bases, at, len(bases) - MARGIN - at)
        if bases[at] == N:
            start = at
            while bases[start - 1] == N:
                start -= 1
            while bases[at] == N:
                at += 1
            if at - start >= shortest:
                if count < len(runs):
                    runs[count, 0], runs[count, 1] = start, at
                count += 1
        at += shortest
    return count


def gaps(bases: Bases, shortest: int = GAP_NS) -> tuple[Ints, Ints]:
    """The starts and ends of the runs of at least `shortest` Ns in packed sequences."""
    runs = np.empty((4096, 2), dtype=np.int64)
    count = _find_runs(bases, shortest, runs)
    if count > len(runs):
        runs = np.empty((count, 2), dtype=np.int64)
        _find_runs(bases, shortest, runs)
    return runs[:count, 0].copy(), runs[:count, 1].copy()


@lean_kernel
def _count_pairs(bases: Bases, pairs: Ints) -> None:
    # Two bases at a time: half the increments, and fewer that wait on the one before.
    for at in range(len(bases) // 2):
        pairs[bases[2 * at], bases[2 * at + 1]] += 1
    if len(bases) % 2:
        pairs[0, bases[-1]] += 1


def composition(bases: Bases, workers: int) -> Ints:
    """How often each of the 16 codes occurs. The count of separators is not meaningful."""

    def count(span: tuple[int, int]) -> Ints:
        pairs = np.zeros((16, 16), dtype=np.int64)
        _count_pairs(bases[span[0] : span[1]], pairs)
        return pairs.sum(axis=0) + pairs.sum(axis=1)

    return np.sum(run_all(count, spans(len(bases), workers), workers), axis=0)
