"""Submit to a board, and list, withdraw and score again its entries."""

import os
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from assemblathon.jobs.inputs import Paths, as_list, check_inputs, labels_for
from assemblathon.leaderboard.board import BOARD, Board, Entry, entry_id
from assemblathon.leaderboard.rankings import Choice
from assemblathon.sequence.assembly_files import AssemblyFiles, read_assembly
from assemblathon.support.errors import DataError, UsageError, quoted, warn
from assemblathon.support.files import PathLike
from assemblathon.support.limits import MAX_BASES, MAX_ENTRY_ERRORS
from assemblathon.support.progress import stage
from assemblathon.support.release import RELEASE
from assemblathon.support.sizes import parse_size
from assemblathon.support.streams import decode
from assemblathon.support.text import distinct
from assemblathon.support.workers import worker_count

_MAX_NAME = 200  # characters; a name stands in every table and figure


def _name(text: str, option: str) -> str:
    """One spelling for what looks the same, so that a stray space makes no second team."""
    name = unicodedata.normalize("NFC", decode(os.fsencode(text))).strip()
    if not 1 <= len(name) <= _MAX_NAME:
        raise UsageError(f"{option} must have 1 to {_MAX_NAME} characters")
    return name


def _identity(board: Board, team: str, checksum: str, files: AssemblyFiles) -> str:
    """The same sequences make another entry if they are shared out among files in another way."""
    from assemblathon.leaderboard.archive import records_in_files

    earlier = board.get(identity := entry_id(team, checksum))
    if earlier and "file_hamming_error_rate" in earlier.score:  # release 0.1.0 kept no files
        before = records_in_files(board.assembly_of(earlier)) or [len(files.sequences)]
        if before != files.records_in_files:
            return entry_id(team, f"{checksum} {files.records_in_files}")
    return identity


def submit(
    assembly: Paths,
    *,
    benchmark: PathLike,
    board: PathLike,
    team: str,
    name: str | None = None,
    diploid: bool = False,
    max_entries: int | None = None,
    ranking: str | None = None,
    rank_by: Sequence[str] = (),
    threads: int | None = None,
    max_bases: int | str = MAX_BASES,
) -> Entry:
    """Score an assembly and record it in the folder `board`, which is made if it is new.

    If the team has submitted the same sequences before, that entry is returned. `max_entries`
    sets the board's limit for each team from now on; a new board's is 5. `ranking` or `rank_by`
    likewise sets how it is ranked. With `diploid`, the files
    are one assembly of both haplotypes.
    """
    from assemblathon.benchmark.cache import benchmark_loader
    from assemblathon.benchmark.manifest import read_manifest
    from assemblathon.evaluate.detail.describe import write_figure_data
    from assemblathon.evaluate.evaluation import evaluate
    from assemblathon.leaderboard.archive import sequence_checksum, write_copy, write_files

    paths, workers, target = as_list(assembly), worker_count(threads), Board(Path(board))
    team = _name(team, "--team")
    name = _name(
        labels_for(paths, None, diploid)[0][-_MAX_NAME:] if name is None else name, "--name"
    )
    if len(paths) > 1 and not diploid:
        raise UsageError("submit one file at a time, or give --diploid if they are one assembly")
    if max_entries is not None and max_entries < 1:
        raise UsageError(f"--max-entries must be at least 1, not {max_entries}")
    choice = Choice.checked(ranking, rank_by)
    check_inputs(paths)
    truth = read_manifest(Path(benchmark)).truth_checksum
    settings = target.check_truth(truth, diploid)
    files = read_assembly(paths, parse_size(max_bases))
    checksum = sequence_checksum(files.sequences)
    identity, evaluation = _identity(target, team, checksum, files), None
    if not (entry := target.get(identity)):
        target.check_room(team, max_entries or settings.max_entries)
        load = benchmark_loader(benchmark, workers)
        evaluation = evaluate(name, files, load(), workers, diploid)
        if (errors := evaluation.score.structural_errors) > MAX_ENTRY_ERRORS:
            raise DataError(
                f"{name} has {errors:,} structural errors, and a board takes at most "
                f"{MAX_ENTRY_ERRORS:,}; polish it first, or use `score`"
            )

    def fill(copy: Path, detail: Path) -> None:
        assert evaluation is not None
        write_copy(copy, files.sequences)
        write_files(copy, files)
        write_figure_data(detail, evaluation)

    # Others may have written while this one was scored, so each check is made again.
    with stage("Recording the entry"), target.writing():
        settings = target.check_truth(truth, diploid)
        settings = settings.model_copy(update={"max_entries": max_entries or settings.max_entries})
        settings = settings.ranked_by(choice or settings.choice)
        if not (entry := target.get(identity) or entry):
            target.check_room(team, settings.max_entries)
        if max_entries or choice or not (target.folder / BOARD).exists():
            settings.write(target.folder / BOARD)
        if entry:
            warn(f"{quoted(team)} has submitted this assembly before, as {quoted(entry.name)}")
            return entry
        assert evaluation is not None
        others = target.entries()
        if twin := next((other for other in others if other.checksum == checksum), None):
            warn(f"team {quoted(twin.team)} has submitted the same assembly")
        name = distinct([*(other.name for other in others if other.team == team), name])[-1]
        entry = Entry(
            id=identity,
            team=team,
            name=name,
            checksum=checksum,
            submitted=datetime.now(UTC).isoformat(timespec="microseconds"),
            release=RELEASE,
            score=evaluation.score.as_dict() | {"assembly": name},
        )
        target.add(entry, fill)
    return entry


