"""Where a sweep's tasks run: on threads of this process, or on a Dask cluster."""

import os
import sys
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from laura_engine.internal import Run, num_cores
from laura_engine.warming import kernels_of, load_kernel
from laura_service.settings import Settings
from laura_service.sweeps.cluster import advance_on_cluster
from laura_service.sweeps.evaluation import Evaluation

# Long enough to hide the cost of handing tasks to a thread, and short enough to stop at once.
_BUNDLE_SECONDS = 0.02
# In frame decisions: about a tenth of a second.
_BRIEF_WORK = 1_000_000


def advance(run: Run, settings: Settings, *, idle: bool = False) -> Generator[None, None, None]:
    """Work on a run, yielding at least ten times a second. Close the generator to stop.

    The kernels release the GIL, so threads will do. `idle` ones use only cores that nothing else wants.
    """
    if address := settings.dask_scheduler:
        yield from advance_on_cluster(run, address, settings.dask_timeout)
        return
    for kernel in sorted(kernels_of(run)):  # Ctrl-C during a compile ends a command, so before there are results.
        load_kernel(kernel)
    threads = settings.threads or num_cores()
    with ThreadPoolExecutor(threads, "sweep", _become_idle if idle else None) as executor:
        yield from run.advance(executor, 2 * threads, _BUNDLE_SECONDS)


def advance_in_worker(evaluation: Evaluation, settings: Settings) -> Generator[None, None, None]:
    """`advance` beside a server's decisions. A sweep that took every core would delay them, even at a low priority.

    So a brief sweep takes one thread, and any other takes idle ones, unless the settings leave a core free.
    """
    if evaluation.work < _BRIEF_WORK:
        return advance(evaluation.run, settings.model_copy(update={"threads": 1}))
    return advance(evaluation.run, settings, idle=not settings.threads or settings.threads >= num_cores())


def _become_idle() -> None:
    if sys.platform == "linux":  # There, a priority is each thread's own.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
