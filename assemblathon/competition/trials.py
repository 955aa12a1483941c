"""The tasks of a competition. Each takes a lock and first looks for its own result, so it may be
started any number of times, by any worker."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from assemblathon.benchmark.cache import benchmark_loader
from assemblathon.benchmark.folder import MANIFEST
from assemblathon.benchmark.manifest import read_manifest
from assemblathon.competition.folder import WORK_NAME_DIGITS, clear_trial
from assemblathon.competition.placeholders import filled, placeholder_values
from assemblathon.competition.plan import Assembler, Plan
from assemblathon.competition.process import Outcome, run_limited
from assemblathon.competition.records import (
    COMPETITION,
    LOG,
    TRIAL,
    AssemblerRecord,
    Trial,
    read_trial,
    trial_folder,
)
from assemblathon.evaluate.detail.describe import write_figure_data
from assemblathon.evaluate.evaluation import evaluate
from assemblathon.leaderboard.archive import write_copy
from assemblathon.leaderboard.board import ASSEMBLY, ScoreValues
from assemblathon.reads.libraries import LIBRARIES, Library, read_libraries, write_libraries
from assemblathon.sequence.assembly_files import read_assembly
from assemblathon.support.errors import DataError
from assemblathon.support.progress import stage
from assemblathon.support.release import RELEASE
from assemblathon.support.stored import locked
from assemblathon.support.text import printable

CANCELLED: set[str] = set()
"""The calls of `compete` in this process that have ended. Their assemblers are then stopped."""


@dataclass(frozen=True)
class Competition:
    """What all tasks of one call of `compete` share. The plan has its libraries filled in."""

    folder: Path
    plan: Plan
    genome_size: int
    threads: int
    release: str
    token: str
    """Tells this call from others in the same process."""
    simulate: Callable[..., object]
    """The public `simulate_benchmark`, so that a seed gives here what it gives a user."""

    def benchmark(self, seed: int) -> Path:
        return self.folder / "benchmarks" / f"seed-{seed}"

    def check_worker(self) -> None:
        if self.release != RELEASE:
            raise DataError(f"a worker has assemblathon {RELEASE}; install {self.release} on all")
        if not (self.folder / COMPETITION).is_file():
            raise DataError(f"a worker cannot see {self.folder}; write to a folder that all share")


@dataclass(frozen=True)
class PlannedAssembler:
    """An assembler, with its libraries and limits filled in."""

    assembler: Assembler
    home: Path
    record: AssemblerRecord

    def placeholders(
        self, competition: Competition, place: Path, libraries: list[Library]
    ) -> dict[str, str]:
        return placeholder_values(
            public=place / "public",
            work=place / "work",
            output=self.assembler.output[0],
            plan=self.home,
            libraries=libraries,
            threads=competition.threads,
            memory=self.assembler.memory_limit or competition.plan.memory_limit,
            genome_size=competition.genome_size,
        )


def make_benchmark(competition: Competition, seed: int) -> None:
    """A library's reads depend on no other library, so adding one changes no earlier result."""
    competition.check_worker()
    folder, plan = competition.benchmark(seed), competition.plan
    with locked(folder.with_name(f".{folder.name}.lock")):
        if (folder / MANIFEST).is_file() and (folder / "public" / LIBRARIES).is_file():
            made = {library.name for library in read_libraries(folder / "public" / LIBRARIES)}
            if made.issuperset(plan.libraries):
                return
        for draft in folder.parent.glob(f".{folder.name}.*.partial"):
            shutil.rmtree(draft, ignore_errors=True)
        competition.simulate(
            folder,
            preset=plan.preset,
            size=plan.size,
            seed=seed,
            config=plan.config,
            libraries=plan.libraries,
            force=True,
            threads=competition.threads,
        )


def _hand_over(public: Path, names: tuple[str, ...], copy: Path) -> list[Library]:
    """Copies, not links: an assembler that changes its input must not change another's."""
    every = [
        library.model_copy(update={"files": tuple(Path(file).name for file in library.files)})
        for library in read_libraries(public / LIBRARIES)
    ]
    withheld = [file for each in every if each.name not in names for file in each.files]
    shutil.copytree(public, copy, ignore=lambda *_: withheld)
    libraries = [library for library in every if library.name in names]
    write_libraries(copy / LIBRARIES, libraries)
    return libraries


