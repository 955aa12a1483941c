"""An error profile: how a sequencer scores and miscalls the bases of one mate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAX_READ_LENGTH = 1000
"""The most cycles, which is beyond any short-read sequencer and bounds a profile's tables."""
MAX_PHRED = 93
"""The highest score that FASTQ can print."""
TAIL_PHRED = 2
"""The score that Illumina gives to the whole end of a read that has gone bad."""
MOST_WRONG = 0.75
"""A base that is called at random is wrong so often, and no score states worse."""

# Streaks of scores, for a profile that has no counts of them. These are our choices.
_TAIL_STAYS = 0.99  # a tail, once begun, nearly always lasts to the read's end
_RANK_STEP = 0.12
"""How far a read's rank among all reads moves in a cycle; less gives longer streaks."""
_STREAK_PRIOR = 10  # in observations a cycle: the modelled streaks only fill in for counted ones

_SINKHORN_ROUNDS = 200  # a fixed count, so that the tables do not hang on a test of convergence
_PRIOR = 0.01  # in observations: enough to fill an empty cell, too little to move a full one
_CORRECT = np.eye(4, 5)


def _shares(counts: Floats) -> Floats:
    """Counts scaled to add up to 1 along their last axis. A row of zeros stays so."""
    return counts / np.maximum(counts.sum(axis=-1, keepdims=True), 1e-300)


def _with_margins(joint: Floats, before: Floats, after: Floats) -> Floats:
    """Each cycle's table, rescaled by rows and columns to the given sums (Sinkhorn's method)."""
    columns = np.ones_like(after)
    for _ in range(_SINKHORN_ROUNDS):
        rows = before / np.maximum(np.einsum("cij,cj->ci", joint, columns), 1e-100)
        columns = after / np.maximum(np.einsum("cij,ci->cj", joint, rows), 1e-100)
    return joint * rows[:, :, None] * columns[:, None, :]


def _streaks(before: Floats, after: Floats) -> Floats:
    """A joint table of neighbouring scores in which a read keeps near its rank, or in its tail."""
    before, after = before.copy(), after.copy()
    tail = _TAIL_STAYS * np.minimum(before[:, TAIL_PHRED], after[:, TAIL_PHRED])
    before[:, TAIL_PHRED] -= tail
    after[:, TAIL_PHRED] -= tail
    old, new = (np.cumsum(shares, axis=1) - shares / 2 for shares in (before, after))
    nearness = np.exp(-np.abs(old[:, :, None] - new[:, None, :]) / _RANK_STEP)
    joint = _with_margins(nearness, before, after)
    joint[:, TAIL_PHRED, TAIL_PHRED] += tail
    return joint


@dataclass(frozen=True, eq=False)
class Profile:
    """Counts, or any weights. There is at least one call in each cycle."""

    calls: Floats
    """By cycle, Phred score, true base (ACGT) and called base (ACGTN)."""
    steps: Floats | None = None
    """By cycle, the score in the cycle before, and the score. Without it, streaks are modelled."""

    @property
    def cycles(self) -> int:
        return len(self.calls)

    def scores(self) -> Floats:
        """The share of each Phred score, by cycle."""
        return _shares(self.calls.sum(axis=(2, 3)))

    def error_curve(self) -> Floats:
        """The share of calls that are wrong or N, by cycle."""
        return (self.calls * (1 - _CORRECT)).sum(axis=(1, 2, 3)) / self.calls.sum(axis=(1, 2, 3))

    def error_rate(self) -> float:
        return float((self.calls * (1 - _CORRECT)).sum() / self.calls.sum())

    def resized(self, cycles: int) -> "Profile":
        """The first cycles of a longer profile, or a shorter one stretched."""
        taken = np.arange(cycles) * min(self.cycles, cycles) // cycles
        if self.steps is None:
            return Profile(self.calls[taken])
        return Profile(self.calls[taken], self.steps[taken])

    def call_odds(self) -> Floats:
        """The chance of each call, by cycle, score and true base.

        A cell with no data takes that score's odds over all cycles, or else the score's word.
        """
        wrong = np.minimum(10 ** (-np.arange(self.calls.shape[1]) / 10), MOST_WRONG)[:, None, None]
        nominal = _CORRECT * (1 - wrong) + (1 - _CORRECT) * [1, 1, 1, 1, 0] * wrong / 3
        pooled = _shares(self.calls.sum(axis=0) + _PRIOR * nominal)
        return _shares(self.calls + _PRIOR * pooled)

    def step_odds(self) -> Floats:
        """The chance of each score, by cycle and the score before.

        The chain keeps each cycle's share of scores, even if the counts come from trimmed reads.
        """
        scores = self.scores()
        before, after = scores[:-1], scores[1:]
        joint = _streaks(before, after)
        if self.steps is not None:
            joint = _with_margins(self.steps[1:] + _STREAK_PRIOR * joint, before, after)
        joint = np.concatenate([np.zeros((1, *joint.shape[1:])), joint])
        return np.where(joint.any(axis=2, keepdims=True), _shares(joint), scores[:, None, :])