def list_entries(board: PathLike) -> list[Entry]:
    """A board's entries, in the order in which they were submitted."""
    source = Board(Path(board))
    if source.settings().table:
        raise UsageError(f"{board} holds published values, not entries; `leaderboard` shows them")
    return source.entries()


def withdraw(board: PathLike, entry: str) -> Entry:
    """Take the entry with an id off a board. Its files move to the board's `withdrawn/`."""
    target = Board(Path(board))
    target.settings()
    with target.writing():
        found = target.find(entry, or_damaged=True)
        target.withdraw(found)
    return found


def rescore(
    board: PathLike, *, benchmark: PathLike, entries: Sequence[str] = (), threads: int | None = None
) -> list[Entry]:
    """Score entries again, by default all, from the copies that the board keeps."""
    from assemblathon.benchmark.cache import benchmark_loader
    from assemblathon.benchmark.manifest import read_manifest
    from assemblathon.evaluate.detail.describe import write_figure_data
    from assemblathon.evaluate.evaluation import evaluate
    from assemblathon.leaderboard.archive import read_copy

    target, workers = Board(Path(board)), worker_count(threads)
    diploid = target.settings().diploid
    target.check_truth(read_manifest(Path(benchmark)).truth_checksum, diploid)
    wanted = [entries] if isinstance(entries, str) else entries
    chosen = [target.find(each) for each in wanted] or target.entries()
    truth, revised = benchmark_loader(benchmark, workers)(), []
    lost: list[DataError] = []
    with stage("Scoring entries again", len(chosen)) as progress:
        for entry in chosen:
            try:
                files = read_copy(target.assembly_of(entry), entry.checksum)
            except DataError as error:
                lost.append(error)
                continue
            evaluation = evaluate(entry.name, files, truth, workers, diploid)
            with target.writing():
                if current := target.get(entry.id):  # unless it was withdrawn meanwhile
                    changes = {"release": RELEASE, "revision": current.revision + 1}
                    new = current.model_copy(update=changes | {"score": evaluation.score.as_dict()})
                    target.revise(new, partial(write_figure_data, evaluation=evaluation))
                    revised.append(new)
            progress.advance()
    if lost:
        causes = "; ".join(str(error).partition("; ")[0] for error in lost)
        raise DataError(
            f"{causes}; restore or withdraw it. The other {len(revised)} were scored again"
        )
    return revised
