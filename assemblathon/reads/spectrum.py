"""What the k-mer spectrum tells: depth, genome size, heterozygosity, and where errors end.

The spectrum is the histogram of k-mer counts. Errors crowd its lowest counts, and then comes a
valley. K-mers that both haplotypes have once make a peak at the *depth*; those of one haplotype lie
at half of it, and those of a duplication at twice.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.sequence.arrays import Floats
from assemblathon.sequence.codes import Ints

# The limits below were tuned on our own simulator.
_SMOOTHING = 10  # a bin is averaged with those within a tenth of its count
_LEAST_PEAK = 3  # a lower one cannot be told from the errors
_LEAST_SOLID_SHARE = 0.1  # of all k-mers, that must lie past the valley

# The fit tries depths around the peak, and variances from Poisson's to ten times the mean.
_DEPTH_FACTORS = np.linspace(0.75, 1.15, 41)
_DISPERSIONS = (1.01, 1.15, 1.4, 2.0, 3.0, 5.0, 10.0)
_COPY_NUMBERS = (0.5, 1, 2)
_FITTED_PEAKS = 3  # times the peak, up to which counts are fitted: past the duplications' peak

# A peak is a plasmid's if the genome's is found between these fractions of its depth. Below the
# first lie the plasmid's own errors, and above the second its own alleles.
_PLASMID_ERRORS, _PLASMID_ALLELES = 100, 4
_LEAST_GENOME_DEPTH = 7  # of such a lower peak, which must also stand
_PROMINENCE = 2  # so many times over the valley before it,
_LEAST_GENOME_MASS = 0.1  # and have this share of the plasmid's k-mers

_LEAST_SHARED_PEAK = 1 / 4  # of the one-haplotype peak's height, for one at twice its count

# A graph can shed an error but cannot regain a lost k-mer, so the threshold is set low: at this
# share of the valley, and at most at this fraction of the depth.
_VALLEY_SHARE, _DEPTH_FRACTION = 0.6, 10
LEAST_SOLID_COUNT = 2
"""A k-mer that was seen once is nearly always an error."""


@dataclass(frozen=True)
class Spectrum:
    depth: float
    """The mean count of a k-mer that each haplotype has once."""
    genome_size: int
    heterozygosity: float
    threshold: int
    """The least count at which a k-mer is worth assembling."""


def _smoothed(histogram: Ints) -> Floats:
    counts = np.arange(len(histogram))
    reach = counts // _SMOOTHING
    low, high = counts - reach, np.minimum(counts + reach + 1, len(counts))
    total = np.r_[0, np.cumsum(histogram)]
    return (total[high] - total[low]) / (high - low)


def negative_binomial(mean: float, dispersion: float, size: int) -> Floats:
    """The chances of 0 to `size - 1`, with a variance of `dispersion * mean`."""
    shape, counts = mean / (dispersion - 1), np.arange(1, size)
    steps = np.log((counts + shape - 1) / counts * (1 - 1 / dispersion))
    return np.exp(np.r_[0, np.cumsum(steps)] - shape * np.log(dispersion))


class _Trial(NamedTuple):
    squared_error: float
    depth: float
    heterozygous_share: float
    """Of the genome's k-mers, those that differ between the haplotypes."""


def _fit(histogram: Ints, valley: int, peak: int) -> _Trial:
    """The best mixture of three peaks, by least squares over a grid of depths and widths."""
    size = min(len(histogram), _FITTED_PEAKS * peak)
    seen = histogram[valley:size].astype(np.float64)
    trials = []
    for depth in peak * _DEPTH_FACTORS:
        for dispersion in _DISPERSIONS:
            curves = [negative_binomial(depth * c, dispersion, size) for c in _COPY_NUMBERS]
            model = np.array(curves).T[valley:]
            amounts = np.maximum(np.linalg.lstsq(model, seen)[0], 0)
            alleles, shared, _ = amounts  # a heterozygous place has two alleles
            share = alleles / max(alleles + 2 * shared, 1)
            error = ((model @ amounts - seen) ** 2).sum()
            trials.append(_Trial(float(error), float(depth), float(share)))
    return min(trials)


def _genome_peak(histogram: Ints, mass: Floats, first: int) -> int:
    """A plasmid or an organelle may have most of the reads, but not most of the distinct k-mers.
    So the peak with most bases gives way to a clear, far shallower one that has more of those."""
    bases = mass * np.arange(len(histogram))  # a peak's width grows with its count
    peak = first + int(bases[first:].argmax())
    low, high = max(first, peak // _PLASMID_ERRORS), peak // _PLASMID_ALLELES
    if low >= high:
        return peak
    other = low + int(bases[low:high].argmax())
    here, there = (slice(each // 2, 3 * each // 2 + 1) for each in (peak, other))
    clear = other >= _LEAST_GENOME_DEPTH and mass[other] > _PROMINENCE * mass[1:other].min()
    larger = histogram[there].sum() > histogram[here].sum()
    heavy = mass[there].sum() > _LEAST_GENOME_MASS * mass[here].sum()
    return other if clear and larger and heavy else peak


def _shared_peak(mass: Floats, peak: int) -> int:
    """In a very heterozygous genome the highest peak is that of one haplotype. So if another stands
    at 1.7 to 2.3 times its count, and above the dip between them, that one is the depth."""
    double = slice(peak * 17 // 10, peak * 23 // 10 + 1)
    if 2 * peak + 8 >= len(mass):  # too near the histogram's end to show a peak
        return peak
    if mass[double].max() > max(mass[peak] * _LEAST_SHARED_PEAK, mass[peak * 3 // 2]):
        return double.start + int(mass[double].argmax())
    return peak


def valley_and_peak(histogram: Ints) -> tuple[int, int] | None:
    """Their counts. None if no peak of genomic k-mers stands clear of the errors."""
    counts = np.arange(len(histogram))
    density = _smoothed(histogram)
    mass = density * counts  # k-mers with their repeats, where `density` has each once
    rises = np.flatnonzero(mass[2:] > mass[1:-1]) + 1
    if not len(rises):
        return None
    first_rise = int(rises[0])
    peak = _shared_peak(mass, _genome_peak(histogram, mass, first_rise))
    valley = 1 + int(density[1 : max(peak // 2, first_rise) + 1].argmin())
    least = max(valley, LEAST_SOLID_COUNT)
    solid = int(histogram[least:] @ counts[least:])
    if peak < _LEAST_PEAK or solid < _LEAST_SOLID_SHARE * int(histogram @ counts):
        return None
    return valley, peak


def fit_spectrum(histogram: Ints, k: int) -> Spectrum | None:
    """None if there is no peak."""
    if not (found := valley_and_peak(histogram)):
        return None
    valley, peak = found
    least = max(valley, LEAST_SOLID_COUNT)
    solid = int(histogram[least:] @ np.arange(least, len(histogram)))
    _, depth, share = _fit(histogram, least, peak)
    threshold = max(LEAST_SOLID_COUNT, round(min(_VALLEY_SHARE * valley, depth / _DEPTH_FRACTION)))
    # A k-mer is the same in both haplotypes only if all its k bases are.
    return Spectrum(depth, round(solid / depth), 1 - (1 - share) ** (1 / k), threshold)
