"""Run an assembler's steps under a warden."""

import json
import os
import select
import shlex
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from assemblathon.competition.records import Status
from assemblathon.support.errors import DataError

_WARDEN = Path(__file__).with_name("warden.py")
# Dask's nanny sets these for its worker. An assembler would be slower there than on its own.
_NOT_INHERITED = ("MALLOC_TRIM_THRESHOLD_", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS")


@dataclass(frozen=True)
class Outcome:
    status: Status
    reason: str
    seconds: float
    peak_memory: int


def run_limited(
    steps: Sequence[Sequence[str]],
    *,
    folder: Path,
    log: Path,
    stdout: Path | None,
    env: Mapping[str, str],
    seconds: float,
    memory: int,
    cancelled: Callable[[], bool],
) -> Outcome:
    """Run steps one after another, until one fails. An interruption is no outcome, and raises."""
    order = {
        "steps": [(words, shlex.join(words)) for words in steps],
        "folder": str(folder),
        "log": str(log),
        "stdout": stdout and str(stdout),
        "env": env,
        "seconds": seconds,
        "memory": memory,
    }
    # In a group of its own, it outlives a signal to ours for long enough to clear up.
    with subprocess.Popen(
        [sys.executable, "-P", _WARDEN],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={name: value for name, value in os.environ.items() if name not in _NOT_INHERITED},
        process_group=0,
    ) as warden:
        assert warden.stdin is not None
        assert warden.stdout is not None
        with warden.stdin:
            warden.stdin.write(json.dumps(order).encode() + b"\n")
            warden.stdin.flush()
            while not select.select([warden.stdout], [], [], 0.2)[0] and not cancelled():
                pass
        report = json.loads(warden.stdout.read() or '{"status": "stopped"}')
    if report["status"] == "stopped":
        raise DataError(f"the run that writes {log} was stopped from outside")
    return Outcome(**report)
