"""The memory-mapped copy of a truth. It may be deleted at any time, and is then rebuilt."""

import hashlib
import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from zlib_ng import zlib_ng

from assemblathon.align.seeds.index import STRIDE, Index, K
from assemblathon.benchmark.manifest import Manifest, read_manifest
from assemblathon.benchmark.truth import Truth, read_truth, truth_files
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.errors import DataError, warn
from assemblathon.support.files import PathLike, atomic_folder, user_cache
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all
from assemblathon.truth.blocks import HaplotypeBlocks
from assemblathon.truth.features import CLASSES, Features
from assemblathon.truth.genome import Genome

_LAYOUT = 4  # raised whenever the cache holds something else, so that old ones are rebuilt
_CHECKED = 1 << 25  # bytes to a CRC, so that threads can share the work
_BAD_HEADER = (SyntaxError, TokenError, NotImplementedError)  # from numpy, and from zipfile
_BLOCK_FIELDS = [field.name for field in fields(HaplotypeBlocks)]


def _stamp(folder: Path, manifest: Manifest) -> str:
    """What a cache must have been made from. A file that was touched is checksummed again."""
    files = {name: (folder / name).stat() for name in truth_files(manifest)}
    state = [(manifest.checksums[name], s.st_size, s.st_mtime_ns) for name, s in files.items()]
    return hashlib.sha256(json.dumps([_LAYOUT, K, STRIDE, state]).encode()).hexdigest()


def _places(folder: Path) -> list[Path]:
    """Inside the benchmark; or, for one that is read-only, in the user's own cache."""
    key = hashlib.sha256(bytes(folder.resolve())).hexdigest()[:24]
    return [folder / "cache", user_cache() / "benchmarks" / key]


def _check(truth: Truth, workers: int) -> list[int]:
    """CRCs of all that the cache holds outside its archive of tables, which has its own."""
    sequences, index = truth.genome.sequences, truth.index
    genes = truth.features and truth.features.names
    facts = json.dumps([sequences.names, sorted(sequences.circles), index.shift, genes]).encode()
    parts: list[Any] = [facts]
    for array in (sequences.bases, index.entries, index.buckets):
        raw = array.reshape(-1).view(np.uint8)
        parts += [raw[start : start + _CHECKED] for start in range(0, len(raw), _CHECKED)]
    return run_all(zlib_ng.crc32, parts, workers)


def _write(place: Path, truth: Truth, stamp: str, workers: int = 1) -> None:
    genome, sequences = truth.genome, truth.genome.sequences
    with atomic_folder(place) as draft:
        np.save(draft / "bases.npy", sequences.bases)
        np.save(draft / "entries.npy", truth.index.entries)
        np.save(draft / "buckets.npy", truth.index.buckets)
        tables = {name: getattr(genome.blocks, name) for name in _BLOCK_FIELDS}
        tables |= {"starts": sequences.starts, "lengths": sequences.lengths}
        if features := truth.features:
            tables |= features.intervals | {
                "gene_reverse": features.reverse,
                "phase": features.phase,
            }
        np.savez(draft / "tables.npz", sources=genome.sources, **tables)
        about: dict[str, Any] = {
            "stamp": stamp,
            "shift": truth.index.shift,
            "names": sequences.names,
        }
        about["circles"] = sorted(sequences.circles)
        about["genes"] = features and features.names
        about["check"] = _check(truth, workers)
        (draft / "cache.json").write_text(json.dumps(about), encoding="utf-8")


def _read(place: Path, stamp: str, workers: int) -> Truth | None:
    def mapped(name: str) -> np.ndarray:
        # Copy-on-write, since numba would compile every kernel again for read-only arrays.
        return np.asarray(np.load(place / f"{name}.npy", mmap_mode="c"))

    with suppress(
        OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, *_BAD_HEADER
    ):
        about = json.loads((place / "cache.json").read_bytes())
        if about["stamp"] == stamp:
            with np.load(place / "tables.npz") as archive:
                tables = dict(archive)
            sequences = Sequences(
                about["names"],
                mapped("bases"),
                tables["starts"],
                tables["lengths"],
                frozenset(about["circles"]),
            )
            blocks = HaplotypeBlocks(*(tables[name] for name in _BLOCK_FIELDS))
            features = None
            if about["genes"] is not None:
                intervals = {kind: tables[kind] for kind in CLASSES}
                features = Features(
                    intervals, about["genes"], tables["gene_reverse"], tables["phase"]
                )
            truth = Truth(
                Genome(sequences, tables["sources"], blocks),
                Index(mapped("entries"), mapped("buckets"), about["shift"]),
                features,
            )
            if about["check"] == _check(truth, workers):
                return truth
            warn(f"{place} is damaged, and is built again")
    return None


def write_cache(folder: Path, manifest: Manifest, truth: Truth) -> None:
    """Fill `cache/` of a benchmark folder that is being made."""
    with stage("Writing the index"):
        _write(folder / "cache", truth, _stamp(folder, manifest))


def load_truth(folder: Path, manifest: Manifest, workers: int) -> Truth:
    """A benchmark's truth: from its cache, or else from its files, filling the cache."""
    try:
        stamp = _stamp(folder, manifest)
    except OSError as error:
        raise DataError(
            f"cannot read {error.filename}: {error.strerror}; scoring needs the benchmark's "
            "truth/ folder, whole"
        ) from None
    for place in _places(folder):
        if truth := _read(place, stamp, workers):
            return truth
    truth = read_truth(folder, manifest, workers)
    with stage("Writing the index"):
        for place in _places(folder):
            with suppress(DataError, OSError):  # with no room anywhere, the next run is only slower
                _write(place, truth, stamp, workers)
                break
    return truth


def benchmark_loader(benchmark: PathLike, workers: int) -> Callable[[], Truth]:
    """Check a benchmark folder now, and load its truth when called."""
    manifest = read_manifest(Path(benchmark))
    return lambda: replace(
        load_truth(Path(benchmark), manifest, workers), is_draft=manifest.fragmented
    )
