"""Where sweeps run: on this machine's cores, or on a Dask cluster."""

import sys
import time
from collections.abc import Container, Generator
from concurrent.futures import ThreadPoolExecutor

from laura_engine.internal import Run, num_cores
from laura_engine.warming import Kernel, is_loaded, kernels_of
from laura_service.settings import Settings
from laura_service.sweeps.cluster import advance_on_cluster
from laura_service.sweeps.helper import HelpedPool

# Long enough to hide the trip to the helper, and short enough to stop at once.
BUNDLE_SECONDS = 0.02
_WAIT_SECONDS = 0.05


class Compute:
    """The workers that all sweeps of a process share. The kernels release the GIL, so threads will do.

    In the `background`, they use only cores that nothing else wants, where the system offers that. A sweep waits
    for those of its kernels that another process is `compiling`.
    """

    def __init__(self, settings: Settings, *, background: bool, compiling: Container[Kernel] = ()) -> None:
        self._settings, self._threads = settings, settings.threads or num_cores()
        self._compiling = compiling
        helped = background and sys.platform == "linux"
        self._pool = HelpedPool(self._threads) if helped else ThreadPoolExecutor(self._threads, "sweep")

    def advance(self, run: Run) -> Generator[None, None, None]:
        """Work on a run, yielding at least ten times a second. Close the generator to stop."""
        if address := self._settings.dask_scheduler:
            return advance_on_cluster(run, address, self._settings.dask_timeout)
        return self._advance_here(run)

    def _advance_here(self, run: Run) -> Generator[None, None, None]:
        needed = kernels_of(run)
        while any(kernel in self._compiling for kernel in needed):
            time.sleep(_WAIT_SECONDS)
            yield
        if isinstance(self._pool, HelpedPool) and not all(map(is_loaded, needed)):
            while not self._pool.start().wait(_WAIT_SECONDS):  # Without a cache, it is the helper that compiles.
                yield
        yield from run.advance(self._pool, 2 * self._threads, BUNDLE_SECONDS)

    def close(self) -> None:
        """Drop the tasks that wait."""
        self._pool.shutdown(cancel_futures=True)
