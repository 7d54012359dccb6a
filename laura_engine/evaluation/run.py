"""Driving a sweep's tasks through an executor, in order and resumably."""

import os
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any

from laura_engine.evaluation.points import Point

HEARTBEAT_SECONDS = 0.1


def num_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
        """Take in the outcome of the task at `position`."""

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

    def advance(self, executor: Executor, window: int) -> Generator[None, None, None]:
        """Work with at most `window` tasks in flight, yielding after each task and at every heartbeat.

        Closing the generator drops the tasks that have not started.
        """
        pending: deque[tuple[int, Future[Any]]] = deque()
        upcoming = self.position
        try:
            while not self.finished:
                while len(pending) < window and upcoming < self.num_tasks:
                    if task := self.task(upcoming):
                        pending.append((upcoming, executor.submit(task)))
                    upcoming += 1
                self.position, future = pending[0]
                if future.done() or wait([future], HEARTBEAT_SECONDS).done:
                    self.absorb(pending.popleft()[1].result())
                    self.position += 1
                yield
        finally:
            for _, future in pending:
                future.cancel()

    def complete(self, workers: int | None) -> list[Point]:
        """Finish on threads of this process, by default one a core."""
        workers = workers or num_cores()
        with ThreadPoolExecutor(workers) as executor:
            for _ in self.advance(executor, 2 * workers):
                pass
        return list(self.points().values())
