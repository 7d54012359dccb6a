"""Running stored jobs, one at a time across all server workers."""

import logging
import threading
import time
from collections.abc import Generator
from contextlib import closing

from filelock import FileLock, Timeout

from laura_engine import BUILT_IN_MODES, LauraError
from laura_engine.internal import Run
from laura_service.http.parsing import parse
from laura_service.sweeps.cluster import ClusterUnavailable
from laura_service.sweeps.compute import Compute
from laura_service.sweeps.evaluation import Evaluation
from laura_service.sweeps.jobs.store import Contents, JobStore, StorageError, disk_failure
from laura_service.sweeps.requests import EvaluateRequest

POLL_SECONDS = 0.5
CHECKPOINT_SECONDS = 0.5
RETRY_POLLS = 2  # between attempts to use a cluster

logger = logging.getLogger("laura.jobs")


def resume(contents: Contents) -> Evaluation:
    """A stored job, where it left off. Its settings hold its own modes."""
    return Evaluation(parse(EvaluateRequest, contents.settings), BUILT_IN_MODES, contents.checkpoint)


class JobRunner:
    """Every server worker has one, and the one that holds the lock file runs the oldest job.

    The system frees the lock when its holder dies, however it dies. So whoever gets it may resume a job
    that is marked as running, and no job needs a lease or a heartbeat.
    """

    def __init__(self, store: JobStore, compute: Compute) -> None:
        self._store, self._compute = store, compute
        self._wake, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._serve, name="jobs", daemon=True)
        self.holdup: str | None = None  # A failing disk cannot record its own failure.

    def start(self) -> None:
        """Begin, with whatever an earlier server left unfinished."""
        self._thread.start()

    def wake(self) -> None:
        """Look for a job now."""
        self._wake.set()

    def stop(self) -> None:
        """Save the running job, and end."""
        self._stopping.set()
        self._wake.set()
        self._thread.join()

    def _serve(self) -> None:
        self._store.tidy()
        while not self._stopping.is_set():
            self._wake.clear()
            try:
                if self._take_turn():
                    continue
            except StorageError as error:  # The job stays as it was last saved, and goes on when the disk does.
                if str(error) != self.holdup:
                    logger.error("Jobs are held up", extra={"cause": str(error)})
                self.holdup = str(error)
            self._wake.wait(POLL_SECONDS)

    def _take_turn(self) -> bool:
        """Run the oldest job, unless there is none or another worker is at it."""
        if self._store.oldest_active() is None:
            self.holdup = None
            return False
        try:
            with FileLock(self._store.folder / "runner.lock", timeout=0):
                if job_id := self._store.oldest_active():
                    self._run(job_id)
                return True
        except Timeout:
            self.holdup = None
            return False
        except OSError as error:
            raise disk_failure(error) from error

    def _run(self, job_id: str) -> None:
        try:
            self._compute_job(job_id, resume(self._store.contents(job_id)))
        except StorageError:
            raise
        except LauraError as error:
            logger.error("Job failed", extra={"job_id": job_id, "cause": str(error)})
            self._store.fail(job_id, str(error))
        except Exception:
            logger.exception("Job failed", extra={"job_id": job_id})
            self._store.fail(job_id, "An internal error stopped this job. The server's log has the details.")

    def _compute_job(self, job_id: str, evaluation: Evaluation) -> None:
        run = evaluation.run
        if not self._save(job_id, run):
            return
        self.holdup = None
        logger.info("Job running", extra={"job_id": job_id, "progress": run.progress})
        saved_position, checked_at = run.position, time.monotonic()
        with closing(self._advance_patiently(run)) as steps:
            for _ in steps:
                stopping = self._stopping.is_set()
                if stopping or time.monotonic() - checked_at > CHECKPOINT_SECONDS:
                    wanted = self._save(job_id, run) if run.position > saved_position else self._store.is_active(job_id)
                    if stopping or not wanted:
                        return
                    saved_position, checked_at = run.position, time.monotonic()
        self._store.finish(job_id, evaluation.result())
        logger.info("Job done", extra={"job_id": job_id})

    def _save(self, job_id: str, run: Run) -> bool:
        return self._store.save(job_id, run.progress, run.save())

    def _advance_patiently(self, run: Run) -> Generator[None, None, None]:
        """`Compute.advance`, but it waits for a cluster that is away. The store tells every server worker why."""
        cause = None
        while not run.finished:
            stuck_at: int | None = run.position
            try:
                with closing(self._compute.advance(run)) as steps:
                    for _ in steps:
                        if stuck_at is not None and run.position > stuck_at:
                            self._store.hold_up(None)
                            stuck_at = cause = None
                        yield
            except ClusterUnavailable as error:
                if str(error) != cause:
                    logger.warning("Jobs wait for the cluster", extra={"cause": str(error)})
                cause = str(error)
                self._store.hold_up(f"Waiting for the cluster. {cause}")
                for _ in range(RETRY_POLLS):
                    self._stopping.wait(POLL_SECONDS)
                    yield
