import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assemblathon.evaluate.score import Score
from assemblathon.leaderboard.rank_sums import as_published, rank_all, rank_teams
from assemblathon.leaderboard.rankings import CATEGORIES
from assemblathon.support.results import metrics_of
from tests.folders import ROOT

PAPER = ROOT / "data" / "assemblathon1"


def published(name):
    with (PAPER / name).open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [{k: v if k == "team" else float(v) for k, v in row.items()} for row in rows]


def test_the_published_values_give_the_published_ranks():
    rows = published("table3_values.tsv")
    found = [
        {"team": rows[each.row]["team"], "rank_sum": each.rank_sum, **each.ranks}
        for each in rank_teams(rows)
    ]
    assert found == published("table3_ranks.tsv")


def test_the_categories_are_the_starred_metrics():
    assert set(CATEGORIES) == {metric.key for metric in metrics_of(Score) if metric.ranked}


@pytest.mark.parametrize(
    ("key", "value", "rounded"),
    [
        ("cc50", 124_500, 125_000),
        ("cc50", 124_499, 124_000),
        ("cc50", 999_600, 1_000_000),
        ("cc50", 0, 0),
        ("substitution_error_rate", 1.005e-6, 1.01e-6),
        ("coverage", 0.9825, 0.983),
        ("genic_correctness", 0.0004, 0),
        ("structural_errors", 24_987, 24_987),
    ],
)
def test_rounding(key, value, rounded):
    assert as_published(key, value) == rounded


@given(st.lists(st.tuples(st.none() | st.integers(0, 4), st.integers(0, 4)), min_size=1))
def test_a_rank_is_one_more_than_the_rows_that_do_better(pairs):
    ranked = rank_all([{"cc50": cc50, "structural_errors": errors} for cc50, errors in pairs])
    lengths = [-1 if cc50 is None else cc50 for cc50, _ in pairs]
    for each, length, (_, errors) in zip(ranked, lengths, pairs, strict=True):
        expected = {"structural_errors": 1 + sum(other < errors for _, other in pairs)}
        if max(lengths) >= 0:
            expected["cc50"] = 1 + sum(other > length for other in lengths)
        assert each.ranks == expected
        assert each.rank == 1 + sum(other.rank_sum < each.rank_sum for other in ranked)


def test_a_teams_other_entries_do_not_count_in_the_second_round():
    rows = [{"team": team, "cc50": n} for team, n in [("a", 8), ("a", 9), ("b", 7), ("a", 9)]]
    assert [(each.row, each.rank_sum) for each in rank_teams(rows)] == [(1, 1), (2, 2)]
