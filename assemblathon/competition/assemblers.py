"""Fill in and check each assembler of a plan, before anything is run."""

import hashlib
import json
from pathlib import Path
from typing import Any

from assemblathon.competition.placeholders import filled
from assemblathon.competition.plan import Assembler, Plan
from assemblathon.competition.records import (
    AssemblerRecord,
)
from assemblathon.competition.trials import (
    Competition,
    PlannedAssembler,
)
from assemblathon.simulate.reads.settings import ReadSettings
from assemblathon.support.errors import quoted
from assemblathon.support.files import PathLike
from assemblathon.support.text import file_names


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def plan_assembler(
    assembler: Assembler, home: Path, plan: Plan, usual: tuple[str, ...], benchmark: dict[str, Any]
) -> PlannedAssembler:
    given = {
        "libraries": assembler.libraries or usual,
        "time_limit": assembler.time_limit or plan.time_limit,
        "memory_limit": assembler.memory_limit or plan.memory_limit,
    }
    assembler = assembler.model_copy(update=given)
    record = AssemblerRecord(
        name=assembler.name,
        folder=f"{file_names([assembler.name])[0][:40]}-{_digest(assembler.name)[:6]}",
        fingerprint=_digest([benchmark, assembler.model_dump(exclude_defaults=True)]),
        steps=[list(step) for step in assembler.commands],
        libraries=assembler.libraries,
    )
    return PlannedAssembler(assembler, home, record)


def check_placeholders(
    competition: Competition, planned: PlannedAssembler, reads: ReadSettings, plan: PathLike
) -> None:
    """Find a misspelt placeholder before any genome is made."""
    assembler, libraries = planned.assembler, []
    for name in assembler.libraries:
        settings = reads.library[name]
        libraries.append(settings.entry(name, settings.file_suffixes))
    values = planned.placeholders(competition, Path(), libraries)
    words = [word for step in assembler.commands for word in step]
    for text in [*words, *assembler.files.values(), *assembler.env.values()]:
        filled(text, values, f"{plan}, {quoted(assembler.name)}")
