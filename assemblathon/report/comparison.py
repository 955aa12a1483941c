"""A comparison of two assemblies: as text, as JSON, and as the folder of `compare -o`."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from assemblathon.evaluate.score import Score
from assemblathon.leaderboard.comparison import (
    SEVERITY_PLURALS,
    Comparison,
    ErrorCounts,
    MetricChange,
    severity_of,
)
from assemblathon.report.folders import PAGE
from assemblathon.report.standings import aligned
from assemblathon.report.tables import SUMMARY, bound_mark, shown
from assemblathon.support.files import PathLike
from assemblathon.support.folders import FolderKind
from assemblathon.support.results import Metric, metrics_of
from assemblathon.support.text import printable

_MARKER, _METRICS = "comparison.json", "metrics.tsv"
_SETS = ("shared", "only_first", "only_second")
_LISTED = 10  # errors of each set, in the terminal
_EDITS = ("s", "i", "n")  # how the ids begin of errors that keep to one place
_HEADINGS = {
    "fixed": "Fixed",
    "only_first_not_held": "Not held by second",
    "new": "New",
    "only_second_not_held": "Not held by first",
    "shared": "Shared",
}


def _own_files(folder: Path) -> Iterator[str]:
    from assemblathon.report import multiqc

    # `compare --json > comparison.json` makes much the same file, in a folder that is the user's.
    marker = json.loads((folder / _MARKER).read_bytes())
    if "only_first" not in marker or "errors" in marker:
        raise ValueError("not written by `compare -o`")
    yield from (PAGE, _METRICS, *multiqc.FILES, *(f"{name}.tsv" for name in _SETS))


COMPARED = FolderKind(_MARKER, _own_files)


def _metric_row(comparison: Comparison, metric: Metric, own: MetricChange) -> list[str]:
    values = [
        bound_mark(metric.key, vars(score)) + shown(getattr(score, metric.key), metric.kind)
        for score in (comparison.first, comparison.second)
    ]
    change = ""
    if own.change:
        size = shown(abs(own.change), metric.kind)
        is_too_small = size.startswith("<") or not size.strip("0.%")
        change = "+-"[own.change < 0] + (f"{abs(own.change):.1e}" if is_too_small else size)
    verdict = {True: "better", False: "worse", None: ""}[own.better]
    return [f"  {metric.label}", *values, change, verdict]


def _metric_table(comparison: Comparison) -> str:
    """The summary, and then whatever else changed."""
    metrics = {metric.key: metric for metric in metrics_of(Score)}
    summary = [metrics.pop(key) for key in SUMMARY]
    groups = {"Summary": [m for m in summary if comparison.metrics[m.key].first is not None]}
    for key, metric in metrics.items():
        own = comparison.metrics[key]
        if own.change != 0 and own.first != own.second:
            groups.setdefault(metric.group, []).append(metric)
    names = [printable(score.assembly) for score in (comparison.first, comparison.second)]
    rows = [["", *names, "Change", ""]]
    for group, members in groups.items():
        rows.append([group, "", "", "", ""])
        rows += [_metric_row(comparison, each, comparison.metrics[each.key]) for each in members]
    return aligned(rows, range(1))


def _count_table(comparison: Comparison) -> str:
    keys = [key for key in _HEADINGS if not key.endswith("held") or getattr(comparison, key)]
    lines: dict[str, ErrorCounts] = {
        SEVERITY_PLURALS[name].replace("_", " ").capitalize(): counts
        for name, counts in comparison.by_severity.items()
        if name != "switch" or comparison.first.diploid
    }
    rows = [["Errors", *(_HEADINGS[key] for key in keys)]]
    for label, counts in (lines | {"All": comparison}).items():
        rows.append([f"  {label}", *(f"{getattr(counts, key):,}" for key in keys)])
    return aligned(rows, range(1))


def _on_truth(error: pd.Series) -> str:
    """As the page has it, counted from 1: both sides of a join, or where another error starts."""
    sides = [
        (f"{error[f'{side}_source']} {error[f'{side}_sequence']}", error[f"{side}_position"] + 1)
        for side in ("left", "right")
        if not pd.isna(error[f"{side}_position"])
    ]
    if error["class"].endswith("join"):
        return printable(" to ".join(f"{name}:{position:,}" for name, position in sides))
    name, position = sides[0]
    if error["id"].startswith(_EDITS) and len(sides) == 2:
        position = min(position + 1, sides[1][1] - 1)  # an insertion is at the base that it follows
    return printable(f"{name}:{position:,}")


def _gravest(errors: pd.DataFrame, title: str) -> Iterator[str]:
    if errors.empty:
        return
    grade = severity_of(errors).map({name: n for n, name in enumerate(SEVERITY_PLURALS)})
    chosen = errors.loc[grade.sort_values(kind="stable").index[:_LISTED]]
    title += f" (the gravest {_LISTED} of {len(errors):,})" * (len(errors) > _LISTED)
    rows = [["  Id", "Status", "Class", "Context", "Truth", "Assembly", "Size"]]
    for _, error in chosen.iterrows():
        rows.append(
            [
                f"  {error['id']}",
                *(error[key].replace("_", " ") for key in ("status", "class", "context")),
                _on_truth(error),
                printable(f"{error['record']}:{min(error['start'] + 1, error['end']):,}"),
                "" if pd.isna(error["size"]) else f"{error['size']:,}",
            ]
        )
    yield f"{title}\n{aligned(rows, range(6))}"


def summary(comparison: Comparison) -> str:
    first, second = (printable(each.assembly) for each in (comparison.first, comparison.second))
    text = (
        f"From {first} to {second}: {comparison.fixed:,} error(s) fixed, {comparison.new:,} new "
        f"and {comparison.shared:,} shared."
    )
    if gone := comparison.only_first_not_held:
        text += f"\n{gone:,} more are gone but not fixed: {second} does not hold their sequence."
    if added := comparison.only_second_not_held:
        text += f"\n{added:,} more of {second} lie in sequence that {first} does not hold."
    return text


def comparison_text(comparison: Comparison) -> str:
    parts = [
        _metric_table(comparison),
        *_gravest(comparison.errors.only_first, f"Only in {printable(comparison.first.assembly)}"),
        *_gravest(
            comparison.errors.only_second, f"Only in {printable(comparison.second.assembly)}"
        ),
        _count_table(comparison),
        *(f"{line}\n" for line in (summary(comparison), *comparison.notes)),
    ]
    return "\n".join(parts)


def comparison_json(comparison: Comparison) -> str:
    """pandas writes the errors, since an object for each of a million would fill the memory."""
    opening = json.dumps(comparison.as_dict(with_errors=False), allow_nan=False)[:-1]
    sets = comparison.errors._asdict().items()
    lists = (f'"{name}": {rows.to_json(orient="records")}' for name, rows in sets)
    return f'{opening}, "errors": {{{", ".join(lists)}}}}}\n'


def write_comparison(
    folder: Path, comparison: Comparison, details: Sequence[Path], truth: Sequence[PathLike] = ()
) -> None:
    """`details` are the folders in which the page finds each assembly's errors and figures."""
    from assemblathon.report.assembly_files import write_tsv
    from assemblathon.report.scored import write_pages

    for name, rows in comparison.errors._asdict().items():
        write_tsv(folder / f"{name}.tsv", rows)
    metrics = [{"metric": key} | asdict(each) for key, each in comparison.metrics.items()]
    write_tsv(folder / _METRICS, pd.DataFrame(metrics, dtype=object))
    scores = [comparison.first, comparison.second]
    write_pages(folder / PAGE, scores, details, opens_on_comparison=True, truth=truth)
    marker = json.dumps(comparison.as_dict(with_errors=False), allow_nan=False, indent=1)
    (folder / _MARKER).write_text(marker + "\n", encoding="utf-8")
