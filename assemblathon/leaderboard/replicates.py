"""How sure ranks are, from the ranks on several genomes."""

import numpy as np
from numpy.typing import NDArray

RESAMPLES = 10_000
_TAIL = 0.025


def places(costs: NDArray[np.int64]) -> NDArray[np.int64]:
    """Ranks along the last axis, lowest cost first. Ties share the lowest rank."""
    return 1 + (costs[..., None, :] < costs[..., :, None]).sum(axis=-1)


def rank_intervals(costs: NDArray[np.int64]) -> list[tuple[int, int]]:
    """The central 95% of each column's rank by total cost, when the rows are drawn anew.

    Rows are seeds, and are drawn whole: a hard genome is hard for every assembler.
    """
    seeds = len(costs)
    draws = np.random.default_rng(0).multinomial(seeds, np.full(seeds, 1 / seeds), RESAMPLES)
    ranks = np.concatenate([places((part @ costs).round(6)) for part in np.array_split(draws, 20)])
    low, high = np.quantile(ranks, [_TAIL, 1 - _TAIL], axis=0, method="inverted_cdf")
    return list(zip(low.tolist(), high.tolist(), strict=True))


def win_chances(costs: NDArray[np.int64]) -> NDArray[np.float64]:
    """The share of rows in which column i costs less than column j. A tie counts as half."""
    return (1 + np.sign(costs[:, None, :] - costs[:, :, None]).mean(axis=0)) / 2
