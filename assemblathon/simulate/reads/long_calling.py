"""The single-molecule sequencer: give long templates their errors and scores.

A base's chance of error is its read's rate, times a level that holds for a few bases, times (for
indels) a weight that grows with its homopolymer. Its Phred score states that chance.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assemblathon.simulate.encodings import PHRED_OFFSET, BaseIndices, Char, Chars
from assemblathon.simulate.reads.draws import bits
from assemblathon.simulate.reads.profile import MAX_PHRED, MOST_WRONG
from assemblathon.support.jit import lean_kernel, signed

# These are our choices, and were fitted to no real reads.
LONGEST_RUN = 10
"""Longer homopolymers have this one's indel rate per base."""
_LEVEL_COUNT, _LEVEL_SD = 16, 1.1
"""The levels are even quantiles of a log-normal law. A wider one clusters the errors more."""
_NEW_LEVEL = 64
"""Of 256 bases, so many draw a new level. One therefore holds for four bases on average."""
_ANY_BASE = 0.5
"""The weight of inserting any base. The rest of a base's weight for insertions repeats it."""

_LEVELS = np.exp(
    [NormalDist(0, _LEVEL_SD).inv_cdf((n + 0.5) / _LEVEL_COUNT) for n in range(_LEVEL_COUNT)]
)
_LEVELS /= _LEVELS.mean()
_LETTERS = np.frombuffer(b"ACGT", dtype=np.uint8)

_LIMITS = np.dtype([(name, np.float64) for name in ("substituted", "deleted", "doubled", "wrong")])
"""A running sum of the chances that a base is substituted, deleted, read twice, or read after any
other base. So the last is the chance of any error."""

_RunLengths = NDArray[np.uint8]
"""The length of each base's homopolymer, less 1."""


class ErrorMix(NamedTuple):
    """The relative weights of the three kinds of error, and how indels grow with a homopolymer."""

    substitutions: float
    insertions: float
    deletions: float
    homopolymer_exponent: float


@lean_kernel
def mark_runs(template: BaseIndices, runs: _RunLengths) -> None:
    """Count up along each homopolymer, and then spread its last count back over it."""
    run = 0
    for at in range(1, len(template)):
        run = min(run + 1, LONGEST_RUN - 1) * (template[at] == template[at - 1])
        runs[at] = run
    for at in range(len(template) - 2, -1, -1):
        runs[at] = max(runs[at], runs[at + 1] * (template[at] == template[at + 1]))


@lean_kernel
def _call(
    template: BaseIndices,
    runs: _RunLengths,
    limits: np.ndarray,
    stated: Chars,
    key: np.uint64,
    calls: Chars,
    scores: Chars,
) -> int:
    """Write letters and scores, and return how many. `limits` and `stated` are by level and run."""
    count, slip, level = 0, 0, signed(key % np.uint64(_LEVEL_COUNT))
    for at in range(len(template)):
        # One draw serves a base. Its high half is the chance. Its low half says whether there is a
        # new level (8 bits), which (4 bits), and what any wrong base is.
        word = bits(key, at)
        spare, chance = signed(word & np.uint64(0xFFFFFFFF)), (word >> np.uint64(32)) * 2.0**-32
        level = spare >> 8 & _LEVEL_COUNT - 1 if spare & 255 < _NEW_LEVEL else level
        base, run = signed(template[at]), runs[at]
        limit = limits[level, run]
        slip *= at > 0 and template[at] == template[at - 1]
        if chance < limit.wrong:
            if chance < limit.substituted:
                base = (base + 1 + (spare >> 12) % 3) & 3
            else:
                # A homopolymer slips one way only, or its errors would cancel.
                slip = slip or (-1 if chance < limit.deleted else 1)
                if slip < 0:
                    continue
                extra = base if chance < limit.doubled else spare >> 12 & 3
                calls[count], scores[count] = _LETTERS[extra], stated[level, run]
                count += 1
        calls[count], scores[count] = _LETTERS[base], stated[level, run]
        count += 1
    return count


def call_long(
    mix: ErrorMix, template: BaseIndices, error_rate: float, key: np.uint64
) -> tuple[Chars, Chars]:
    """A template's calls and scores, as FASTQ prints them."""
    runs = np.zeros(len(template), dtype=np.uint8)
    mark_runs(template, runs)
    weights = np.arange(1.0, LONGEST_RUN + 1) ** mix.homopolymer_exponent
    # Scaled within the read, so that its accuracy does not depend on its sequence.
    unit = len(template) / (np.bincount(runs, minlength=LONGEST_RUN) @ weights)
    shares = np.empty((LONGEST_RUN, 4))
    substituted, deleted, doubled, inserted = shares.T
    substituted[:] = mix.substitutions
    deleted[:] = mix.deletions * unit * weights
    doubled[:] = mix.insertions * unit * (weights - _ANY_BASE)
    inserted[:] = mix.insertions * unit * _ANY_BASE
    shares /= mix.substitutions + mix.insertions + mix.deletions
    sums = error_rate * _LEVELS[:, None, None] * shares.cumsum(axis=1)
    sums /= np.maximum(sums[:, :, -1:] / MOST_WRONG, 1)
    limits = sums.view(_LIMITS).reshape(_LEVEL_COUNT, LONGEST_RUN)
    phreds = np.rint(-10 * np.log10(np.maximum(limits["wrong"], 10 ** (-MAX_PHRED / 10))))
    calls, scores = np.empty((2, 2 * len(template)), dtype=Char)
    count = _call(template, runs, limits, (phreds + PHRED_OFFSET).astype(Char), key, calls, scores)
    return calls[:count], scores[:count]
