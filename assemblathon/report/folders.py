"""Which files a folder of scores has, and which a site."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from assemblathon.support.folders import FolderKind
from assemblathon.support.text import file_names

SCORES, REPORT, PAGE = "scores.jsonl", "report.tsv", "report.html"

_PUBLISHING = (".git", ".github", ".gitignore", ".nojekyll", "CNAME")
"""All that a new repository for a site holds."""
_TABLES = ("junctions", "blocks", "segments", "paths", "ngx", "ngax", "contiguity", "errors")
_DETAILS = (
    *("errors.tsv", "substitutions.tsv", "alignments.paf", "graph.gfa", "detail.json"),
    *(
        f"{name}.tsv"
        for name in ("misassemblies", "sequences", "records", "genes", "regions", "files")
    ),
    *("errors.vcf", "copy_errors.bed", "held.parquet"),
    *(f"errors{part}.bed" for part in ("", ".hap1", ".hap2", ".contamination")),
    *(f"{table}.parquet" for table in _TABLES),
)


def assembly_folders(labels: Sequence[str]) -> list[str]:
    """The subfolder of each assembly in a folder of scores."""
    return file_names(labels, taken=[SCORES, REPORT, PAGE])


def _objects(path: Path) -> list[dict[str, Any]]:
    return [dict(json.loads(line)) for line in path.read_bytes().splitlines() if line.strip()]


def _score_files(folder: Path) -> Iterator[str]:
    from assemblathon.report import multiqc

    subfolders = assembly_folders([score["assembly"] for score in _objects(folder / SCORES)])
    # `score --json > scores.jsonl` makes the same file, in a folder that is the user's.
    if not any((folder / name).exists() for name in (*subfolders, *multiqc.FILES)):
        raise ValueError("not written by `score -o`")
    yield from (REPORT, PAGE, *multiqc.FILES)
    yield from (f"{subfolder}/{name}" for subfolder in subfolders for name in _DETAILS)


def _site_files(folder: Path) -> Iterator[str]:
    if not all("team" in line for line in _objects(folder / SITE.marker)):
        raise ValueError("not a leaderboard")
    yield from ("index.html", "leaderboard.tsv")


SCORED = FolderKind(SCORES, _score_files)
SITE = FolderKind("leaderboard.jsonl", _site_files, _PUBLISHING)
