"""A competition folder: its plan, and the result of each assembler on each seed."""

from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from assemblathon.leaderboard.board import RankedFolder, ScoreValues
from assemblathon.support.stored import Stored

COMPETITION = "competition.json"
TRIAL = "trial.json"
LOG = "log.txt"

Status = Literal["ok", "failed", "timed out", "out of memory", "no assembly"]


class AssemblerRecord(BaseModel, frozen=True):
    """What the folder keeps of an assembler."""

    name: str
    folder: str
    fingerprint: str
    """A checksum of its commands and limits. A trial with another is out of date."""
    steps: list[list[str]]
    libraries: tuple[str, ...] = ()
    """The reads that it is given. Release 0.1.0 did not keep them."""


class CompetitionRecord(RankedFolder):
    title: str | None = None
    benchmark: dict[str, Any]
    """All that decides the genomes and reads, the seed aside."""
    diploid: bool = False
    seeds: list[int]
    assemblers: list[AssemblerRecord]


class Trial(Stored):
    """One assembler's run on one seed."""

    assembler: str
    seed: int
    fingerprint: str
    release: str
    truth_checksum: str
    status: Status
    reason: str = ""
    """Why it has no score."""
    threads: int
    seconds: float
    peak_memory: int
    """Bytes, of all its processes together."""
    score: ScoreValues | None = None


def trial_folder(competition: Path, assembler: AssemblerRecord, seed: int) -> Path:
    return competition / "trials" / assembler.folder / f"seed-{seed}"


def read_trial(competition: Path, assembler: AssemblerRecord, seed: int) -> Trial | None:
    """The trial, if it is done and up to date."""
    with suppress(FileNotFoundError):
        trial = Trial.read(trial_folder(competition, assembler, seed) / TRIAL)
        return trial if trial.fingerprint == assembler.fingerprint else None
    return None
