"""Where sweeps run: on this machine's cores, or on a Dask cluster."""

import sys
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor

from laura_engine.internal import Run, num_cores
from laura_service.settings import Settings
from laura_service.sweeps.cluster import advance_on_cluster
from laura_service.sweeps.helper import HelpedPool

# Long enough to hide the trip to the helper, and short enough to stop at once.
BUNDLE_SECONDS = 0.02


class Compute:
    """The workers that all sweeps of a process share. The kernels release the GIL, so threads will do.

    In the `background`, they use only cores that nothing else wants, where the system offers that.
    """

    def __init__(self, settings: Settings, *, background: bool) -> None:
        self._settings, self._threads = settings, settings.threads or num_cores()
        helped = background and sys.platform == "linux"
        self._pool = HelpedPool(self._threads) if helped else ThreadPoolExecutor(self._threads, "sweep")

    def advance(self, run: Run) -> Generator[None, None, None]:
        """Work on a run, yielding at least ten times a second. Close the generator to stop."""
        if address := self._settings.dask_scheduler:
            return advance_on_cluster(run, address, self._settings.dask_timeout)
        return run.advance(self._pool, 2 * self._threads, BUNDLE_SECONDS)

    def close(self) -> None:
        """Drop the tasks that wait."""
        self._pool.shutdown(cancel_futures=True)
