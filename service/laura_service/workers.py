"""The pool of worker processes, for work that would hold up the server's decisions.

Threads will not do for that: pydantic, orjson and NumPy hold the GIL for a whole call.

The processes are loky's. It spawns them on every system, and unlike `multiprocessing` it does not run the program's
main script again in each. An executor fails all its calls when one of its processes dies, so each process has its own.
"""

import asyncio
import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

import psutil
from loky import BrokenProcessPool, ProcessPoolExecutor

from laura_service.errors import Unavailable, refuse

State = TypeVar("State")
Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")
logger = logging.getLogger("laura.workers")

# Below the server, and yet with a tenth of a core that another program wants.
NICENESS = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)


class WorkerLost(Unavailable):
    """The process died during the call."""

    kind = "helper_lost"


class WorkerPool(Generic[State]):
    """A fixed number of processes, each started at its first use. Calls wait for one in the order of their arrival.

    Each process calls `prepare` once, and passes the result to every task. For use on the event loop only.
    """

    def __init__(self, size: int, prepare: Callable[[], State]) -> None:
        self._workers = [_Worker(prepare) for _ in range(size)]
        self._free, self._turns = list(self._workers), asyncio.Semaphore(size)
        self._long_turns = asyncio.Semaphore(size - 1)

    async def run(
        self, task: Callable[Concatenate[State, Arguments], Value], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Value:
        """What `task(state, ...)` returns or raises in a worker. Cancelling the call kills that worker."""
        async with self._turns:
            worker = self._free.pop()  # The one used last, so that no more are started than are needed.
            try:
                outcome: Value = await worker.call(_with_state, task, args, kwargs)
                return outcome
            finally:
                self._free.append(worker)

    async def run_long(
        self, task: Callable[Concatenate[State, Arguments], Value], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Value:
        """`run` for a task that may take minutes. Together they leave one process to all other tasks."""
        async with self._long_turns:
            return await self.run(task, *args, **kwargs)

    def start_one(self) -> None:
        """Have a worker ready for the first call."""
        self._free[-1].start()

    async def close(self) -> None:
        """End every process, whatever it is doing."""
        await asyncio.gather(*(worker.close() for worker in self._workers))


class _Worker:
    """One place in the pool. A process that has died is replaced at the next call."""

    def __init__(self, prepare: Callable[[], object]) -> None:
        self._prepare = prepare
        self._executor: ProcessPoolExecutor | None = None
        self._process: psutil.Process | None = None
        self._starting: asyncio.Task[None] | None = None

    def start(self) -> asyncio.Task[None]:
        if not self._starting or (self._starting.done() and not self._executor):
            self._starting = asyncio.create_task(self._start())
        return self._starting

    async def call(self, *call: Any) -> Any:
        if self._process and not _is_alive(self._process):
            self._kill()
        executor = await self._started()
        try:
            return await _outcome(running := executor.submit(*call))
        except BrokenProcessPool as error:
            logger.warning("A worker died", extra={"cause": str(error)})
            self._kill()
            raise WorkerLost("The process that worked on this request has ended. Try again.") from error
        except asyncio.CancelledError:
            if not running.done():
                self._kill()
            raise

    async def close(self) -> None:
        if self._starting:
            self._starting.cancel()
        if self._executor:
            await asyncio.to_thread(self._executor.shutdown, kill_workers=True)

    async def _started(self) -> ProcessPoolExecutor:
        await asyncio.shield(self.start())  # A caller with a short timeout finds it ready the next time.
        if not self._executor:
            message = (
                "No worker process can start, and this request needs one. The server's log has the cause, such as a "
                "limit on memory or processes, or an install that has changed. Mend that, and restart the server."
            )
            raise refuse(503, WorkerLost.kind, message)
        return self._executor

    async def _start(self) -> None:
        for level in (logging.WARNING, logging.ERROR):  # Twice, since the first may have been killed as it loaded.
            try:
                self._executor = ProcessPoolExecutor(1, initializer=_set_up, initargs=(os.getpid(), self._prepare))
                self._process = psutil.Process(pid := await _outcome(self._executor.submit(os.getpid)))
            except (BrokenProcessPool, OSError, NotImplementedError, psutil.Error) as error:
                logger.log(level, "A worker cannot start", extra={"cause": str(error)})
                self._kill()
            else:
                return logger.info("A worker is ready", extra={"pid": pid})
        return None

    def _kill(self) -> None:
        if self._executor:
            self._executor.shutdown(wait=False, kill_workers=True)
        self._executor = self._process = None


async def _outcome(call: Future[Value]) -> Value:
    """Await a call without ever cancelling it, which would break loky's own clean-up."""
    waiter = asyncio.wrap_future(call)
    waiter.add_done_callback(asyncio.Future.exception)  # Or asyncio would log the error of a call that we killed.
    await asyncio.wait([waiter])
    return waiter.result()


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


# The rest runs in a worker.
_state: Any = None


def _set_up(server_pid: int, prepare: Callable[[], object]) -> None:
    global _state
    # Ctrl-C and systemd signal every process. The server ends its workers once the open requests are answered.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=[server_pid], daemon=True).start()
    _state = prepare()
    with suppress(psutil.AccessDenied):  # The server is nicer than that already.
        psutil.Process().nice(NICENESS)


def _end_with(server_pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        server = psutil.Process(server_pid)
        while _is_alive(server):
            time.sleep(0.2)
    os._exit(1)


def _with_state(task: Callable[..., Value], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Value:
    return task(_state, *args, **kwargs)
