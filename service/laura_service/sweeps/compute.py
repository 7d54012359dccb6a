"""Where sweeps run: on this machine's cores, or on a Dask cluster."""

import os
import sys
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from laura_engine.internal import Run, num_cores
from laura_service.settings import Settings
from laura_service.sweeps.cluster import advance_on_cluster


def _yield_to_decisions() -> None:
    """Let this thread run only on cores that nothing else wants. Only Linux sets that for each thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


class Compute:
    """The workers that all sweeps of a process share. The kernels release the GIL, so threads will do."""

    def __init__(self, settings: Settings, *, background: bool) -> None:
        self._scheduler, self._threads = settings.dask_scheduler, settings.threads or num_cores()
        self._pool = ThreadPoolExecutor(self._threads, "sweep", _yield_to_decisions if background else None)

    def advance(self, run: Run) -> Generator[None, None, None]:
        """Work on a run, yielding at least ten times a second. Close the generator to stop."""
        if self._scheduler:
            return advance_on_cluster(run, self._scheduler)
        return run.advance(self._pool, 2 * self._threads)

    def close(self) -> None:
        """Drop the tasks that wait."""
        self._pool.shutdown(cancel_futures=True)
