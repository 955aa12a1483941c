"""Open a competition's folder, and clear from it only what a competition wrote."""

import shutil
from pathlib import Path

from assemblathon.benchmark.folder import BENCHMARK
from assemblathon.competition.records import COMPETITION, LOG, TRIAL, CompetitionRecord
from assemblathon.evaluate.detail.stored import DETAIL, ERRORS, HELD
from assemblathon.leaderboard.board import ASSEMBLY
from assemblathon.leaderboard.rankings import Choice
from assemblathon.support.errors import UsageError
from assemblathon.support.folders import own_files, remove_files
from assemblathon.support.stored import locked

WORK_NAME_DIGITS = 12
"""A trial's scratch folder in `work/` is named by so many hexadecimal digits."""


def clear_trial(folder: Path) -> None:
    """The file that marks a trial as done goes first, so that a kill leaves none half there."""
    plain_copy = ASSEMBLY.removesuffix(".gz")
    remove_files(folder, (TRIAL, LOG, ASSEMBLY, plain_copy, DETAIL, ERRORS, HELD))


def _discard_results(folder: Path) -> None:
    for trial in folder.glob("trials/*/seed-*/"):
        clear_trial(trial)
    for benchmark in folder.glob("benchmarks/seed-*/"):
        own = own_files(benchmark, BENCHMARK) or set()
        # With its reads gone the benchmark is made again, and its manifest says what to replace.
        remove_files(benchmark, sorted(own - {BENCHMARK.marker}))
    for scratch in folder.glob(f"work/{'[0-9a-f]' * WORK_NAME_DIGITS}/"):
        shutil.rmtree(scratch, ignore_errors=True)


def open_folder(folder: Path, record: CompetitionRecord, force: bool) -> None:
    """Record the plan in a new folder, or in one whose results are for the same genomes."""
    used = folder.is_file() or any(folder.glob("[!.]*"))
    if used and not (folder / COMPETITION).is_file():
        raise UsageError(f"{folder} exists and is not a competition; name a new folder")
    with locked(folder / ".lock"):
        stored = CompetitionRecord.read(folder / COMPETITION) if used else None
        before = (stored or record).benchmark
        if not record.choice:  # a folder's results go on being ranked as they were
            kept = stored.choice if stored and not force else Choice.for_new(record.diploid)
            record = record.ranked_by(kept)
        changed = [key for key, value in record.benchmark.items() if before.get(key) != value]
        if changed and not force:
            raise UsageError(
                f"{folder} holds results for another {changed[0]} setting; name another "
                "output, or discard them with --force"
            )
        if force:
            _discard_results(folder)
        record.write(folder / COMPETITION)