def _assemble(
    competition: Competition, planned: PlannedAssembler, seed: int, place: Path, log: Path
) -> Outcome:
    assembler, work = planned.assembler, place / "work"
    libraries = _hand_over(
        competition.benchmark(seed) / "public", assembler.libraries, place / "public"
    )
    values = planned.placeholders(competition, place, libraries)
    work.mkdir()
    for name, text in assembler.files.items():
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).write_text(filled(text, values, assembler.name), encoding="utf-8")
    steps = [[filled(word, values, assembler.name) for word in step] for step in assembler.commands]
    for step in steps:
        if "/" in step[0] and (planned.home / step[0]).is_file():
            step[0] = str(planned.home / step[0])
    env = {"OMP_NUM_THREADS": str(competition.threads)}
    env |= {name: filled(text, values, assembler.name) for name, text in assembler.env.items()}
    return run_limited(
        steps,
        folder=work,
        log=log,
        stdout=work / assembler.output[0] if assembler.stdout else None,
        env=env,
        seconds=assembler.time_limit or competition.plan.time_limit,
        memory=int(values["memory"]),
        cancelled=lambda: competition.token in CANCELLED,
    )


def _score(
    competition: Competition, planned: PlannedAssembler, seed: int, work: Path, outcome: Outcome
) -> tuple[Outcome, ScoreValues | None]:
    files = planned.assembler.output
    try:
        for file in files:
            if not (work / file).is_file():
                raise DataError(f"it wrote no file {file}")
        assembly = read_assembly([work / file for file in files])
    except DataError as error:
        reason = str(error).replace(f"{work}{os.sep}", "")
        return replace(outcome, status="no assembly", reason=reason), None
    truth = benchmark_loader(competition.benchmark(seed), competition.threads)()
    evaluation = evaluate(
        planned.assembler.name, assembly, truth, competition.threads, competition.plan.diploid
    )
    folder = trial_folder(competition.folder, planned.record, seed)
    write_copy(folder / ASSEMBLY, assembly.sequences)
    write_figure_data(folder, evaluation)
    return outcome, evaluation.score.as_dict()


def run_trial(competition: Competition, planned: PlannedAssembler, seed: int) -> None:
    """Run and score one assembler on one seed. `trial.json` is written last, and marks it done."""
    competition.check_worker()
    folder, name = trial_folder(competition.folder, planned.record, seed), planned.assembler.name
    places = (
        competition.folder
        / "work"
        / hashlib.sha256(f"{name}\n{seed}".encode()).hexdigest()[:WORK_NAME_DIGITS]
    )
    with locked(folder.with_name(f".{folder.name}.lock")):
        if read_trial(competition.folder, planned.record, seed) or competition.token in CANCELLED:
            return
        clear_trial(folder)
        shutil.rmtree(places, ignore_errors=True)
        try:
            folder.mkdir(exist_ok=True)
            places.mkdir(parents=True, exist_ok=True)
            # A new name each time, since a killed worker's assembler may take a moment to end.
            place = Path(tempfile.mkdtemp(prefix="", dir=places))
            with stage(f"Running {printable(name)} on seed {seed}"):
                outcome = _assemble(competition, planned, seed, place, folder / LOG)
            score = None
            if outcome.status == "ok":
                outcome, score = _score(competition, planned, seed, place / "work", outcome)
        except OSError as error:
            raise DataError(
                f"cannot write in {competition.folder}: {error.strerror or error}"
            ) from error
        finally:
            shutil.rmtree(places, ignore_errors=True)
        trial = Trial(
            assembler=name,
            seed=seed,
            fingerprint=planned.record.fingerprint,
            release=RELEASE,
            truth_checksum=read_manifest(competition.benchmark(seed)).truth_checksum,
            status=outcome.status,
            reason=outcome.reason,
            threads=competition.threads,
            seconds=round(outcome.seconds, 3),
            peak_memory=outcome.peak_memory,
            score=score,
        )
        trial.write(folder / TRIAL)
