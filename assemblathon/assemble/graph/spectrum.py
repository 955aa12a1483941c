"""What the k-mer spectrum tells: depth, genome size, heterozygosity, and where errors end."""

from dataclasses import dataclass

import numpy as np

from assemblathon.assemble.strands import Floats
from assemblathon.sequence.codes import Ints

_DISPERSIONS = (1.01, 1.15, 1.4, 2.0, 3.0, 5.0, 10.0)
_LEAST_DEPTH = 7


@dataclass(frozen=True)
class Spectrum:
    depth: float
    """The mean count of a k-mer that each haplotype has once."""
    genome_size: int
    heterozygosity: float
    threshold: int
    """The least count at which a k-mer enters the graph."""


def _smoothed(histogram: Ints) -> Floats:
    counts = np.arange(len(histogram))
    low, high = counts - counts // 10, np.minimum(counts + counts // 10 + 1, len(counts))
    total = np.r_[0, np.cumsum(histogram)]
    return (total[high] - total[low]) / (high - low)


def _negative_binomial(mean: float, dispersion: float, size: int) -> Floats:
    """The chances of 0 to `size - 1`, with a variance of `dispersion * mean`."""
    shape, counts = mean / (dispersion - 1), np.arange(1, size)
    steps = np.log((counts + shape - 1) / counts * (1 - 1 / dispersion))
    return np.exp(np.r_[0, np.cumsum(steps)] - shape * np.log(dispersion))


def _fit(histogram: Ints, valley: int, peak: int) -> tuple[float, float]:
    """The depth, and the share of the genome's k-mers that differ between the haplotypes."""
    size = min(len(histogram), 3 * peak)
    seen = histogram[valley:size].astype(np.float64)
    fits = []
    for depth in peak * np.linspace(0.75, 1.15, 41):
        for dispersion in _DISPERSIONS:
            curves = [_negative_binomial(depth * c, dispersion, size) for c in (0.5, 1, 2)]
            model = np.array(curves).T[valley:]
            amounts = np.maximum(np.linalg.lstsq(model, seen)[0], 0)
            share = amounts[0] / max(amounts[0] + 2 * amounts[1], 1)
            fits.append((float(((model @ amounts - seen) ** 2).sum()), float(depth), float(share)))
    return min(fits)[1:]


def _genome_peak(histogram: Ints, mass: Floats, first: int) -> int:
    """The peak with most bases, unless it is a plasmid's or an organelle's: far deeper than a clear
    peak with more distinct k-mers. Below a hundredth of its depth, that would be its own errors."""
    counts = np.arange(len(histogram))
    peak = first + int((mass * counts)[first:].argmax())
    low, high = max(first, peak // 100), peak // 4
    if low >= high:
        return peak
    other = low + int((mass * counts)[low:high].argmax())
    here, there = (slice(each // 2, 3 * each // 2 + 1) for each in (peak, other))
    clear = other >= _LEAST_DEPTH and mass[other] > 2 * mass[1:other].min()
    larger = histogram[there].sum() > histogram[here].sum()
    return other if clear and larger and mass[there].sum() > 0.1 * mass[here].sum() else peak


def read_spectrum(histogram: Ints, k: int) -> Spectrum | None:
    """None if no peak of genomic k-mers stands clear of the errors."""
    counts = np.arange(len(histogram))
    density = _smoothed(histogram)
    mass = density * counts
    rises = np.flatnonzero(mass[2:] > mass[1:-1]) + 1
    if not len(rises):
        return None
    first = int(rises[0])
    peak = _genome_peak(histogram, mass, first)
    # In a very heterozygous genome the highest peak is that of one haplotype.
    double = slice(peak * 17 // 10, peak * 23 // 10 + 1)
    if 2 * peak + 8 < len(mass) and mass[double].max() > max(mass[peak] / 4, mass[peak * 3 // 2]):
        peak = double.start + int(mass[double].argmax())
    valley = 1 + int(density[1 : max(peak // 2, first) + 1].argmin())
    solid = int(histogram[max(valley, 2) :] @ counts[max(valley, 2) :])
    if peak < 3 or solid < 0.1 * int(histogram @ counts):
        return None
    depth, share = _fit(histogram, max(valley, 2), peak)
    # Below the valley, since the graph can shed an error but cannot regain a lost k-mer.
    threshold = max(2, round(min(0.6 * valley, depth / 10)))
    return Spectrum(depth, round(solid / depth), 1 - (1 - share) ** (1 / k), threshold)
