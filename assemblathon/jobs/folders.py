"""Which files each kind of output folder has, and which places no output may take."""

import json
from collections.abc import Iterator
from pathlib import Path

from assemblathon.support.errors import UsageError
from assemblathon.support.files import PathLike, resolved
from assemblathon.support.folders import FolderKind, own_files

READS_SIGNATURE = b"# Simulated by `assemblathon reads`"
"""Users write a libraries.toml beside their real reads too, and those must never be replaced."""
ORIGINS = "origins"

_CACHE = ("bases.npy", "entries.npy", "buckets.npy", "tables.npz", "cache.json")
_TABLES = ("junctions", "blocks", "segments", "paths", "ngx", "contiguity", "errors")
_DETAILS = (
    *("errors.tsv", "substitutions.tsv", "alignments.paf", "graph.gfa", "detail.json"),
    *(f"errors{part}.bed" for part in ("", ".hap1", ".hap2", ".contamination")),
    *(f"{table}.parquet" for table in _TABLES),
)


def _benchmark_files(folder: Path) -> Iterator[str]:
    manifest = json.loads((folder / BENCHMARK.marker).read_bytes())
    if not isinstance(manifest["truth_checksum"], str):
        raise ValueError("not a benchmark's manifest")
    yield from manifest["checksums"]
    yield from (f"cache/{name}" for name in _CACHE)


def _reads_files(folder: Path) -> Iterator[str]:
    from assemblathon.benchmark.libraries import read_libraries

    with (folder / READS.marker).open("rb") as file:
        if file.read(len(READS_SIGNATURE)) != READS_SIGNATURE:
            raise ValueError("not simulated reads")
    for library in read_libraries(folder / READS.marker):
        yield f"{ORIGINS}/{library.name}.parquet"
        # A library that the user has added since names its files in some other way.
        for mate in ("", "_1", "_2"):
            yield from (f"{library.name}{mate}.fq{suffix}" for suffix in ("", ".gz"))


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


BENCHMARK = FolderKind("manifest.json", _benchmark_files)
READS = FolderKind("libraries.toml", _reads_files)
SCORED = FolderKind("scores.jsonl", _score_files)
SITE = FolderKind("leaderboard.jsonl", _site_files)


def check_spares_benchmarks(output: PathLike, tells_of_truth: bool = False) -> None:
    """Refuse an output over a benchmark's own file, or one that gives away its truth."""
    path = resolved(output)
    for folder in path.parents:
        own, name = own_files(folder, BENCHMARK), path.relative_to(folder).as_posix()
        if own and any(each == name or each.startswith(f"{name}/") for each in own):
            raise UsageError(f"{output} is part of the benchmark {folder}; name another output")
        if own and tells_of_truth and name.partition("/")[0] == "public":
            raise UsageError(
                f"{output} tells of the truth, and lies in what entrants get; write it outside "
                f"{folder / 'public'}"
            )
