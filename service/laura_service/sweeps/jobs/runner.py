"""Handing stored jobs to a worker, one at a time across all server processes.

Every server process has a runner, and the one that holds the lock file runs the oldest job. The system frees the lock
when its holder dies, however it dies. So whoever gets it may resume a job that is marked as running, and no job needs
a lease or a heartbeat.
"""

import asyncio
import logging
from collections import Counter
from contextlib import suppress

from filelock import FileLock, Timeout

from laura_service.context import Context
from laura_service.errors import Refusal
from laura_service.sweeps.jobs.store import JobStore, disk_failure
from laura_service.sweeps.jobs.tasks import check_storage, run_job
from laura_service.workers import WorkerLost

POLL_SECONDS = 0.5
# A job that loses its worker so often at one checkpoint is the cause, and must not hold up the queue for ever.
MAX_LOSSES = 3

logger = logging.getLogger("laura.jobs")


class JobRunner:
    """A job is saved twice a second, so it can be stopped at any moment."""

    def __init__(self, context: Context) -> None:
        self._context, self._store = context, JobStore(context.task_context.settings.data_dir)
        self._losses: Counter[tuple[str, float]] = Counter()

    async def serve(self) -> None:
        """Run jobs until cancelled, beginning with whatever an earlier server left unfinished."""
        context = self._context
        await asyncio.to_thread(self._store.tidy)
        while True:
            context.job_queued.clear()
            try:
                if await self._take_turn():
                    continue
                context.job_holdup = None
            except Refusal as error:  # The job goes on when the disk or the workers do.
                if str(error) != context.job_holdup:
                    logger.error("Jobs are held up", extra={"cause": str(error)})
                context.job_holdup = str(error)
            with suppress(TimeoutError):
                async with asyncio.timeout(POLL_SECONDS):
                    await context.job_queued.wait()

    async def _take_turn(self) -> bool:
        """Run the oldest job, unless there is none or another server is at it."""
        if await asyncio.to_thread(self._store.oldest_active) is None:
            return False
        try:
            with FileLock(self._store.folder / "runner.lock", timeout=0):
                if job_id := await asyncio.to_thread(self._store.oldest_active):
                    await self._run(job_id)
                return True
        except Timeout:
            return False
        except OSError as error:
            raise disk_failure(error) from error

    async def _run(self, job_id: str) -> None:
        context = self._context
        try:
            if context.job_holdup:  # It is over once a worker starts and can write.
                await context.workers.run(check_storage)
                context.job_holdup = None
            await context.workers.run(run_job, job_id)  # With `run_long`, a job could bar sweeps for days.
        except WorkerLost:
            place = job_id, (await asyncio.to_thread(self._store.job, job_id))["progress"]
            self._losses[place] += 1
            if self._losses[place] % MAX_LOSSES == 0:
                cause = f"Its worker process died {MAX_LOSSES} times at one place. Check the memory, then retry it."
                await asyncio.to_thread(self._store.fail, job_id, cause)
