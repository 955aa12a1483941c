"""Rank sums over the eight categories of Assemblathon 1."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

Row = Mapping[str, Any]

HIGHER_IS_BETTER = {
    "contig_path_ng50": True,
    "scaffold_path_ng50": True,
    "structural_errors": False,
    "cc50": True,
    "substitution_error_rate": False,
    "copy_number_error_rate": False,
    "coverage": True,
    "genic_correctness": True,
}
CATEGORIES = tuple(HIGHER_IS_BETTER)
"""The ranked keys, in the order of the paper's Table 3."""

SHARES = ("coverage", "genic_correctness")


@dataclass(frozen=True)
class Ranks:
    """One row's place among the rows that it was ranked with."""

    row: int
    """Its index in the rows given."""
    rank: int
    rank_sum: int
    ranks: dict[str, int]


def as_published(key: str, value: float) -> float:
    """A value rounded as Table 3 prints it. Halves round up, on the decimal that people see."""
    if key == "structural_errors":
        return value
    exact = Decimal(repr(float(value)))
    last_digit = -3 if key in SHARES and value <= 1 else exact.adjusted() - 2
    return float(exact.quantize(Decimal(1).scaleb(last_digit), ROUND_HALF_UP))


def cost(key: str, value: float | None) -> float:
    """What a category is sorted by: lower is better, and no value is worst."""
    if value is None:
        return float("inf")
    return -as_published(key, value) if HIGHER_IS_BETTER[key] else as_published(key, value)


def ranked_categories(rows: Sequence[Row]) -> list[str]:
    """The categories in which some row has a value."""
    return [key for key in CATEGORIES if any(row.get(key) is not None for row in rows)]


def _places(costs: Sequence[float]) -> list[int]:
    """Ties share the lowest rank."""
    ordered = sorted(costs)
    return [bisect_left(ordered, each) + 1 for each in costs]


def rank_all(rows: Sequence[Row]) -> list[Ranks]:
    """Every row's ranks, in the order of the rows."""
    columns = {
        key: _places([cost(key, row.get(key)) for row in rows]) for key in ranked_categories(rows)
    }
    ranks = [{key: column[row] for key, column in columns.items()} for row in range(len(rows))]
    sums = [sum(each.values()) for each in ranks]
    return [Ranks(row, place, sums[row], ranks[row]) for row, place in enumerate(_places(sums))]


def rank_teams(rows: Sequence[Row]) -> list[Ranks]:
    """Rank all rows, keep the best of each `team`, and rank those again.

    Of a team's rows with one rank sum, the first is kept.
    """
    best: dict[str, int] = {}
    for each in sorted(rank_all(rows), key=lambda each: each.rank_sum):
        best.setdefault(rows[each.row]["team"], each.row)
    kept = sorted(best.values())
    again = rank_all([rows[row] for row in kept])
    return [Ranks(kept[each.row], each.rank, each.rank_sum, each.ranks) for each in again]
