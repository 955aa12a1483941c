"""Results side by side: metrics down, assemblies across."""

import csv
import json
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from rich.cells import cell_len

from assemblathon.evaluate.results import Result, metrics_of
from assemblathon.support.text import cell, printable


def shown(value: float | None, kind: str) -> str:
    """A value for people to read. A share shows as 0% or 100% only if it is exactly that."""
    if value is None:
        return "-"
    if kind == "share":
        if 0 < value < 0.00005 or 0.99995 <= value < 1:
            return "<0.01%" if value < 0.5 else ">99.99%"
        return f"{value:.2%}"
    if kind == "rate":
        return f"{value:.2e}" if value else "0"
    return f"{value:.4f}" if kind == "number" else f"{value:,.0f}"


def json_lines(results: Sequence[Result]) -> str:
    return "".join(json.dumps(result.as_dict(), allow_nan=False) + "\n" for result in results)


def terminal_table(results: Sequence[Result]) -> str:
    """Plain text. Metrics that apply to none of the assemblies are left out."""
    metrics = [
        metric
        for metric in metrics_of(type(results[0]))
        if any(getattr(result, metric.key) is not None for result in results)
    ]
    rows = [["", *(printable(result.assembly) for result in results)]]
    for group, members in groupby(metrics, key=lambda metric: metric.group):
        rows.append([group])
        for metric in members:
            values = [shown(getattr(result, metric.key), metric.kind) for result in results]
            rows.append([f"{'*' if metric.ranked else ' '} {metric.label}", *values])
    widths = [
        max(map(cell_len, column)) for column in zip(*(r for r in rows if r[1:]), strict=True)
    ]
    lines = [
        row[0].ljust(widths[0] * bool(row[1:]))
        + "".join(
            " " * (w + 2 - cell_len(text)) + text
            for text, w in zip(row[1:], widths[1:], strict=False)
        )
        for row in rows
    ]
    if any(metric.ranked for metric in metrics):
        lines += ["", "* a ranked category of Assemblathon 1"]
    return "\n".join(lines) + "\n"


def write_report(path: Path, results: Sequence[Result]) -> None:
    """`report.tsv`, laid out as QUAST's is, with `-` where a metric does not apply."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        # MultiQC takes a report.tsv that starts with a bare `Assembly` for QUAST's, and lets it
        # replace QUAST's results for the same sample. Readers of tables drop the quotes.
        file.write('"Assembly"\t')
        writer.writerow([cell(result.assembly) for result in results])
        for metric in metrics_of(type(results[0])):
            values = (getattr(result, metric.key) for result in results)
            writer.writerow([metric.key, *("-" if value is None else value for value in values)])
