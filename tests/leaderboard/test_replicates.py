"""Ranks over several seeds, against exact enumeration."""

import itertools
from collections import Counter

import numpy as np
import pytest

from assemblathon.leaderboard.replicates import rank_intervals, win_chances
from assemblathon.leaderboard.sources import ScoredEntry, Source
from assemblathon.leaderboard.standings import place


@pytest.mark.parametrize("seed", range(8))
def test_intervals_match_every_possible_resample(seed):
    costs = np.random.default_rng(seed).integers(0, 10, (5, 4)) + 2 * np.arange(4)
    ranks = [Counter() for _ in range(4)]
    for rows in itertools.product(costs.tolist(), repeat=5):
        totals = [sum(column) for column in zip(*rows, strict=True)]
        for counts, total in zip(ranks, totals, strict=True):
            counts[1 + sum(other < total for other in totals)] += 1 / 5**5
    for counts, (low, high) in zip(ranks, rank_intervals(costs), strict=True):
        share = lambda wanted: sum(counts[rank] for rank in wanted)  # noqa: B023, E731
        # Each tail left out holds under 2.5%, and would not with one more rank; ± sampling error.
        assert share(range(low)) < 0.031 and share(range(low + 1)) > 0.019
        assert share(range(high + 1, 5)) < 0.031 and share(range(high, 5)) > 0.019


def test_a_tie_is_half_a_win():
    chances = win_chances(np.array([[1, 2], [1, 2], [3, 3], [5, 4]]))
    assert chances.tolist() == [[0.5, 0.625], [0.375, 0.5]]


def test_means_spreads_and_failures():
    runs = {"steady": [50, 50, 50], "fragile": [60, None, 80], "weak": [1, 2, 3]}
    entries = [
        ScoredEntry(
            team, "", {"cc50": v[n]} if v[n] else {}, seed=n, failure=None if v[n] else "failed"
        )
        for n in range(3)
        for team, v in runs.items()
    ]
    lines = [
        each.standing.as_dict()
        for each in place(Source("", "", entries, commands={team: [] for team in runs}), False)
    ]
    found = [
        [line[key] for key in ("team", "rank", "cc50", "sd_cc50", "failures")] for line in lines
    ]
    assert found == [
        ["fragile", 1, 70, pytest.approx(200**0.5), 1],
        ["steady", 1, 50, 0, 0],
        ["weak", 3, 2, 1, 0],
    ]
    assert lines[0]["rank_sum"] == pytest.approx(5 / 3)
    assert lines[0]["beats"] == pytest.approx({"steady": 2 / 3, "weak": 2 / 3}, abs=1e-6)
    assert [(line["rank_low"], line["rank_high"]) for line in lines] == [(1, 3), (1, 2), (2, 3)]
