"""Insert sizes."""

import numpy as np
import pytest

from assemblathon.reads.inserts import measure_modes


def test_inserts_are_measured_without_the_bias_of_short_contigs():
    rng, length = np.random.default_rng(1), 4500
    distances = np.r_[rng.normal(-3000, 400, 80_000), rng.normal(500, 50, 20_000)].astype(int)
    seen = distances[rng.integers(length, size=len(distances)) + np.abs(distances) < length]
    assert seen[seen < 0].mean() > -2920
    jump, inward = measure_modes(seen, np.full(100, length))
    assert (jump.distance, jump.sd) == pytest.approx((-3000, 400), abs=20)
    assert inward.share == pytest.approx(0.2, abs=0.01)
