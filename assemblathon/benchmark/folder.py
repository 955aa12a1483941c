"""Which files of a folder are a benchmark's own, so that no output takes their place.

Only names are read here, and none of the truth, so the assembler's commands may check too.
"""

import json
from collections.abc import Iterator
from pathlib import Path

from assemblathon.support.errors import UsageError
from assemblathon.support.files import PathLike, resolved
from assemblathon.support.folders import FolderKind, own_files

MANIFEST = "manifest.json"
_CACHE = ("bases.npy", "entries.npy", "buckets.npy", "tables.npz", "cache.json")
_RECORDS = {"board.json": ("entries", "withdrawn"), "competition.json": ("trials",)}
"""The file that marks a board or a competition, and the folders that hold its results."""


def _benchmark_files(folder: Path) -> Iterator[str]:
    manifest = json.loads((folder / MANIFEST).read_bytes())
    if not isinstance(manifest["truth_checksum"], str):
        raise ValueError("not a benchmark's manifest")
    yield from manifest["checksums"]
    yield from (f"cache/{name}" for name in _CACHE)


BENCHMARK = FolderKind(MANIFEST, _benchmark_files)


def check_spares_benchmarks(output: PathLike, tells_of_truth: bool = False) -> None:
    """Refuse an output over a benchmark's or a board's own file, or one that gives away a truth."""
    path = resolved(output)
    for folder in path.parents:
        own, name = own_files(folder, BENCHMARK), path.relative_to(folder).as_posix()
        if own and any(each == name or each.startswith(f"{name}/") for each in own):
            raise UsageError(f"{output} is part of the benchmark {folder}; name another output")
        for marker, results in _RECORDS.items():
            if name.partition("/")[0] in (marker, *results) and (folder / marker).is_file():
                raise UsageError(
                    f"{output} is part of the results in {folder}; name another output"
                )
        if own and tells_of_truth and name.partition("/")[0] == "public":
            raise UsageError(
                f"{output} tells of the truth, and lies in what entrants get; write it outside "
                f"{folder / 'public'}"
            )
