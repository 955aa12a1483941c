"""Where a competition's tasks run: on a Dask scheduler, on a local one, or in this process."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec

from assemblathon.support.errors import DataError, UsageError

_LOOPBACK = "127.0.0.1"
_PATIENCE = 10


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
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
                worker_dashboard_address=None,
                memory_limit=None,
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(Client(cluster, timeout=_PATIENCE, set_as_default=False))
        except (OSError, ValueError) as error:
            raise DataError(
                f"cannot reach a Dask scheduler at {scheduler or _LOOPBACK}; check that it is "
                "running, and write its address as tcp://HOST:PORT"
            ) from error
        yield client.get_executor(pure=False)
