"""Which files a folder of scores has, and which a site."""

import json
from collections.abc import Iterator
from pathlib import Path

from assemblathon.support.folders import FolderKind

_TABLES = ("junctions", "blocks", "segments", "paths", "ngx", "contiguity", "errors")
_DETAILS = (
    *("errors.tsv", "substitutions.tsv", "alignments.paf", "graph.gfa", "detail.json"),
    *(f"errors{part}.bed" for part in ("", ".hap1", ".hap2", ".contamination")),
    *(f"{table}.parquet" for table in _TABLES),
)


def _first_object(path: Path) -> dict[str, object]:
    with path.open("rb") as file:
        return dict(json.loads(file.readline() or "{}"))


def _score_files(folder: Path) -> Iterator[str]:
    from assemblathon.report import multiqc

    if not {"assembly", "format_version"} <= _first_object(folder / SCORED.marker).keys():
        raise ValueError("not scores")
    yield from ("report.tsv", "report.html")
    yield from multiqc.FILES
    for detail in folder.glob("*/detail.json"):
        yield from (f"{detail.parent.name}/{name}" for name in _DETAILS)


def _site_files(folder: Path) -> Iterator[str]:
    first = _first_object(folder / SITE.marker)
    if first and "team" not in first:
        raise ValueError("not a leaderboard")
    yield from ("index.html", "leaderboard.tsv")


SCORED = FolderKind("scores.jsonl", _score_files)
SITE = FolderKind("leaderboard.jsonl", _site_files)
