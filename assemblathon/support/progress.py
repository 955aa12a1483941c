"""Long work declares its stages here; whoever cares (the command line) watches them."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass(eq=False)
class Stage:
    """A step of a job. With a `total`, its progress is `done / total`."""

    description: str
    total: float | None = None
    done: float = 0
    started: float = field(default_factory=time.monotonic)

    def advance(self, amount: float = 1) -> None:
        self.done += amount


_running: list[Stage] = []


@contextmanager
def stage(description: str, total: float | None = None) -> Iterator[Stage]:
    """Declare a stage for the length of a `with` block. Stages may nest or overlap."""
    current = Stage(description, total)
    _running.append(current)
    try:
        yield current
    finally:
        _running.remove(current)


def running_stages() -> list[Stage]:
    """The stages under way, oldest first."""
    return list(_running)
