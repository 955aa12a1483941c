"""Scores as MultiQC custom content."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from assemblathon.leaderboard.keys import METRICS
from assemblathon.leaderboard.sources import ScoredEntry
from assemblathon.report.figures.errors import CLASSES
from assemblathon.support.results import LOWER, Metric
from assemblathon.support.text import distinct, printable

FILES = tuple(f"assemblathon_{part}_mqc.json" for part in ("scores", "errors", "ngx"))
_FORMATS = {
    "count": "{:,.0f}",
    "share": "{:.4f}",
    "rate": "{:.2e}",
    "number": "{:.4f}",
    "quality": "{:.1f}",
}
# MultiQC puts sample names into its page as they are, so markup gives way to look-alikes.
INERT = str.maketrans("<>\"'&", "‹›”’＆")


def column_header(metric: Metric) -> dict[str, Any]:
    is_shown = metric.ranked or metric.key in ("qv", "nga50", "misassemblies")
    header = {
        "title": metric.label if is_shown else f"{metric.group}: {metric.label}",
        "description": metric.meaning,
        "format": _FORMATS[metric.kind],
        "hidden": not is_shown,
        "min": 0,
        "scale": "Oranges" if metric.better == LOWER else "Blues",
    }
    return header | ({"max": 1} if metric.kind == "share" else {})


def new_section(
    part: str, title: str, description: str, kind: str, **config: Any
) -> dict[str, Any]:
    return {
        "id": f"assemblathon_{part}",
        "parent_id": "assemblathon",
        "parent_name": "Assemblathon",
        "parent_description": "Assemblies scored against a known genome.",
        "section_name": title,
        "description": description,
        "plot_type": kind,
        "pconfig": {"id": f"assemblathon_{part}_plot", "title": f"Assemblathon: {title}", **config},
    }


def write_multiqc(folder: Path, entries: Sequence[ScoredEntry]) -> None:
    names = distinct([printable(each.name).translate(INERT) for each in entries])
    samples = dict(zip(names, entries, strict=True))
    values = {
        name: {key: value for key, value in each.values.items() if value is not None}
        for name, each in samples.items()
    }
    keys = [key for key in METRICS if any(key in each for each in values.values())]
    scores = new_section(
        "scores",
        "Scores",
        "The categories of 2011, QV, NGA50 and misassemblies; others are hidden.",
        "table",
    )
    scores |= {"headers": {key: column_header(METRICS[key]) for key in keys}, "data": values}
    errors = new_section(
        "errors",
        "Structural errors",
        "Adjacencies that neither haplotype has.",
        "bargraph",
        ylab="Errors",
        hide_zero_cats=False,
    )
    errors["data"] = {
        name: {label: each[key] for key, (label, _) in CLASSES.items()}
        for name, each in values.items()
    }
    curves = new_section(
        "ngx",
        "Scaffold path NGx",
        "Correct scaffolds this long add up to x% of the genome.",
        "linegraph",
        xlab="x (%)",
        ylab="Bases",
        ymin=0,
    )
    curves["data"] = {
        name: list(enumerate(each.detail.ngx["scaffold_path"], 1))
        for name, each in samples.items()
        if each.detail
    }
    for file, section in zip(FILES, (scores, errors, curves), strict=True):
        (folder / file).write_text(json.dumps(section, allow_nan=False) + "\n", encoding="utf-8")
