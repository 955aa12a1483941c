"""Run assemblers over replicate genomes, and rank them with error bars."""

import hashlib
import json
import secrets
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, as_completed
from functools import partial
from pathlib import Path
from typing import Any

from assemblathon.benchmark.libraries import Library
from assemblathon.competition.cluster import executor
from assemblathon.competition.placeholders import filled
from assemblathon.competition.plan import Assembler, Plan, read_plan
from assemblathon.jobs.rank import rank
from assemblathon.jobs.trials import CANCELLED, Arena, Player, make_benchmark, run_trial
from assemblathon.leaderboard.standings import Leaderboard
from assemblathon.leaderboard.stored import locked
from assemblathon.leaderboard.trials import (
    COMPETITION,
    LOG,
    TRIAL,
    CompetitionRecord,
    Contender,
    read_trial,
    trial_folder,
)
from assemblathon.report.text import file_names, printable
from assemblathon.simulate.genome.plan import check_settings
from assemblathon.simulate.presets import benchmark_settings
from assemblathon.simulate.reads.settings import ReadSettings
from assemblathon.support.errors import AssemblathonError, DataError, UsageError, quoted, warn
from assemblathon.support.files import PathLike
from assemblathon.support.progress import stage
from assemblathon.support.release import RELEASE
from assemblathon.support.settings import read_toml
from assemblathon.support.threads import thread_count

SITE = "site"


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _player(
    assembler: Assembler, home: Path, plan: Plan, usual: tuple[str, ...], benchmark: dict[str, Any]
) -> Player:
    given = {
        "libraries": assembler.libraries or usual,
        "time_limit": assembler.time_limit or plan.time_limit,
        "memory_limit": assembler.memory_limit or plan.memory_limit,
    }
    assembler = assembler.model_copy(update=given)
    contender = Contender(
        name=assembler.name,
        folder=f"{file_names([assembler.name])[0][:40]}-{_digest(assembler.name)[:6]}",
        fingerprint=_digest([benchmark, assembler.model_dump(exclude_defaults=True)]),
        steps=[list(step) for step in assembler.commands],
    )
    return Player(assembler, home, contender)


def _check_placeholders(arena: Arena, player: Player, reads: ReadSettings, plan: PathLike) -> None:
    """Find a misspelt placeholder before any genome is made."""
    assembler, libraries = player.assembler, []
    for name in assembler.libraries:
        settings = reads.library[name]
        files = ("",) if settings.kind == "long" else ("", "")
        insert = getattr(settings, "insert", None)
        libraries.append(Library(name=name, kind=settings.kind, files=files, insert=insert))
    values = player.placeholders(arena, Path(), libraries)
    words = [word for step in assembler.commands for word in step]
    for text in [*words, *assembler.files.values(), *assembler.env.values()]:
        filled(text, values, f"{plan}, {quoted(assembler.name)}")


def _open_folder(folder: Path, record: CompetitionRecord, force: bool) -> None:
    used = folder.is_file() or any(folder.glob("[!.]*"))
    if used and not (folder / COMPETITION).is_file():
        raise UsageError(f"{folder} exists and is not a competition; name a new folder")
    with locked(folder / ".lock"):
        before = (
            CompetitionRecord.read(folder / COMPETITION).benchmark if used else record.benchmark
        )
        changed = [key for key, value in record.benchmark.items() if before.get(key) != value]
        if changed and not force:
            raise UsageError(
                f"{folder} holds results for another {changed[0]} setting; name another "
                "output, or discard them with --force"
            )
        for part in ("trials", "benchmarks", "work") if force else ():
            shutil.rmtree(folder / part, ignore_errors=True)
        record.write(folder / COMPETITION)


