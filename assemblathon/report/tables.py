"""Results side by side: metrics down, assemblies across."""

import csv
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from assemblathon.leaderboard.rankings import CATEGORIES
from assemblathon.support.results import Result, metrics_of
from assemblathon.support.text import cell, printable

SUMMARY = (
    "qv",
    "nga50",
    "contig_nga50",
    "misassemblies",
    "local_misassemblies",
    "complete_sequences",
    "truth_sequences",
    "missing_bases",
    "surplus_bases",
    "duplication_ratio",
    "genes_intact",
    "genes",
    "allele_recall",
    "switch_errors",
    "phase_block_ng50",
    "file_hamming_error_rate",
)
"""What a reader looks for first."""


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
    if kind == "quality":
        return f"{value:.1f}"
    return f"{value:,.4f}" if kind == "number" else f"{value:,.0f}"


def bound_mark(key: str, values: Mapping[str, Any]) -> str:
    """With no error at all, a QV is only a lower bound."""
    is_bound = key.endswith("qv") and values.get(key) is not None
    errors = "kmers_unsupported" if key == "kmer_qv" else key.replace("qv", "base_errors")
    return ">" * (is_bound and values.get(errors) == 0)


def json_lines(results: Sequence[Result]) -> str:
    return "".join(json.dumps(result.as_dict(), allow_nan=False) + "\n" for result in results)


def terminal_table(results: Sequence[Result]) -> str:
    """Plain text, with a summary first. Metrics that apply to no assembly are left out."""
    values = [result.as_dict() for result in results]
    metrics = {
        metric.key: metric
        for metric in metrics_of(type(results[0]))
        if any(own[metric.key] is not None for own in values)
    }
    groups = {
        "Summary": [metrics.pop(key) for key in SUMMARY if key in metrics and "qv" in values[0]],
        "Assemblathon 1": [metrics.pop(key) for key in CATEGORIES if key in metrics],
    }
    for metric in metrics.values():
        groups.setdefault(metric.group, []).append(metric)
    rows = [["", *(printable(result.assembly) for result in results)]]
    for group, members in groups.items():
        rows += [[group]] * bool(members)
        for metric in members:
            cells = [
                bound_mark(metric.key, own) + shown(own[metric.key], metric.kind) for own in values
            ]
            rows.append([f"{'*' if metric.ranked else ' '} {metric.label}", *cells])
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
    if groups["Assemblathon 1"]:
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
