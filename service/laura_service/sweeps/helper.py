"""A second process, in which a server's sweeps run at Linux's idle priority.

Idle threads in the server itself will not do. One that loses its core while it holds the GIL gets no core back
while other programs are busy, and every decision waits for it.
"""

import logging
import logging.config
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from laura_engine import warm_up
from laura_service.http.logs import LOG_CONFIG

Value = TypeVar("Value")
logger = logging.getLogger("laura.sweeps")


class HelpedPool(ThreadPoolExecutor):
    """Each thread hands its task to a thread of the helper, and waits.

    The first task starts the helper. Until it is ready, and if it dies, the threads do the work themselves.
    """

    def __init__(self, num_threads: int) -> None:
        super().__init__(num_threads, "sweep")
        self._num_threads, self._lock = num_threads, threading.Lock()
        self._lines: SimpleQueue[Connection] = SimpleQueue()  # to the helper's threads that have nothing to do
        self._process: subprocess.Popen[bytes] | None = None
        self._startable, self._closed = True, False

    def submit(self, task: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        with self._lock:
            if self._startable:
                self._startable = False
                threading.Thread(target=self._keep_helper, name="helper", daemon=True).start()
        return super().submit(self._hand_over, partial(task, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait=False, cancel_futures=cancel_futures)
        with self._lock:
            self._closed = True
            if self._process:
                self._process.kill()
        super().shutdown(wait)

    def _hand_over(self, task: Callable[[], Value]) -> Value:
        lines = self._lines
        try:
            line = lines.get_nowait()
            line.send(task)
            outcome: Value | Exception = line.recv()
        except (Empty, EOFError, OSError):
            return task()
        lines.put(line)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def _keep_helper(self) -> None:
        """See one helper through its life. One that never got ready is not tried again."""
        lines: list[Connection] = []
        try:
            with self._lock:
                if self._closed:
                    return
                process = self._process = _start(self._num_threads, lines)
            with process:
                lines[0].recv()
                while lines:
                    self._lines.put(lines.pop())
                logger.info("Sweeps now run at idle priority", extra={"pid": process.pid})
        except (EOFError, OSError) as error:
            if not self._closed:
                logger.warning("Sweeps stay at normal priority: no helper started", extra={"cause": repr(error)})
            return
        if not self._closed:
            logger.warning("The sweeps' helper died, and will be replaced", extra={"status": process.returncode})
            self._lines, self._startable = SimpleQueue(), True


def _start(num_threads: int, lines: list[Connection]) -> subprocess.Popen[bytes]:
    """Start a helper, and add a line to each of its threads."""
    with ExitStack() as far_ends:
        descriptors = []
        for _ in range(num_threads):
            near, far = socket.socketpair()
            lines.append(Connection(near.detach()))
            descriptors.append(far_ends.enter_context(far).fileno())
        # Its own group spares it the terminal's Ctrl-C. Its own session would earn it a full share of the cores.
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *map(str, descriptors)],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            pass_fds=descriptors,
            process_group=0,
        )


def _become_idle() -> None:
    """Linux sets this for each thread, and new ones inherit it."""
    if sys.platform == "linux":
        with suppress(OSError):
            for thread in Path("/proc/self/task").iterdir():
                os.sched_setscheduler(int(thread.name), os.SCHED_IDLE, os.sched_param(0))


def _work(line: Connection) -> None:
    """Run tasks until the server goes, however it goes."""
    with line, suppress(EOFError, OSError):
        while True:
            task = line.recv()
            try:
                outcome = task()
            except Exception as error:
                outcome = error
            line.send(outcome)


def _help(lines: list[Connection]) -> None:
    logging.config.dictConfig(LOG_CONFIG)
    warm_up()
    _become_idle()  # No sooner, or the sweep that is waiting for help would starve the loading.
    with suppress(OSError):
        lines[0].send("ready")
    for line in lines:
        threading.Thread(target=_work, args=[line]).start()


if __name__ == "__main__":
    _help([Connection(int(descriptor)) for descriptor in sys.argv[1:]])
