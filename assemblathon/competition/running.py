"""Run the trials that a competition lacks, and tell of those that fail."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, as_completed
from functools import partial
from pathlib import Path

from assemblathon.competition.cluster import executor
from assemblathon.competition.records import (
    LOG,
    TRIAL,
    AssemblerRecord,
    read_trial,
    trial_folder,
)
from assemblathon.competition.trials import (
    CANCELLED,
    Competition,
    PlannedAssembler,
    make_benchmark,
    run_trial,
)
from assemblathon.support.errors import AssemblathonError, DataError, quoted, warn
from assemblathon.support.progress import stage
from assemblathon.support.text import printable


class _Failures:
    """Tells of each way in which an assembler fails, once and as soon as it is known."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._told = folder, set[tuple[str, str]]()

    def tell(self, assembler: AssemblerRecord, seed: int) -> None:
        trial = read_trial(self._folder, assembler, seed)
        if trial and trial.score is None and (assembler.name, trial.reason) not in self._told:
            self._told.add((assembler.name, trial.reason))
            log = trial_folder(self._folder, assembler, seed) / LOG
            cause = f"{trial.status}: {trial.reason}"
            warn(printable(f"{quoted(assembler.name)} on seed {seed}: {cause}; see {log}"))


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
    competition: Competition,
    assemblers: list[PlannedAssembler],
    scheduler: str | None,
    jobs: int,
    failures: _Failures,
) -> None:
    missing = [
        (planned, seed)
        for seed in competition.plan.seeds
        for planned in assemblers
        if not read_trial(competition.folder, planned.record, seed)
    ]
    if not missing:
        return
    seeds = dict.fromkeys(seed for _, seed in missing)
    with executor(scheduler, jobs) as pool:
        try:
            _run_all(
                pool, "Making genomes", [partial(make_benchmark, competition, n) for n in seeds]
            )
            _run_all(
                pool,
                "Running assemblers",
                [partial(run_trial, competition, *each) for each in missing],
                lambda number: failures.tell(missing[number][0].record, missing[number][1]),
            )
        finally:
            CANCELLED.add(competition.token)


def run_missing(
    competition: Competition,
    assemblers: list[PlannedAssembler],
    shown: Path,
    scheduler: str | None,
    jobs: int,
    retry_failed: bool,
) -> None:
    """`shown` is the competition's folder as the user wrote it, for messages."""
    runs = [(each.record, seed) for each in assemblers for seed in competition.plan.seeds]

    def failed() -> list[tuple[AssemblerRecord, int]]:
        return [
            run for run in runs if (t := read_trial(competition.folder, *run)) and t.score is None
        ]

    for run in failed() if retry_failed else ():
        (trial_folder(competition.folder, *run) / TRIAL).unlink(missing_ok=True)
    failures = _Failures(shown)
    _finish(competition, assemblers, scheduler, jobs, failures)
    if lost := failed():
        for run in lost:
            failures.tell(*run)
        warn(f"{len(lost)} of {len(runs)} runs failed, and rank last; --retry-failed repeats them")
