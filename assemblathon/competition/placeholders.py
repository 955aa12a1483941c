"""The `{names}` in an assembler's commands. Their values never reveal the truth or its seed."""

import difflib
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from assemblathon.reads.libraries import LIBRARIES, Library
from assemblathon.support.errors import UsageError

# Other braces, as in an awk program or ${HOME}, stay as they are.
_PLACEHOLDER = re.compile(r"\{(\{[A-Za-z0-9_][\w.-]*\})\}|(?<!\$)\{(\w*[A-Za-z][\w.-]*)\}")


def filled(text: str, values: Mapping[str, str], where: str) -> str:
    def value(match: re.Match[str]) -> str:
        if match[1] or match[2] in values:
            return match[1] or values[match[2]]
        near = difflib.get_close_matches(match[2], values, n=1, cutoff=0.85)
        remedy = f"did you mean {{{near[0]}}}?" if near else f"there are {', '.join(values)}"
        raise UsageError(f"{where}: unknown placeholder {match[0]}; {remedy}")

    return _PLACEHOLDER.sub(value, text)


def placeholder_values(
    *,
    public: Path,
    work: Path,
    output: str,
    plan: Path,
    libraries: Sequence[Library],
    threads: int,
    memory: int,
    genome_size: int,
) -> dict[str, str]:
    values: dict[str, object] = {
        "public": public,
        "libraries": public / LIBRARIES,
        "work": work,
        "output": work / output,
        "plan": plan,
        "python": sys.executable,
        "threads": threads,
        "memory": memory,
        "memory_gb": max(1, memory // 10**9),
        "genome_size": genome_size,
    }
    for library in libraries:
        ends = [""] if len(library.files) == 1 else ["_1", "_2"]
        own: dict[str, object] = {e: public / f for e, f in zip(ends, library.files, strict=True)}
        if library.insert:
            own |= {"_insert": library.insert, "_insert_sd": library.insert_sd}
        values = {library.name + end: value for end, value in own.items()} | values
    return {name: str(value) for name, value in values.items()}
