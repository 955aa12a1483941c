"""What the k-mer spectrum tells."""

import numpy as np
import pytest

from assemblathon.reads.spectrum import fit_spectrum


@pytest.mark.parametrize(("depth", "heterozygosity"), [(60, 0.004), (25, 0), (80, 0.02)])
def test_the_spectrum_gives_depth_size_and_heterozygosity(depth, heterozygosity):
    rng, size = np.random.default_rng(0), 200_000
    differing = round(size * (1 - (1 - heterozygosity) ** 31))
    means = np.repeat([depth, depth / 2], [size - differing, 2 * differing])
    counts = np.r_[rng.poisson(means), 1 + rng.poisson(0.1, 10 * size)]
    spectrum = fit_spectrum(np.bincount(counts, minlength=1000), 31)
    assert spectrum.depth == pytest.approx(depth, rel=0.03)
    assert spectrum.genome_size == pytest.approx(size, rel=0.04)
    assert spectrum.heterozygosity == pytest.approx(heterozygosity, rel=0.1, abs=2e-4)
    assert 2 <= spectrum.threshold < depth / 4
