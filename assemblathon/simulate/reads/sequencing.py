"""Sequence a sample: write each library's FASTQ files, and `libraries.toml`."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from assemblathon.reads.libraries import LIBRARIES, Library, write_libraries
from assemblathon.sequence.sequences import Sequences
from assemblathon.simulate.reads.batches import Plan
from assemblathon.simulate.reads.calling import record_bytes
from assemblathon.simulate.reads.libraries import LibrarySettings, LongLibrary, PairLibrary
from assemblathon.simulate.reads.packing import Chunk, chunk_writer, pack
from assemblathon.simulate.reads.plan import Sequencer, check_fit, plan_libraries
from assemblathon.simulate.reads.sample import Sample
from assemblathon.simulate.reads.settings import ReadSettings
from assemblathon.support.progress import Stage, stage
from assemblathon.support.workers import ordered_map

_GZIP_RATIO = 0.5  # a little above what the built-in models and real profiles give
_ORIGIN_BYTES = 11


@dataclass(frozen=True)
class SequencedLibrary:
    """A library as written. `files` are names in the folder of `libraries.toml`."""

    name: str
    kind: str
    reads: int
    """Both mates of a pair count."""
    bases: int
    coverage: float
    files: tuple[str, ...]

    def __str__(self) -> str:
        length = round(self.bases / self.reads)
        size = f"{self.reads // 2:,} pairs of 2 x {length}"
        if self.kind == "long":
            size = f"{self.reads:,} reads of {length:,} bases on average"
        return f"{self.name}: {size}, {self.coverage:g}x"


def _disk_bytes(
    name: str, library: LibrarySettings, bases: float, compress: bool, origins: bool
) -> int:
    length = library.length if isinstance(library, LongLibrary) else library.read_length
    reads = round(bases / length)
    text = record_bytes(name, length, reads) * (_GZIP_RATIO if compress else 1)
    return round(reads * (text + origins * _ORIGIN_BYTES))


def check_reads(
    settings: ReadSettings, size: int, longest: int, *, compress: bool, origins: bool
) -> int:
    """Refuse settings that cannot work on a genome still to be made, or return the bytes needed.

    `size` is one haplotype's length, and `longest` that of its longest sequence.
    """
    Sequencer(settings.profile)
    needed = 0
    for name, library in settings.chosen().items():
        check_fit(name, library, longest)
        needed += _disk_bytes(name, library, library.coverage * size, compress, origins)
    return needed


def planned_bytes(plans: Sequence[Plan], compress: bool, origins: bool) -> int:
    return sum(_disk_bytes(p.name, p.library, p.bases, compress, origins) for p in plans)


def _write_library(
    folder: Path, plan: Plan, workers: int, compress: bool, origins: Path | None, progress: Stage
) -> SequencedLibrary:
    def sequence(batch: Any) -> tuple[Any, list[Chunk], int, int]:
        places, texts, reads, bases = plan.sequence(batch)
        return places, [pack(text, compress) for text in texts], reads, bases

    library, all_reads, all_bases = plan.library, 0, 0
    mates = [""] if library.kind == "long" else ["_1", "_2"]
    files = tuple(f"{plan.name}{mate}.fq{'.gz' * compress}" for mate in mates)
    with ExitStack() as stack:
        writers = [stack.enter_context(chunk_writer(folder / file, compress)) for file in files]
        if origins:
            from assemblathon.simulate.reads.origins import origins_writer  # pyarrow loads slowly

            path = origins / f"{plan.name}.parquet"
            write_origins = stack.enter_context(origins_writer(path, plan.sample))
        for places, chunks, reads, bases in ordered_map(sequence, plan.batches(), workers):
            for write, chunk in zip(writers, chunks, strict=True):
                write(chunk)
            if origins:
                write_origins(places)
            all_reads, all_bases = all_reads + reads, all_bases + bases
            progress.advance(bases)
    return SequencedLibrary(plan.name, library.kind, all_reads, all_bases, library.coverage, files)


def _entry(library: LibrarySettings, made: SequencedLibrary) -> Library:
    """What an entrant is told of a library."""
    if not isinstance(library, PairLibrary):
        return Library(name=made.name, kind=library.kind, files=made.files)
    return Library(
        name=made.name,
        kind=library.kind,
        orientation="RF" if library.kind == "mate-pair" else "FR",
        insert=library.insert,
        insert_sd=library.insert_sd,
        files=made.files,
    )


def write_planned(
    folder: Path, plans: Sequence[Plan], *, workers: int, compress: bool, origins: Path | None
) -> list[SequencedLibrary]:
    folder.mkdir(parents=True, exist_ok=True)
    with stage("Sequencing", sum(plan.bases for plan in plans)) as progress:
        made = [_write_library(folder, p, workers, compress, origins, progress) for p in plans]
    entries = [_entry(plan.library, result) for plan, result in zip(plans, made, strict=True)]
    write_libraries(folder / LIBRARIES, entries)
    return made


def write_reads(
    folder: Path,
    haplotypes: Sequence[Sequences],
    contamination: Sequences | None,
    settings: ReadSettings,
    seed: np.random.SeedSequence,
    *,
    workers: int,
    compress: bool,
    origins: Path | None,
) -> list[SequencedLibrary]:
    """Fill `folder`. `origins`, if given, is a folder that gets a `NAME.parquet` per library."""
    plans = plan_libraries(Sample(haplotypes, contamination), settings, seed)
    return write_planned(folder, plans, workers=workers, compress=compress, origins=origins)
