"""What changed from one scored assembly to another: its metrics, and its errors."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from assemblathon.evaluate.detail.stored import ERRORS, HELD, read_errors
from assemblathon.evaluate.errors.held import Held, TruthIdentity
from assemblathon.evaluate.errors.matching import NOT_HELD, ErrorSets, match_by_address
from assemblathon.evaluate.score import Score
from assemblathon.support.errors import DataError, UsageError
from assemblathon.support.results import FORMAT_VERSION, HIGHER, metrics_of

SEVERITY_PLURALS = {
    "misassembly": "misassemblies",
    "local_misassembly": "local_misassemblies",
    "base_error": "base_errors",
    "switch": "switches",
}
"""Each error is counted under one of these, the gravest first."""


class ComparedAssembly(NamedTuple):
    score: Score
    folder: Path
    """Where its detail is."""
    errors: pd.DataFrame
    held: Held

    @classmethod
    def read(cls, score: Score, folder: Path, remedy: str) -> "ComparedAssembly":
        """`remedy` says how to score it again."""
        try:
            errors = read_errors(folder)
            if "id" not in errors:
                raise DataError(
                    f"{score.assembly} was scored by release 0.1.0, which gave errors no ids; "
                    f"{remedy}"
                )
            return cls(score, folder, errors, Held.read(folder / HELD))
        except FileNotFoundError:
            absent = HELD if (folder / ERRORS).is_file() else ERRORS
            raise DataError(f"{folder} has no {absent}, which `compare` needs; {remedy}") from None


@dataclass(frozen=True, kw_only=True)
class ErrorCounts:
    """How two assemblies' errors fall into sets."""

    shared: int
    only_first: int
    """`fixed`, and `only_first_not_held`."""
    only_second: int
    """`new`, and `only_second_not_held`."""
    fixed: int
    """The first's errors at places that the second holds."""
    new: int
    """The second's errors at places that the first holds."""
    only_first_not_held: int
    """The first's errors in stretches that the second lacks. They are gone, but not fixed."""
    only_second_not_held: int
    """The second's errors in stretches that the first lacks."""


@dataclass(frozen=True)
class MetricChange:
    """One metric of both assemblies."""

    first: float | None
    second: float | None
    change: float | None
    """The second's value less the first's; None if either has none."""
    better: bool | None
    """None if it did not change, or if neither more nor less is better."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison(ErrorCounts):
    """Two assemblies of one truth: the change in each metric, and the errors that differ."""

    first: Score
    second: Score
    metrics: dict[str, MetricChange]
    by_severity: dict[str, ErrorCounts]
    """For `misassembly`, `local_misassembly`, `base_error` and `switch`."""
    errors: ErrorSets
    """The DataFrames `shared`, `only_first` and `only_second`."""
    notes: tuple[str, ...]
    """Why the two may not compare exactly."""

    def as_dict(self, with_errors: bool = True) -> dict[str, Any]:
        """The object that `--json` prints."""
        line: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "first": self.first.assembly,
            "second": self.second.assembly,
            "diploid": self.first.diploid,
        }
        line |= {key: getattr(self, key) for key in COUNTS}
        line["by_severity"] = {name: asdict(each) for name, each in self.by_severity.items()}
        line["metrics"] = {key: asdict(each) for key, each in self.metrics.items()}
        line["notes"] = list(self.notes)
        if with_errors:
            line["errors"] = {
                name: json.loads(rows.to_json(orient="records"))
                for name, rows in self.errors._asdict().items()
            }
        return line


COUNTS = tuple(ErrorCounts.__annotations__)


def severity_of(errors: pd.DataFrame) -> pd.Series:
    """A switch has no severity of its own, and nor have a few Ns beside a gap."""
    return errors["severity"].mask(errors["class"] == "switch", "switch").fillna("base_error")


def _counts(shared: pd.DataFrame, first: pd.DataFrame, second: pd.DataFrame) -> dict[str, int]:
    gone, added = (int((each["status"] == NOT_HELD).sum()) for each in (first, second))
    return {
        "shared": len(shared),
        "only_first": len(first),
        "only_second": len(second),
        "fixed": len(first) - gone,
        "new": len(second) - added,
        "only_first_not_held": gone,
        "only_second_not_held": added,
    }


def _changes(first: Score, second: Score) -> Iterator[tuple[str, MetricChange]]:
    for metric in metrics_of(Score):
        one, other = getattr(first, metric.key), getattr(second, metric.key)
        change = None if one is None or other is None else other - one
        if change and abs(change) < 1e-12 * abs(one):  # the same sum, added up in another order
            change = 0.0
        better = (change > 0) == (metric.better == HIGHER) if change and metric.better else None
        yield metric.key, MetricChange(one, other, change, better)


def check_same_mode(first: str, second: str, diploid: tuple[bool, bool]) -> None:
    if diploid[0] != diploid[1]:
        phased, other = (first, second) if diploid[0] else (second, first)
        raise UsageError(
            f"{phased} is scored with --diploid and {other} without; score both in the same way"
        )


def check_same_truth(first: str, second: str, one: TruthIdentity, other: TruthIdentity) -> None:
    if one.sequences != other.sequences:
        raise DataError(
            f"{first} and {second} belong to different truths, or differ in --circular; "
            "score both against the same one"
        )
    if one.waived != other.waived:
        raise DataError(
            f"{first} and {second} differ in --exclude or --fragmented, which forgive errors; "
            "give both the same"
        )


def _notes(first: ComparedAssembly, second: ComparedAssembly) -> Iterator[str]:
    one, other = first.score, second.score
    if one.scorer_revision != other.scorer_revision:
        yield (
            f"Scored by different rules (revisions {one.scorer_revision} and "
            f"{other.scorer_revision}), which can move errors; score the older one again."
        )
    if one.min_contig != other.min_contig:
        yield f"Scored with --min-contig {one.min_contig:,} and {other.min_contig:,}."
    if first.held.truth.pairing != second.held.truth.pairing:
        yield (
            "The truth's haplotypes were aligned in two ways, which can move errors; score both "
            "against one benchmark."
        )


def compare_scored(first: ComparedAssembly, second: ComparedAssembly) -> Comparison:
    names = first.score.assembly, second.score.assembly
    check_same_mode(*names, (first.score.diploid, second.score.diploid))
    check_same_truth(*names, first.held.truth, second.held.truth)
    sets = match_by_address(first.errors, second.errors, first.held, second.held)
    graded = [(each, severity_of(each)) for each in sets]
    return Comparison(
        first=first.score,
        second=second.score,
        metrics=dict(_changes(first.score, second.score)),
        by_severity={
            name: ErrorCounts(**_counts(*(rows[severity == name] for rows, severity in graded)))
            for name in SEVERITY_PLURALS
        },
        errors=sets,
        notes=tuple(_notes(first, second)),
        **_counts(*sets),
    )
