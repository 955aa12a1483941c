"""Long molecules: where each read of a long library comes from, and how accurate it is to be."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import cut
from assemblathon.simulate.reads.libraries import LongLibrary
from assemblathon.simulate.reads.profile import Floats
from assemblathon.simulate.reads.sample import Stretches

_BATCH_BASES = 1 << 20
_QUANTILES = 1 << 16


@dataclass(frozen=True, eq=False)
class Molecules:
    """A batch of reads. Read `i` is made of the parts `bounds[i]` to `bounds[i + 1]`."""

    first_read: int
    bounds: Ints
    error_rates: Floats
    starts: Ints
    """The signed position of each part. A read of several is a chimera."""
    lengths: Ints


def _error_rates(library: LongLibrary) -> Floats:
    """Equally likely rates: normal in Phred, cut at the lowest accuracy, with the stated mean."""
    mean, worst = 1 - library.accuracy, 1 - library.min_accuracy
    if not 0 < mean < worst:
        return np.array([mean])
    normal = np.sort(np.random.default_rng(0).standard_normal(_QUANTILES))
    shape = 10 ** (library.phred_sd * normal / 10)
    # Keeping the best `n` reads, scaled to the mean, puts the worst at `worsts[n - 1]`.
    scales = mean * np.arange(1, _QUANTILES + 1) / np.cumsum(shape)
    kept = int(np.flatnonzero(np.r_[True, (shape * scales <= worst)[1:]])[-1]) + 1
    return shape[:kept] * scales[kept - 1]


def _break_off(
    library: LongLibrary, stretches: Stretches, count: int, rng: Generator
) -> tuple[Ints, Ints]:
    """The plain starts and the lengths of about `count` molecules.

    They are laid on a ring of all stretches, and broken at the stretches' ends, so that depth
    stays even up to a chromosome's last bases. One that starts in a circle goes on round it.
    """
    lengths = np.full(count, library.length)
    if library.length_sd:
        shape = (library.length / library.length_sd) ** 2
        lengths = np.rint(rng.gamma(shape, library.length / shape, count)).astype(np.int64)
    firsts, sizes, ends, circles = stretches.table
    ring = int(ends[-1])
    starts = rng.integers(ring, size=count)
    edges = np.r_[ends - sizes, ends - sizes + ring]
    molecule, cell, starts, ends = cut(starts, starts + np.clip(lengths, 1, ring), edges)
    stretch, is_head = cell % len(firsts), np.diff(molecule, prepend=-1) != 0
    round_circle = starts + is_head * np.minimum(lengths[molecule], sizes[stretch])
    ends = np.where(circles[stretch], round_circle, ends)
    kept = ends - starts >= library.min_length
    return (firsts[stretch] + starts - edges[cell])[kept], (ends - starts)[kept]


def draw_molecules(
    library: LongLibrary,
    genome: Stretches,
    contaminant: Stretches,
    contamination: float,
    bases: int,
    rng: Generator,
) -> Iterator[Molecules]:
    """Batches, until they hold `bases` in all."""
    rates, first_read = _error_rates(library), 0
    count = math.ceil(_BATCH_BASES / library.length)
    while bases > 0:
        foreign = rng.binomial(count, contamination)
        sources = [(genome, count - foreign), (contaminant, foreign)]
        drawn = [_break_off(library, source, share, rng) for source, share in sources if share]
        starts, lengths = rng.permutation(np.concatenate(drawn, axis=1), axis=1)
        needed = np.searchsorted(np.cumsum(lengths), bases) + 1
        starts, lengths = starts[:needed], lengths[:needed]
        if not len(starts):
            continue
        starts = np.where(rng.random(len(starts)) < 0.5, starts, 1 - starts - lengths)
        bounds = np.flatnonzero(np.r_[True, rng.random(len(starts) - 1) >= library.chimeras, True])
        yield Molecules(first_read, bounds, rng.choice(rates, len(bounds) - 1), starts, lengths)
        first_read += len(bounds) - 1
        bases -= int(lengths.sum())
