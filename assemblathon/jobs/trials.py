"""The tasks of a competition. Each takes a lock and first looks for its own result, so it may be
started any number of times, by any worker."""

import hashlib
import os
import shutil
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from assemblathon.benchmark.folder import MANIFEST
from assemblathon.benchmark.libraries import LIBRARIES, Library, read_libraries, write_libraries
from assemblathon.benchmark.manifest import read_manifest
from assemblathon.competition.placeholders import filled, placeholder_values
from assemblathon.competition.plan import Assembler, Plan
from assemblathon.competition.process import Outcome, run_limited
from assemblathon.evaluate.evaluation import evaluate
from assemblathon.jobs.score import benchmark_loader
from assemblathon.jobs.simulate import simulate_benchmark
from assemblathon.leaderboard.board import ASSEMBLY, ScoreValues
from assemblathon.leaderboard.copies import write_copy
from assemblathon.leaderboard.describe import write_detail
from assemblathon.leaderboard.stored import locked
from assemblathon.leaderboard.trials import (
    COMPETITION,
    LOG,
    TRIAL,
    Contender,
    Trial,
    read_trial,
    trial_folder,
)
from assemblathon.report.text import printable
from assemblathon.sequence.reader import read_together
from assemblathon.support.errors import DataError
from assemblathon.support.progress import stage
from assemblathon.support.release import RELEASE

CANCELLED: set[str] = set()
"""The calls of `compete` in this process that have ended. Their assemblers are then stopped."""


@dataclass(frozen=True)
class Arena:
    """What all tasks of one call of `compete` share. The plan has its libraries filled in."""

    folder: Path
    plan: Plan
    genome_size: int
    threads: int
    release: str
    token: str

    def benchmark(self, seed: int) -> Path:
        return self.folder / "benchmarks" / f"seed-{seed}"

    def check_worker(self) -> None:
        if self.release != RELEASE:
            raise DataError(f"a worker has assemblathon {RELEASE}; install {self.release} on all")
        if not (self.folder / COMPETITION).is_file():
            raise DataError(f"a worker cannot see {self.folder}; write to a folder that all share")


@dataclass(frozen=True)
class Player:
    """An assembler, with its libraries and limits filled in."""

    assembler: Assembler
    home: Path
    contender: Contender

    def placeholders(self, arena: Arena, place: Path, libraries: list[Library]) -> dict[str, str]:
        return placeholder_values(
            public=place / "public",
            work=place / "work",
            output=self.assembler.output[0],
            plan=self.home,
            libraries=libraries,
            threads=arena.threads,
            memory=self.assembler.memory_limit or arena.plan.memory_limit,
            genome_size=arena.genome_size,
        )


def make_benchmark(arena: Arena, seed: int) -> None:
    """A library's reads depend on no other library, so adding one changes no earlier result."""
    arena.check_worker()
    folder, plan = arena.benchmark(seed), arena.plan
    with locked(folder.with_name(f".{folder.name}.lock")):
        if (folder / MANIFEST).is_file() and (folder / "public" / LIBRARIES).is_file():
            made = {library.name for library in read_libraries(folder / "public" / LIBRARIES)}
            if made.issuperset(plan.libraries):
                return
        for draft in folder.parent.glob(f".{folder.name}.*.partial"):
            shutil.rmtree(draft, ignore_errors=True)
        simulate_benchmark(
            folder,
            preset=plan.preset,
            size=plan.size,
            seed=seed,
            config=plan.config,
            libraries=plan.libraries,
            force=True,
            threads=arena.threads,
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


def _assemble(arena: Arena, player: Player, seed: int, place: Path, log: Path) -> Outcome:
    assembler, work = player.assembler, place / "work"
    libraries = _hand_over(arena.benchmark(seed) / "public", assembler.libraries, place / "public")
    values = player.placeholders(arena, place, libraries)
    work.mkdir()
    for name, text in assembler.files.items():
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).write_text(filled(text, values, assembler.name), encoding="utf-8")
    steps = [[filled(word, values, assembler.name) for word in step] for step in assembler.commands]
    for step in steps:
        if "/" in step[0] and (player.home / step[0]).is_file():
            step[0] = str(player.home / step[0])
    env = {"OMP_NUM_THREADS": str(arena.threads)}
    env |= {name: filled(text, values, assembler.name) for name, text in assembler.env.items()}
    return run_limited(
        steps,
        folder=work,
        log=log,
        stdout=work / assembler.output[0] if assembler.stdout else None,
        env=env,
        seconds=assembler.time_limit or arena.plan.time_limit,
        memory=int(values["memory"]),
        cancelled=lambda: arena.token in CANCELLED,
    )


def _score(
    arena: Arena, player: Player, seed: int, work: Path, outcome: Outcome
) -> tuple[Outcome, ScoreValues | None]:
    files = player.assembler.output
    try:
        for file in files:
            if not (work / file).is_file():
                raise DataError(f"it wrote no file {file}")
        assembly = read_together([work / file for file in files])
    except DataError as error:
        reason = str(error).replace(f"{work}{os.sep}", "")
        return replace(outcome, status="no assembly", reason=reason), None
    truth = benchmark_loader(arena.benchmark(seed), arena.threads)()
    evaluation = evaluate(player.assembler.name, assembly, truth, arena.threads, arena.plan.diploid)
    folder = trial_folder(arena.folder, player.contender, seed)
    write_copy(folder / ASSEMBLY, assembly)
    write_detail(folder, evaluation, arena.threads)
    return outcome, evaluation.score.as_dict()


def run_trial(arena: Arena, player: Player, seed: int) -> None:
    """Run and score one assembler on one seed. `trial.json` is written last, and marks it done."""
    arena.check_worker()
    folder, name = trial_folder(arena.folder, player.contender, seed), player.assembler.name
    places = arena.folder / "work" / hashlib.sha256(f"{name}\n{seed}".encode()).hexdigest()[:12]
    with locked(folder.with_name(f".{folder.name}.lock")):
        if read_trial(arena.folder, player.contender, seed) or arena.token in CANCELLED:
            return
        for leftover in (folder, places):
            shutil.rmtree(leftover, ignore_errors=True)
        try:
            folder.mkdir(exist_ok=True)
            places.mkdir(parents=True, exist_ok=True)
            # A new name each time, since a killed worker's assembler may take a moment to end.
            place = Path(tempfile.mkdtemp(prefix="", dir=places))
            with stage(f"Running {printable(name)} on seed {seed}"):
                outcome = _assemble(arena, player, seed, place, folder / LOG)
            score = None
            if outcome.status == "ok":
                outcome, score = _score(arena, player, seed, place / "work", outcome)
        except OSError as error:
            raise DataError(f"cannot write in {arena.folder}: {error.strerror or error}") from error
        finally:
            shutil.rmtree(places, ignore_errors=True)
        trial = Trial(
            assembler=name,
            seed=seed,
            fingerprint=player.contender.fingerprint,
            release=RELEASE,
            truth_checksum=read_manifest(arena.benchmark(seed)).truth_checksum,
            status=outcome.status,
            reason=outcome.reason,
            threads=arena.threads,
            seconds=round(outcome.seconds, 3),
            peak_memory=outcome.peak_memory,
            score=score,
        )
        trial.write(folder / TRIAL)
