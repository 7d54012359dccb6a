"""What the routes of one server process share, and where their work runs.

| work | runs |
|---|---|
| a frame of ordinary size | on the event loop, or `in_thread` if it takes longer |
| large bodies, batches, replays, sweeps, jobs and their results | in the `workers` |
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from starlette.requests import HTTPConnection

from laura_engine import Mode
from laura_service import limits
from laura_service.errors import refuse
from laura_service.http.concurrency import ConcurrencyLimit
from laura_service.http.metrics import Metrics
from laura_service.kernels import KernelLoader
from laura_service.settings import Settings
from laura_service.workers import WorkerPool

Value = TypeVar("Value")

_NOT_STARTED = (
    "LAURA's lifespan has not run, as happens when its app is mounted in another. Run it in the host's: "
    "FastAPI(lifespan=laura.router.lifespan_context), where laura is the app from create_app()."
)


@dataclass(frozen=True, eq=False)
class TaskContext:
    """A task's first argument, in a worker and in the server: the settings, and the default mode table."""

    settings: Settings
    modes: tuple[Mode, ...]


class Context:
    """Lives as long as the app's lifespan. For use on the event loop only.

    Attributes:
        job_queued: wakes the job runner.
        job_holdup: why jobs do not get on, where the store cannot record that, as on a failing disk.
    """

    def __init__(self, task_context: TaskContext, workers: WorkerPool[TaskContext], metrics: Metrics) -> None:
        self.task_context, self.workers, self.metrics = task_context, workers, metrics
        self.kernels = KernelLoader(workers)
        self.job_queued = asyncio.Event()
        self.job_holdup: str | None = None
        self.large = ConcurrencyLimit(limits.OPEN_LARGE, "large requests")
        self.batches = ConcurrencyLimit(limits.OPEN_BATCHES, "batches")
        self.replays = ConcurrencyLimit(limits.OPEN_REPLAYS, "replays")
        self.sweeps = ConcurrencyLimit(limits.OPEN_SWEEPS, "sweeps")
        self.new_jobs = ConcurrencyLimit(limits.OPEN_NEW_JOBS, "checks of new jobs")
        self.exports = ConcurrencyLimit(limits.OPEN_EXPORTS, "exports")
        self._in_threads = ConcurrencyLimit(limits.OPEN_IN_THREADS, "searches, probes and audits")
        self._threads = ThreadPoolExecutor(limits.SEARCH_THREADS, "search")

    async def in_thread(self, work: Callable[..., Value], *arguments: Any) -> Value:
        """For milliseconds of Python, or a longer search: the kernels release the GIL."""
        with self._in_threads:
            return await asyncio.get_running_loop().run_in_executor(self._threads, work, *arguments)

    async def close(self) -> None:
        """End the threads and the workers."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        await self.workers.close()


def context_of(connection: HTTPConnection) -> Context:
    """The context of the app that a request came to. A host that includes only the router passes it as state."""
    context: Context | None = getattr(connection.app.state, "laura", None)
    if context := context or connection.scope.get("state", {}).get("laura"):
        return context
    raise refuse(503, "not_started", _NOT_STARTED)
