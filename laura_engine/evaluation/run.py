"""Driving a sweep's tasks through an executor, in order and resumably."""

import math
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from typing import Any

from laura_engine.evaluation.cores import num_cores as num_cores
from laura_engine.evaluation.points import Point

HEARTBEAT_SECONDS = 0.1
MAX_BUNDLE = 64


def _run_bundle(tasks: dict[int, Callable[[], Any]]) -> tuple[dict[int, Any], float]:
    """The tasks' outcomes, and the seconds that they took."""
    started = time.perf_counter()
    return {index: task() for index, task in tasks.items()}, time.perf_counter() - started


class Run(ABC):
    """A sweep in progress: numbered tasks, whose outcomes are absorbed strictly in order.

    That order is why the result depends neither on the workers nor on interruptions.
    """

    num_tasks: int
    position = 0  # the first task not yet absorbed

    @abstractmethod
    def task(self, index: int) -> Callable[[], Any] | None:
        """A picklable task, or None if it has become needless."""

    @abstractmethod
    def absorb(self, outcome: Any) -> None:
        """Take in the next task's outcome."""

    @abstractmethod
    def points(self) -> dict[int, Point]:
        """The results so far, by their place in the sweep's cases."""

    @abstractmethod
    def save(self) -> dict[str, Any]:
        """The state, as JSON values. Passing it to the constructor resumes the run."""

    @property
    def finished(self) -> bool:
        """Whether every point is final."""
        return self.position >= self.num_tasks

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return self.position / self.num_tasks

    def advance(self, executor: Executor, window: int, bundle_seconds: float = 0.0) -> Generator[None, None, None]:
        """Work with at most `window` bundles of tasks in flight, yielding after each and at every heartbeat.

        Where submitting is costly, `bundle_seconds` lets bundles grow to about that much work. Their sizes
        do not affect the result. Closing the generator drops the bundles that have not started.
        """
        tasks = ((index, task) for index in range(self.position, self.num_tasks) if (task := self.task(index)))
        pending: deque[Future[tuple[dict[int, Any], float]]] = deque()
        size, unsent = 1, self.num_tasks - self.position
        try:
            while not self.finished:
                # Bundles shrink towards the end, so that the workers finish together.
                while len(pending) < window and (bundle := dict(islice(tasks, min(size, unsent // window + 1)))):
                    pending.append(executor.submit(partial(_run_bundle, bundle)))
                    unsent = self.num_tasks - max(bundle) - 1
                if pending[0].done() or wait([pending[0]], HEARTBEAT_SECONDS).done:
                    outcomes, seconds = pending.popleft().result()
                    for index, outcome in outcomes.items():
                        self.absorb(outcome)
                        self.position = index + 1
                    size = min(math.ceil(len(outcomes) * bundle_seconds / max(seconds, 1e-6)), MAX_BUNDLE) or 1
                yield
        finally:
            for future in pending:
                future.cancel()

    def complete(self, workers: int | None) -> list[Point]:
        """Finish on threads of this process, by default one a core."""
        workers = workers or num_cores()
        with ThreadPoolExecutor(workers) as executor:
            for _ in self.advance(executor, 2 * workers):
                pass
        return list(self.points().values())
