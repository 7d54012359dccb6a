"""Where a task runs: on the event loop, in a thread, or in a helper.

A task is a picklable function of a `Desk`. It may be started more than once, so it must change nothing.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Container, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import BinaryIO, TypeVar

from laura_engine.warming import KERNELS, Kernel, compiling_notice, load_cached
from laura_service import limits
from laura_service.errors import Costly, caller_gone
from laura_service.http.slots import Lane
from laura_service.offload.desk import Desk, KernelMissing
from laura_service.offload.pool import HelperPool
from laura_service.offload.process import CAN_HELP
from laura_service.settings import Settings

Value = TypeVar("Value")
logger = logging.getLogger("laura.kernels")

# Small tasks run in the server's own threads for this share of the time, saved up to this many seconds. So an
# occasional one needs no helper, and the server gets to know the mode tables that callers keep sending.
THREAD_SHARE = 0.005
THREAD_SECONDS = 0.1
_MAX_THREADS = 32  # More than the lanes are wide together.


def _load(kernel: Kernel, desk: Desk) -> None:
    desk.need(kernel)


class Dispatcher:
    """For use on the event loop only. It keeps in `compiling` the kernels that are on their way."""

    def __init__(self, settings: Settings, desk: Desk, compiling: dict[Kernel, asyncio.Event]) -> None:
        self._desk, self._hurried, self._compiling = desk, desk._replace(hurried=True), compiling
        self._threads = ThreadPoolExecutor(_MAX_THREADS, "offload")
        self._pool = HelperPool(settings, desk.decider.modes, self._threads)
        self._away = self._pool.run if CAN_HELP else self._in_thread
        self._credit, self._credited_at = THREAD_SECONDS, time.monotonic()
        self._compiler: asyncio.Task[None] | None = None
        self._small = Lane(limits.OPEN_COSTLY, "costly requests", 2)
        self.large = Lane(limits.OPEN_LARGE, "large requests", 1)

    def start(self, missing: Sequence[Kernel]) -> None:
        """Have these kernels compiled, one after another."""
        self._compiling |= {kernel: asyncio.Event() for kernel in missing}
        self._compiler = asyncio.create_task(self._compile(missing))

    def close(self) -> None:
        """End the helpers and the threads."""
        if self._compiler:
            self._compiler.cancel()
        self._pool.close()
        self._threads.shutdown()

    async def answer(self, task: Callable[[Desk], Value], size: int) -> Value:
        """Run a short task on the event loop or, if it proves costly, elsewhere. `size` is its input's, in bytes."""
        try:
            return task(self._hurried)
        except Costly:
            pass
        small = size <= limits.SMALL_BYTES
        lane = self._small if small else self.large
        with lane:
            return await self.run(lane, task, small=small)

    async def run(
        self,
        lane: Lane,
        task: Callable[..., Value],
        *,
        small: bool = False,
        files: Sequence[BinaryIO] = (),
        gone: asyncio.Future[None] | None = None,
    ) -> Value:
        """Run `task(desk, *files)` away from the event loop, in its turn. The caller holds one of the lane's slots.

        A `small` task never holds the GIL for long, so it need not wait for a helper to start.
        """
        while True:
            try:
                async with lane.turns:
                    if gone and gone.done():
                        raise caller_gone()
                    if small and CAN_HELP and self._keeps_small_tasks():
                        return await self._on_credit(task, gone)
                    return await self._away(task, files, set(KERNELS) - self._compiling.keys(), gone)
            except KernelMissing as missing:
                if compiled := self._compiling.get(missing.args[0]):
                    await compiled.wait()
                else:  # There is no cache through which the server could get it.
                    small = False

    def grants(self, seconds: float) -> bool:
        """Whether a thread of the server may run Python for so long, instead of a helper. If so, it is charged."""
        if granted := not CAN_HELP or self._keeps_small_tasks():
            self._charge(seconds)
        return granted

    def _keeps_small_tasks(self) -> bool:
        now = time.monotonic()
        self._credit = min(self._credit + (now - self._credited_at) * THREAD_SHARE, THREAD_SECONDS)
        self._credited_at = now
        return self._credit > 0 or not self._pool.has_free()

    def _charge(self, seconds: float) -> None:
        self._credit = max(self._credit - seconds, -THREAD_SECONDS)

    async def _on_credit(self, task: Callable[..., Value], gone: asyncio.Future[None] | None) -> Value:
        started = time.monotonic()
        try:
            return await self._in_thread(task, (), (), gone)
        finally:
            self._charge(time.monotonic() - started)

    async def _in_thread(
        self,
        task: Callable[..., Value],
        files: Sequence[BinaryIO],
        may_load: Container[Kernel],
        gone: asyncio.Future[None] | None,
    ) -> Value:
        desk = self._desk._replace(may_load=may_load, unwanted=gone.done if gone else bool)
        return await asyncio.get_running_loop().run_in_executor(self._threads, task, desk, *files)

    async def _compile(self, missing: Sequence[Kernel]) -> None:
        for kernel in missing:
            logger.info(compiling_notice(kernel))
            try:
                await self._away(partial(_load, kernel), (), KERNELS, None)
                await asyncio.get_running_loop().run_in_executor(self._threads, load_cached, kernel)
            except Exception as error:
                logger.warning("A kernel is left to the first request that needs it", extra={"cause": str(error)})
            self._compiling.pop(kernel).set()
