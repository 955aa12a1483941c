"""The single-molecule sequencer: give long templates their errors and scores.

A base's chance of error is its read's rate, times a level that holds for a few bases, times (for
indels) a weight that grows with its homopolymer. Its Phred score states that chance.
"""

from statistics import NormalDist

import numpy as np

from assemblathon.sequence.codes import Bases
from assemblathon.simulate.reads.draws import bits
from assemblathon.simulate.reads.libraries import LongLibrary
from assemblathon.simulate.reads.profile import MAX_PHRED, Floats
from assemblathon.support.jit import lean_kernel, signed

LONGEST_RUN = 10
"""Longer homopolymers have this one's indel rate per base."""

_LETTERS = np.frombuffer(b"ACGT", dtype=np.uint8)
_LEVELS = np.exp([NormalDist(0, 1.1).inv_cdf((level + 0.5) / 16) for level in range(16)])
_LEVELS /= _LEVELS.mean()
_NEW_LEVEL = 64  # of 256 bases
_MOST_WRONG = 0.75


@lean_kernel
def _mark_runs(template: Bases, runs: Bases) -> None:
    """Each base's homopolymer length, less 1."""
    run = 0
    for at in range(1, len(template)):
        run = min(run + 1, LONGEST_RUN - 1) * (template[at] == template[at - 1])
        runs[at] = run
    for at in range(len(template) - 2, -1, -1):
        runs[at] = max(runs[at], runs[at + 1] * (template[at] == template[at + 1]))


@lean_kernel
def _call(
    template: Bases, runs: Bases, limits: Floats, phreds: Bases, key: np.uint64, out: Bases
) -> int:
    """Write letters to `out[0]` and scores to `out[1]`, and return how many.

    `limits`, by level and run, sums the chances of: a substitution, a deletion, the base twice,
    and any base inserted.
    """
    count, slip, level = 0, 0, signed(key & np.uint64(15))
    for at in range(len(template)):
        word = bits(key, at)
        spare, chance = signed(word & np.uint64(0xFFFFFFFF)), (word >> np.uint64(32)) * 2.0**-32
        level = spare >> 8 & 15 if spare & 255 < _NEW_LEVEL else level
        base, run = signed(template[at]), runs[at]
        slip *= at > 0 and template[at] == template[at - 1]
        if chance < limits[level, run, 3]:
            if chance < limits[level, run, 0]:
                base = (base + 1 + (spare >> 12) % 3) & 3
            else:
                # A homopolymer slips one way only, or its errors would cancel.
                slip = slip or (-1 if chance < limits[level, run, 1] else 1)
                if slip < 0:
                    continue
                extra = base if chance < limits[level, run, 2] else spare >> 12 & 3
                out[0, count], out[1, count] = _LETTERS[extra], phreds[level, run]
                count += 1
        out[0, count], out[1, count] = _LETTERS[base], phreds[level, run]
        count += 1
    return count


def call_long(library: LongLibrary, template: Bases, error_rate: float, key: np.uint64) -> Bases:
    """Two rows, as FASTQ prints them: the calls for a template (indices into ACGT), and scores."""
    runs = np.zeros_like(template)
    _mark_runs(template, runs)
    weights = np.arange(1.0, LONGEST_RUN + 1) ** library.homopolymer_exponent
    # Scaled within the read, so that its accuracy does not depend on its sequence.
    unit = len(template) / (np.bincount(runs, minlength=LONGEST_RUN) @ weights)
    shares = np.empty((LONGEST_RUN, 4))
    shares[:, 0] = library.substitutions
    shares[:, 1] = library.deletions * unit * weights
    shares[:, 2] = library.insertions * unit * (weights - 0.5)
    shares[:, 3] = library.insertions * unit * 0.5
    shares /= library.substitutions + library.insertions + library.deletions
    limits = error_rate * _LEVELS[:, None, None] * shares.cumsum(axis=1)
    limits /= np.maximum(limits[:, :, 3:] / _MOST_WRONG, 1)
    phreds = np.rint(-10 * np.log10(np.maximum(limits[:, :, 3], 10 ** (-MAX_PHRED / 10))))
    out = np.empty((2, 2 * len(template)), dtype=np.uint8)
    return out[:, : _call(template, runs, limits, phreds.astype(np.uint8) + 33, key, out)]
