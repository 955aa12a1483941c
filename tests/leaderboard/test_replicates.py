"""Ranks over several seeds, against exact enumeration."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy.stats import binomtest

from assemblathon.leaderboard.certainty import Matchup, sign_test
from assemblathon.leaderboard.replicates import rank_intervals, win_chances
from assemblathon.leaderboard.sources import ScoredEntry, Source
from assemblathon.leaderboard.standings import leaderboard_of, place
from assemblathon.report.standings import FORMATS
from assemblathon.support.errors import UsageError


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


def test_the_sign_test_is_the_exact_binomial_one():
    assert sign_test(0, 0) == 1
    for won, lost in [*itertools.product(range(1, 14), range(14)), (560, 440)]:
        assert sign_test(won, lost) == pytest.approx(binomtest(won, won + lost).pvalue)


@pytest.mark.parametrize(
    ("record", "needed"),
    [
        ((0, 0, 0), 6),
        ((2, 1, 0), 7),
        ((0, 0, 5), 6),
        ((6, 2, 0), 8),
        ((4, 0, 1), 9),
        ((2, 0, 2), 12),
    ],
)
def test_how_many_seeds_are_needed(record, needed):
    assert Matchup(*record).seeds_needed == needed


def competition(runs):
    entries = [
        ScoredEntry(team, "", {"cc50": value}, seed=seed)
        for team, values in runs.items()
        for seed, value in enumerate(values)
    ]
    source = Source("", "", entries, commands={team: [] for team in runs})
    return leaderboard_of(source, place(source, False))


def test_two_wins_and_a_tie_are_not_shown_as_sure():
    board = competition({"<a>": [9, 9, 5], "b": [1, 1, 5]})
    assert board.notes[0] == (
        "Against 'b' on 3 seeds, '<a>' won 2, tied 1 and lost 0, which could be chance (sign test, "
        "p = 0.5). With only 3 seeds no lead is sure. It would take at least 7 seeds in all, with "
        "'<a>' winning every new one."
    )
    line = board.standings[0].as_dict()
    assert (line["rank_low"], line["rank_high"], line["beats"]) == (1, 1, {"b": 0.833333})
    assert (line["best_rank"], line["worst_rank"]) == (1, 2)
    assert line["against"]["b"] == Matchup(2, 1, 0).as_dict()
    assert board.standings[0].spread.shown_intervals == {}
    for form in ("text", "markdown"):
        text = FORMATS[form](board)
        assert "2–1–0 (0.5)" in text and "0–1–2 (0.5)" in text and " 1–2 " in text
        assert "could be chance" in text and "83%" not in text
    assert "<a>" not in FORMATS["markdown"](board)
    header, *rows = (line.split("\t") for line in FORMATS["tsv"](board).splitlines())
    assert [row[header.index("against_b_won")] for row in rows] == ["2", ""]


def test_a_verdict_for_any_pair():
    board = competition({"a": [9, 8] * 3 + [9], "b": [8, 9] * 3 + [8], "c": [1] * 7})
    assert [each.spread.possible_ranks for each in board.standings] == [(1, 2), (1, 2), (3, 3)]
    assert "'a' won 4, tied 0 and lost 3, which could be chance" in board.verdict()
    assert board.verdict("c", "b").endswith("'b' is ahead beyond chance (sign test, p = 0.016).")
    assert board.verdict(other="a").startswith("Against 'a' on 7 seeds, 'b' won 3")
    assert competition({"a": [1, 2]}).verdict() is None
    with pytest.raises(UsageError, match="no assembler 'd'"):
        board.verdict("d")
