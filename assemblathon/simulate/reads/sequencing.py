"""Sequence a sample: write each library's FASTQ files, and `libraries.toml`."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from assemblathon.benchmark.libraries import LIBRARIES, Library, write_libraries
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.sequences import Sequences
from assemblathon.simulate.reads.calling import fastq_text, record_bytes
from assemblathon.simulate.reads.packing import Chunk, chunk_writer, pack
from assemblathon.simulate.reads.plan import Plan, Sequencer, check_fit, pair_count, plan_libraries
from assemblathon.simulate.reads.sample import Sample
from assemblathon.simulate.reads.settings import ReadSettings
from assemblathon.simulate.reads.templates import copy_templates
from assemblathon.support.progress import Stage, stage
from assemblathon.support.threads import ordered_map

_CHUNK_BASES = 1 << 19
_GZIP_RATIO = 0.5  # a little above what the built-in model and real profiles give
_ORIGIN_BYTES = 22


@dataclass(frozen=True)
class SequencedLibrary:
    """A library as written. `files` are names in the folder of `libraries.toml`."""

    name: str
    pairs: int
    read_length: int
    coverage: float
    files: tuple[str, ...]


def _disk_bytes(name: str, read_length: int, pairs: int, compress: bool, origins: bool) -> int:
    text = 2 * record_bytes(name, read_length, pairs) * (_GZIP_RATIO if compress else 1)
    return round(pairs * (text + origins * _ORIGIN_BYTES))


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
        pairs = pair_count(library, size)
        needed += _disk_bytes(name, library.read_length, pairs, compress, origins)
    return needed


def _sequence(plan: Plan, compress: bool, pairs: range) -> tuple[Ints, list[Chunk]]:
    pieces = plan.pieces(pairs.start, len(pairs))
    reads = np.empty((len(pairs), plan.library.read_length), dtype=np.uint8)
    chunks = []
    for mate, caller in enumerate(plan.callers):
        copy_templates(plan.sample.sequences.bases, pieces, mate, plan.keys[3], reads)
        scores = caller.call(reads, plan.keys[mate], pairs.start)
        chunks.append(pack(fastq_text(plan.name, mate, pairs.start, reads, scores), compress))
    return pieces, chunks


def _write_library(
    folder: Path, plan: Plan, threads: int, compress: bool, origins: Path | None, progress: Stage
) -> SequencedLibrary:
    pairs, read_length = plan.protocol.pairs, plan.library.read_length
    files = tuple(f"{plan.name}_{mate}.fq{'.gz' * compress}" for mate in (1, 2))
    step = _CHUNK_BASES // read_length
    batches = (range(first, min(first + step, pairs)) for first in range(0, pairs, step))
    with ExitStack() as stack:
        writers = [stack.enter_context(chunk_writer(folder / file, compress)) for file in files]
        if origins:
            from assemblathon.simulate.reads.origins import origins_writer  # pyarrow loads slowly

            path = origins / f"{plan.name}.parquet"
            write_origins = stack.enter_context(origins_writer(path, plan.sample))
        for pieces, chunks in ordered_map(partial(_sequence, plan, compress), batches, threads):
            for write, chunk in zip(writers, chunks, strict=True):
                write(chunk)
            if origins:
                write_origins(pieces)
            progress.advance(len(pieces))
    return SequencedLibrary(plan.name, pairs, read_length, plan.library.coverage, files)


def planned_bytes(plans: Sequence[Plan], compress: bool, origins: bool) -> int:
    return sum(
        _disk_bytes(plan.name, plan.library.read_length, plan.protocol.pairs, compress, origins)
        for plan in plans
    )


def write_planned(
    folder: Path, plans: Sequence[Plan], *, threads: int, compress: bool, origins: Path | None
) -> list[SequencedLibrary]:
    folder.mkdir(parents=True, exist_ok=True)
    with stage("Sequencing", sum(plan.protocol.pairs for plan in plans)) as progress:
        made = [_write_library(folder, p, threads, compress, origins, progress) for p in plans]
    entries = [
        Library(
            name=plan.name,
            kind=plan.library.kind,
            orientation="RF" if plan.library.kind == "mate-pair" else "FR",
            insert=plan.library.insert,
            insert_sd=plan.library.insert_sd,
            files=result.files,
        )
        for plan, result in zip(plans, made, strict=True)
    ]
    write_libraries(folder / LIBRARIES, entries)
    return made


def write_reads(
    folder: Path,
    haplotypes: Sequence[Sequences],
    contamination: Sequences | None,
    settings: ReadSettings,
    seed: np.random.SeedSequence,
    *,
    threads: int,
    compress: bool,
    origins: Path | None,
) -> list[SequencedLibrary]:
    """Fill `folder`. `origins`, if given, is a folder that gets a `NAME.parquet` per library."""
    plans = plan_libraries(Sample(haplotypes, contamination), settings, seed)
    return write_planned(folder, plans, threads=threads, compress=compress, origins=origins)
