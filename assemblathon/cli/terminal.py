"""Progress and warnings on standard error, and refusals as exit codes."""

import logging
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from assemblathon.support.errors import AssemblathonError, UsageError, log
from assemblathon.support.progress import Stage, running_stages
from assemblathon.support.text import printable

if TYPE_CHECKING:
    from assemblathon.leaderboard.requirements import Requirement
    from assemblathon.support.results import Result

_PATIENCE = 0.5  # seconds before a stage is worth showing
_REMINDER = 10.0  # seconds between lines about one stage, in a log file


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def _slow_stages() -> list[Stage]:
    return [stage for stage in running_stages() if time.monotonic() - stage.started > _PATIENCE]


def _watch_as_lines(finished: threading.Event) -> None:
    last_said: dict[str, float] = {}
    while not finished.wait(0.1):
        for stage in _slow_stages():
            if time.monotonic() - last_said.get(stage.description, -_REMINDER) >= _REMINDER:
                last_said[stage.description] = time.monotonic()
                share = f" {min(stage.done / stage.total, 1):.0%}" if stage.total else ""
                _say(f"{stage.description}...{share}")


def _watch_as_bars(finished: threading.Event) -> None:
    while not _slow_stages():
        if finished.wait(0.1):
            return
    from rich import progress
    from rich.console import Console

    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    tasks: dict[Stage, progress.TaskID] = {}
    with display:
        while not finished.wait(0.1):
            stages = _slow_stages()
            for stage in set(tasks).difference(stages):
                display.remove_task(tasks.pop(stage))
            for stage in stages:
                if stage not in tasks:
                    tasks[stage] = display.add_task(stage.description, total=stage.total)
                display.update(tasks[stage], completed=stage.done)


@contextmanager
def _progress() -> Iterator[None]:
    finished = threading.Event()
    watch = _watch_as_bars if sys.stderr.isatty() else _watch_as_lines
    watcher = threading.Thread(target=watch, args=(finished,), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


@contextmanager
def running(quiet: bool) -> Iterator[None]:
    """Run a command's job: show its progress and warnings, and exit cleanly if it refuses."""
    handler, level = _Messages(), log.level
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    log.addHandler(handler)
    try:
        if quiet:
            yield
        else:
            with _progress():
                yield
    except AssemblathonError as error:
        _say(f"error: {error}")
        raise typer.Exit(2 if isinstance(error, UsageError) else 1) from None
    except MemoryError:
        _say("error: out of memory; use a machine with more, or a smaller input")
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        _say("interrupted")
        raise typer.Exit(130) from None
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def check_requirements(results: Sequence["Result"], requirements: Sequence["Requirement"]) -> None:
    """Exit with 3 if any result fails a `--require`, and say which."""
    failures = [
        printable(f"{each.assembly}: {failure}")
        for each in results
        for requirement in requirements
        if (failure := requirement.failure(each.as_dict()))
    ]
    if failures:
        typer.echo("\n".join(failures), err=True)
        raise typer.Exit(3)
