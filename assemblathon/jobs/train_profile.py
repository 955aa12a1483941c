"""Fit an error profile to real reads."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from assemblathon.benchmark.folder import check_spares_benchmarks
from assemblathon.sequence.fastq import ReadBatch, read_batches
from assemblathon.sequence.reader import read_sequences
from assemblathon.simulate.reads.profile import MAX_READ_LENGTH
from assemblathon.simulate.reads.profile_files import write_profiles
from assemblathon.simulate.reads.training import fit_profiles
from assemblathon.support.errors import DataError, UsageError, warn
from assemblathon.support.files import PathLike, atomic_file, check_output
from assemblathon.support.limits import MAX_BASES
from assemblathon.support.streams import display_name
from assemblathon.support.workers import worker_count

_MIN_READS = 100  # fewer leave most cycles with no error to count
_BATCH_BASES = 500_000  # small enough for workers to share a few reads


@dataclass(frozen=True)
class TrainedProfile:
    """The tuples hold read 1 and read 2, or one entry for single reads."""

    path: Path
    reads: int
    """The reads examined."""
    used: tuple[int, ...]
    variant_sites: int
    """Positions left out because the sample differs from the reference there."""
    error_rate: tuple[float, ...]
    error_by_cycle: tuple[tuple[float, ...], ...]


def _first_reads(files: Sequence[PathLike], limit: int) -> Iterator[ReadBatch]:
    for batch in read_batches(files, _BATCH_BASES):
        count = min(len(batch), limit + (limit % 2 if batch.paired else 0))
        offsets = batch.offsets[: count + 1]
        if (longest := np.diff(offsets).max()) > MAX_READ_LENGTH:
            raise DataError(
                f"{display_name(files[0])} has a read of {longest:,} bases; "
                f"profiles are for short reads, of at most {MAX_READ_LENGTH:,}"
            )
        yield ReadBatch(batch.bases, batch.qualities, offsets, batch.paired)
        if (limit := limit - count) <= 0:
            return


def train_profile(
    reads: PathLike | Sequence[PathLike],
    reference: PathLike,
    output: PathLike,
    *,
    max_reads: int = 1_000_000,
    force: bool = False,
    threads: int | None = None,
    max_bases: int = MAX_BASES,
) -> TrainedProfile:
    """Write the error profile of the first `max_reads` reads, from one file or two of mates.

    `reference` is the genome that they come from, or an assembly of it.
    """
    files = [reads] if isinstance(reads, str | os.PathLike) else list(reads)
    workers = worker_count(threads)
    if max_reads < 2 * _MIN_READS:
        raise UsageError(f"a profile needs at least {2 * _MIN_READS} reads, not {max_reads}")
    if Path(output).resolve() in [Path(path).resolve() for path in [*files, reference]]:
        raise UsageError(f"{output} is one of the inputs; name another output")
    check_spares_benchmarks(output)
    check_output(output, force)
    genome = read_sequences(reference, max_bases, tell=True)
    fit = fit_profiles(_first_reads(files, max_reads), genome, workers)
    profiles = [profile for profile in fit.profiles if profile]
    placed = (
        f"only {sum(fit.used):,} of {fit.reads:,} reads from {display_name(files[0])} "
        f"align whole to {display_name(reference)}"
    )
    if min(fit.used) < _MIN_READS or len(profiles) < len(fit.profiles):
        raise DataError(
            f"{placed}, and a profile needs {_MIN_READS} of each mate; "
            "give more reads, and the genome that they come from"
        )
    if sum(fit.used) < fit.reads / 2:
        warn(f"{placed}; is this the right reference?")
    if all(np.count_nonzero(profile.scores().any(axis=0)) == 1 for profile in profiles):
        warn(f"{display_name(files[0])} has no varying quality scores, so nor will simulated reads")
    with atomic_file(output) as draft:
        write_profiles(draft, profiles)
    return TrainedProfile(
        path=Path(output),
        reads=fit.reads,
        used=tuple(fit.used),
        variant_sites=fit.variants,
        error_rate=tuple(profile.error_rate() for profile in profiles),
        error_by_cycle=tuple(tuple(profile.error_curve().tolist()) for profile in profiles),
    )