class _Failures:
    """Tells of each way in which an assembler fails, once and as soon as it is known."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._told = folder, set[tuple[str, str]]()

    def tell(self, contender: Contender, seed: int) -> None:
        trial = read_trial(self._folder, contender, seed)
        if trial and trial.score is None and (contender.name, trial.reason) not in self._told:
            self._told.add((contender.name, trial.reason))
            log = trial_folder(self._folder, contender, seed) / LOG
            cause = f"{trial.status}: {trial.reason}"
            warn(printable(f"{quoted(contender.name)} on seed {seed}: {cause}; see {log}"))


def _run_all(
    pool: Executor,
    description: str,
    tasks: Sequence[Callable[[], None]],
    done: Callable[[int], None] = lambda _: None,
) -> None:
    """A task that fails here is no assembler's fault. The others finish before that is said."""
    problems: list[BaseException] = []
    with stage(description, len(tasks)) as progress:
        futures = {pool.submit(task): number for number, task in enumerate(tasks)}
        for future in as_completed(futures):
            if future.cancelled():
                problems.append(ConnectionError("the scheduler went away"))
            elif problem := future.exception():
                problems.append(problem)
            else:
                done(futures[future])
            progress.advance()
    if problems and isinstance(problems[0], AssemblathonError | MemoryError):
        raise problems[0]
    if problems:
        cause = " ".join(f"{type(problems[0]).__name__}: {problems[0]}".split())[:300]
        raise DataError(
            f"{len(problems)} task(s) were lost ({cause}); run the same command again to do them"
        ) from problems[0]


def _finish(
    arena: Arena, players: list[Player], scheduler: str | None, jobs: int, failures: _Failures
) -> None:
    missing = [
        (player, seed)
        for seed in arena.plan.seeds
        for player in players
        if not read_trial(arena.folder, player.contender, seed)
    ]
    if not missing:
        return
    seeds = dict.fromkeys(seed for _, seed in missing)
    with executor(scheduler, jobs) as pool:
        try:
            _run_all(pool, "Making genomes", [partial(make_benchmark, arena, n) for n in seeds])
            _run_all(
                pool,
                "Running assemblers",
                [partial(run_trial, arena, *each) for each in missing],
                lambda number: failures.tell(missing[number][0].contender, missing[number][1]),
            )
        finally:
            CANCELLED.add(arena.token)


def compete(
    plan: PathLike,
    output: PathLike,
    *,
    seeds: Sequence[int] = (),
    size: int | str | None = None,
    scheduler: str | None = None,
    jobs: int | None = None,
    retry_failed: bool = False,
    force: bool = False,
    threads: int | None = None,
) -> Leaderboard:
    """Run what the folder `output` lacks of a plan, rank the assemblers, and write its site.

    `plan` is a TOML file, or the name of a shipped plan; `seeds`, `size` and `threads` (for each
    assembler) override it. `jobs` run at once here, unless a Dask `scheduler` is given.
    """
    if jobs is not None and (scheduler or jobs < 1):
        raise UsageError("--jobs must be at least 1, and does not go with --scheduler")
    given = {"seeds": seeds or None, "size": size, "threads": threads}
    read, assemblers = read_plan(plan, {k: v for k, v in given.items() if v is not None})
    settings = benchmark_settings(read.preset, read.config, read.size, read.libraries)
    check_settings(settings.genome, None)
    benchmark = {
        "preset": read.preset,
        "size": settings.genome.size,
        "config": read_toml(read.config) if read.config else None,
        "diploid": read.diploid,
    }
    players = [_player(*each, read, settings.reads.libraries, benchmark) for each in assemblers]
    libraries = tuple(dict.fromkeys(name for p in players for name in p.assembler.libraries))
    reads = benchmark_settings(read.preset, read.config, read.size, libraries).reads
    arena = Arena(
        folder=Path(output).absolute(),
        plan=read.model_copy(update={"libraries": libraries}),
        genome_size=settings.genome.size,
        threads=read.threads or (1 if scheduler else max(1, thread_count(None) // (jobs or 1))),
        release=RELEASE,
        token=secrets.token_hex(),
    )
    for player in players:
        _check_placeholders(arena, player, reads, plan)
    record = CompetitionRecord(
        title=read.title,
        benchmark=benchmark,
        diploid=read.diploid,
        seeds=list(read.seeds),
        assemblers=[player.contender for player in players],
    )
    _open_folder(Path(output), record, force)

    runs = [(each, seed) for each in record.assemblers for seed in record.seeds]

    def failed() -> list[tuple[Contender, int]]:
        return [run for run in runs if (t := read_trial(arena.folder, *run)) and t.score is None]

    for run in failed() if retry_failed else ():
        (trial_folder(arena.folder, *run) / TRIAL).unlink(missing_ok=True)
    failures = _Failures(Path(output))
    _finish(arena, players, scheduler, jobs or 1, failures)
    if lost := failed():
        for run in lost:
            failures.tell(*run)
        warn(f"{len(lost)} of {len(runs)} runs failed, and rank last; --retry-failed repeats them")
    with locked(arena.folder / ".lock"):
        return rank(output, output=Path(output) / SITE, force=True)
