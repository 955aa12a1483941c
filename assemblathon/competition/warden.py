"""A program that runs an assembler's steps within limits, and leaves no process behind.

It reads its order as a line of JSON and prints its report as another. It stops everything when its
standard input closes, which the system does for it if its parent dies in any way. It imports
nothing of this package, so that it starts at once.
"""

import ctypes
import json
import os
import resource
import select
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import psutil

_POLL = 0.1  # seconds: little memory can be taken between two looks, and they cost little
_LOG_LIMIT, _LOG_KEPT = 20_000_000, 1_000_000  # bytes, so that no log fills the disk
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36  # from Linux's prctl.h


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def _own_share(process: psutil.Process) -> int:
    """A process's resident bytes, with shared pages divided where the system will tell of them."""
    try:
        full = process.memory_full_info()
    except psutil.AccessDenied:  # as on macOS, to all but root
        return int(process.memory_info().rss)
    return int(getattr(full, "pss", full.rss))


def _memory(limit: int) -> int:
    """The resident bytes of all descendants."""
    processes, total = psutil.Process().children(recursive=True), 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    if total > limit and len(processes) > 1:  # slower, but counts shared pages once
        total = 0
        for process in processes:
            with suppress(psutil.Error):
                total += _own_share(process)
    return total


def _end_all(groups: list[int]) -> None:
    """As a subreaper, this process inherits each orphan, so none can slip out of its tree."""
    for group in groups if sys.platform != "linux" else ():
        with suppress(OSError):
            os.killpg(group, signal.SIGKILL)
    while processes := psutil.Process().children(recursive=True):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
        time.sleep(0.005)


def _trim(log: Path) -> None:
    """Keep a program that prints without end from filling the disk."""
    with suppress(FileNotFoundError):
        if log.stat().st_size > _LOG_LIMIT:
            with log.open("r+b") as file:
                file.seek(-_LOG_KEPT, os.SEEK_END)
                tail = file.read(_LOG_KEPT)
                file.seek(0)
                file.write(b"[earlier output was cut]\n" + tail)
                file.truncate()


class _Warden:
    def __init__(self, order: dict[str, Any]) -> None:
        self.order, self.log = order, Path(order["log"])
        self.started, self.peak, self.stopped = time.monotonic(), 0, False
        self.groups: list[int] = []

    def stop(self, *_: object) -> None:
        self.stopped = True

    def _watch(self, step: "subprocess.Popen[bytes]") -> tuple[str, str] | None:
        order = self.order
        while True:
            with suppress(subprocess.TimeoutExpired):
                step.wait(_POLL)
            self.peak = max(self.peak, _memory(order["memory"]))
            _trim(self.log)
            if self.stopped or select.select([sys.stdin], [], [], 0)[0]:
                return "stopped", ""
            if self.peak > order["memory"]:
                return "out of memory", f"it passed the limit of {order['memory'] / 1e9:g} GB"
            if step.returncode is not None:
                return None
            if time.monotonic() - self.started > order["seconds"]:
                return "timed out", f"it passed the limit of {order['seconds']:g} s"

    def _step(self, words: list[str], shown: str, stdout: str | None) -> tuple[str, str] | None:
        with ExitStack() as files:
            log = files.enter_context(self.log.open("ab", buffering=0))
            log.write(f"$ {shown}\n".encode(errors="replace"))
            try:
                step = subprocess.Popen(
                    words,
                    stdin=subprocess.DEVNULL,
                    stdout=files.enter_context(Path(stdout).open("wb")) if stdout else log,
                    stderr=log,
                    cwd=self.order["folder"],
                    env=os.environ | self.order["env"],
                    process_group=0,
                    preexec_fn=lambda: _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL),
                )
            except OSError as error:
                absent = isinstance(error, FileNotFoundError) and "/" not in words[0]
                cause = "it is not on PATH" if absent else error.strerror
                return "failed", f"cannot run {words[0]}: {cause}"
        self.groups.append(step.pid)
        if (ended := self._watch(step)) or not step.returncode:
            return ended
        program, code = Path(words[0]).name, step.returncode
        if code < 0:
            return "failed", f"{program} was ended by signal {-code} ({signal.strsignal(-code)})"
        return "failed", f"{program} exited with {code}"

    def run(self) -> dict[str, Any]:
        steps, ended = self.order["steps"], None
        try:
            for number, (words, shown) in enumerate(steps, 1):
                stdout = self.order["stdout"] if number == len(steps) else None
                if ended := self._step(words, shown, stdout):
                    break
            seconds = time.monotonic() - self.started
        finally:
            _end_all(self.groups)
        # The system's own figure for the largest process catches a peak between two looks.
        largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        peak = max(self.peak, largest * (1 if sys.platform == "darwin" else 1024))
        status, reason = ended or ("ok", "")
        if status == "ok" and peak > self.order["memory"]:
            status, reason = "out of memory", f"it used {peak / 1e9:.3g} GB, past the limit"
        return {"status": status, "reason": reason, "seconds": seconds, "peak_memory": peak}


def main() -> None:
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    warden = _Warden(json.loads(sys.stdin.readline()))
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, warden.stop)
    report = warden.run()
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), json.dumps(report).encode())


if __name__ == "__main__":
    main()
