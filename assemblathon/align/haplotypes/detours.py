"""Bring the alignment of the haplotypes back from paralogs to orthologs.

The cheapest thread leaves its ortholog for any young duplicate, or other diagonal of a satellite,
that happens to have a few differences fewer. Only the order along the chromosome tells them apart.
So where bases are left over on both haplotypes between two *pillars*, which are long and plainly
collinear stretches, the *window* between those is aligned again, in order.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from assemblathon.align.haplotypes.collinear import align_in_order
from assemblathon.align.haplotypes.runs import SLACK, Runs, joined, one_to_one
from assemblathon.align.rules import MIN_PLACED
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all

_PILLAR = 20_000  # a thread rarely stays this long on a wrong diagonal of a satellite
_WIDEST = 10_000_000
_LOOK_AHEAD = 64  # pillars
_LEFT_OVER = 200


class _Window(NamedTuple):
    """Signed ranges on haplotypes 2 and 1, and the weight of the chain at each end that has it."""

    q: int
    q_end: int
    p: int
    p_end: int
    before: int
    after: int

    @property
    def sides(self) -> tuple[int, int]:
        return self.q_end - self.q, self.p_end - self.p


def _gaps(runs: Runs) -> Ints:
    """The bases between each run and the next, in a row for each haplotype."""
    return np.diff(np.stack(runs[:2])) - runs[2][:-1]


def _stretches(runs: Runs, goes_on: Flags) -> tuple[Ints, Ints]:
    """Each run's stretch, and each stretch's aligned bases."""
    stretch = np.r_[0, np.cumsum(~goes_on)]
    return stretch, group_sums(stretch, runs[2])


def _chains(starts: Ints, ends: Ints, strands: Ints, sizes: Ints) -> list[list[int]]:
    """Link each pillar to the nearest that follows it on both haplotypes; the heaviest wins."""
    before, weight = np.full(len(sizes), -1), sizes.copy()
    for number in range(len(sizes)):
        ahead = slice(number + 1, number + 1 + _LOOK_AHEAD)
        gaps = starts[ahead] - ends[number]
        fits = np.flatnonzero(((strands[ahead] == strands[number]) & (gaps >= 0)).all(axis=1))
        if len(fits):
            other = number + 1 + fits[np.argmin(gaps[fits].max(axis=1))]
            if weight[number] + sizes[other] > weight[other]:
                before[other], weight[other] = number, weight[number] + sizes[other]
    by_last: dict[int, list[int]] = {}
    for number, earlier in enumerate(before.tolist()):
        by_last[number] = by_last.pop(earlier, [])
        by_last[number].append(number)
    return list(by_last.values())


def _windows(sequences: Sequences, runs: Runs, stretch: Ints, sizes: Ints) -> Iterator[_Window]:
    """What lies between the pillars of each chain, and from there to its sequences' ends."""
    pillars = np.flatnonzero(sizes >= _PILLAR)
    heads, tails = np.searchsorted(stretch, pillars), np.searchsorted(stretch, pillars, "right") - 1
    both = np.column_stack(runs[:2])
    starts, ends, sizes = both[heads], both[tails] + runs[2][tails, None], sizes[pillars]
    record = sequences.record_at(np.abs(starts))
    firsts = np.where(starts > 0, sequences.starts[record], 1 - sequences.ends[record])
    lasts = firsts + sequences.lengths[record]
    for chain in _chains(starts, ends, firsts, sizes):
        weight = int(sizes[chain].sum())
        lows, highs = np.r_[firsts[chain[:1]], ends[chain]], np.r_[starts[chain], lasts[chain[:1]]]
        for number, ((q, p), (q_end, p_end)) in enumerate(zip(lows, highs, strict=True)):
            window = _Window(
                q, q_end, p, p_end, weight * (number > 0), weight * (number < len(chain))
            )
            # A short chain, such as an inversion, says nothing of what lies far from it.
            if min(window.sides) <= weight and max(window.sides) <= _WIDEST:
                yield window


def _paired(runs: Runs, window: _Window) -> int:
    """The bases that the runs pair with both in the window, on either strand."""
    rows = slice(*np.searchsorted(runs[1], [window.p, window.p_end]))
    q, length = runs[0][rows], runs[2][rows]
    q = np.where((q > 0) == (window.q > 0), q, 1 - q - length)
    return int(length[(window.q <= q) & (q < window.q_end)].sum())


def _realigned(sequences: Sequences, window: _Window, paired: int) -> Ints:
    """Rows of a run and its priority, if they pair more of the window than is paired now."""
    rows = align_in_order(sequences.bases, window.q, window.q_end, window.p, window.p_end)
    if rows[:, 2].sum() <= paired:
        return np.zeros((0, 4), dtype=np.int64)
    # Only what goes on from a pillar has its chain's weight: a stray match loses to an inversion.
    q, p, length = np.r_[[[window.q, window.p, 0]], rows, [[window.q_end, window.p_end, 0]]].T
    stretch, sizes = _stretches((q, p, length), _gaps((q, p, length)).min(axis=0) < MIN_PLACED)
    sizes[0] += window.before
    sizes[-1] += window.after
    found = np.column_stack([q, p, length, sizes[stretch]])[1:-1]
    return found[found[:, 3] >= SLACK]


def without_detours(sequences: Sequences, runs: Runs, workers: int) -> Runs:
    """Mend joined, one-to-one runs. Where old and new compete, the longer stretch wins."""
    gaps = _gaps(runs)
    goes_on = (gaps.min(axis=0) >= 0) & (gaps.max(axis=0) <= SLACK)
    for side in runs[:2]:
        goes_on &= np.diff(sequences.record_at(np.abs(side))) == 0
    stretch, sizes = _stretches(runs, goes_on)
    jobs = [
        (window, paired)
        for window in _windows(sequences, runs, stretch, sizes)
        if min(window.sides) - (paired := _paired(runs, window)) >= _LEFT_OVER
    ]
    if not jobs:
        return runs
    with stage("Aligning duplications and satellites", len(jobs)) as progress:

        def work(job: tuple[_Window, int]) -> Ints:
            found = _realigned(sequences, *job)
            progress.advance()
            return found

        parts = run_all(work, jobs, workers)
    q, p, length, priority = np.concatenate([np.column_stack([*runs, sizes[stretch]]), *parts]).T
    return joined(one_to_one((q, p, length), priority))
