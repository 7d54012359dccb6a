"""The helper in which a server's sweeps run at Linux's idle priority.

Idle threads in the server itself will not do. One that loses its core while it holds the GIL gets no core back
while other programs are busy, and every decision waits for it.
"""

import logging
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from laura_service.offload.process import Helper, HelperLost, Line
from laura_service.offload.starting import start_helper

Value = TypeVar("Value")
logger = logging.getLogger("laura.sweeps")


class HelpedPool(ThreadPoolExecutor):
    """Each thread hands its task to a thread of the helper, and waits.

    The first task starts the helper. Until it is ready, and if it dies, the threads do the work themselves.
    """

    def __init__(self, num_threads: int) -> None:
        super().__init__(num_threads, "sweep")
        self._num_threads, self._lock = num_threads, threading.Lock()
        self._lines: SimpleQueue[Line] = SimpleQueue()  # to the helper's threads that have nothing to do
        self._helper: Helper | None = None
        self._startable, self._closed = True, False
        self._settled = threading.Event()

    def start(self) -> threading.Event:
        """Start the helper, if there is none. The event is set once it is ready, or has failed to start."""
        with self._lock:
            if self._startable:
                self._startable = False
                self._settled.clear()
                threading.Thread(target=self._keep_helper, name="helper", daemon=True).start()
        return self._settled

    def submit(self, task: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        self.start()
        return super().submit(self._hand_over, partial(task, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait=False, cancel_futures=cancel_futures)
        with self._lock:
            self._closed = True
            if self._helper:
                self._helper.process.kill()
        super().shutdown(wait)

    def _hand_over(self, task: Callable[[], Value]) -> Value:
        lines = self._lines
        with suppress(Empty, HelperLost):
            line = lines.get_nowait()
            try:
                return line.call(task)
            finally:
                lines.put(line)
        if self._closed:
            raise HelperLost("The server is stopping.")
        return task()

    def _keep_helper(self) -> None:
        """See one helper through its life. One that never got ready is not tried again."""
        try:
            with self._lock:
                if self._closed:
                    return
                helper = self._helper = Helper(self._num_threads)
            helper.lines[0].call(_prepare)
            for line in helper.lines:
                self._lines.put(line)
        except (HelperLost, OSError) as error:
            if not self._closed:
                logger.warning("Sweeps stay at normal priority: no helper started", extra={"cause": repr(error)})
            return
        finally:
            self._settled.set()
        logger.info("Sweeps now run at idle priority", extra={"pid": helper.process.pid})
        status = helper.process.wait()
        if not self._closed:
            logger.warning("The sweeps' helper died, and will be replaced", extra={"status": status})
            self._lines, self._startable = SimpleQueue(), True


def _prepare() -> None:
    """Become idle only once loaded, or the sweep that is waiting for help would starve the loading."""
    start_helper()
    if sys.platform == "linux":  # It is set for each thread, and new ones inherit it.
        with suppress(OSError):
            for thread in Path("/proc/self/task").iterdir():
                os.sched_setscheduler(int(thread.name), os.SCHED_IDLE, os.sched_param(0))
