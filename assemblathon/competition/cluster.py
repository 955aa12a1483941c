"""Where a competition's tasks run: on a Dask scheduler, on a local one, or in this process."""

import logging
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from typing import Any

from assemblathon.support.errors import DataError, UsageError
from assemblathon.support.progress import stage

_LOOPBACK = "127.0.0.1"
_PATIENCE = 30  # seconds, for a scheduler that is still starting


def _mind_workers(client: Any, finished: threading.Event) -> None:
    """Say when there is no worker. That is no error: a batch queue may be about to start one."""
    while not finished.wait(1):
        with suppress(Exception):  # a lost scheduler shows in the tasks
            if not client.nthreads():
                with stage("Waiting for a worker to join the Dask scheduler"):
                    while not finished.wait(1) and not client.nthreads():
                        pass


@contextmanager
def executor(scheduler: str | None, jobs: int) -> Iterator[Executor]:
    if find_spec("distributed") is None:
        if scheduler is not None:
            raise UsageError("--scheduler needs Dask; install it with the extra 'cluster'")
        pool = ThreadPoolExecutor(jobs)
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return

    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        # Dask logs a lost connection with a traceback; the tasks that it loses say enough.
        logger = logging.getLogger("distributed.client")
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        cluster = scheduler or stack.enter_context(
            # Threads are enough: assemblers are processes, and kernels release the GIL. Dask
            # serves HTTP even with no dashboard, so both of its addresses are given as well.
            LocalCluster(
                n_workers=1,
                threads_per_worker=jobs,
                processes=False,
                protocol="tcp://",
                host=_LOOPBACK,
                dashboard_address=None,
                scheduler_kwargs={
                    "dashboard": False,
                    "dashboard_address": f"{_LOOPBACK}:0",
                    # By default, five minutes of a laptop's sleep would close the only worker.
                    "worker_ttl": "52 weeks",
                },
                worker_dashboard_address=None,
                memory_limit=None,
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            with stage("Connecting to the Dask scheduler"):
                client = Client(cluster, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise DataError(
                f"cannot reach a Dask scheduler at {scheduler or _LOOPBACK}; check that it is "
                "running, and write its address as tcp://HOST:PORT"
            ) from error
        stack.enter_context(client)
        if scheduler:
            finished = threading.Event()
            stack.callback(finished.set)
            threading.Thread(target=_mind_workers, args=(client, finished), daemon=True).start()
        yield client.get_executor(pure=False)
