"""Share work among workers, with results in the order of the work.

A worker is a CPU thread. Users ask for `threads`, but inside the package a thread is a record's
path through the truth.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from assemblathon.support.errors import UsageError

Item = TypeVar("Item")
Result = TypeVar("Result")


def worker_count(threads: int | None) -> int:
    """The CPU threads asked for, or by default the cores that this process may use."""
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if threads < 1:
        raise UsageError(f"threads must be at least 1, not {threads}")
    return threads


def ordered_map(
    work: Callable[[Item], Result], items: Iterable[Item], workers: int, ahead: int = 0
) -> Iterator[Result]:
    """`map` on workers. At most `ahead` results (by default two a worker) wait in memory."""
    if workers == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(workers)
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > (ahead or 2 * workers):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def run_all(work: Callable[[Item], Result], items: Iterable[Item], workers: int) -> list[Result]:
    """All results at once. A slow item holds no other back."""
    items = list(items)
    return list(ordered_map(work, items, max(1, min(workers, len(items))), ahead=len(items)))


def spans(count: int, parts: int) -> list[tuple[int, int]]:
    """`range(count)` in at most `parts` nearly equal half-open spans."""
    parts = max(1, min(parts, count))
    return [(count * part // parts, count * (part + 1) // parts) for part in range(parts)]
