"""The helpers that work on requests. Each has one request at a time, so its death costs no other."""

import asyncio
import itertools
import logging
import os
from collections import deque
from collections.abc import Callable, Container, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, BinaryIO, TypeVar

from laura_engine import Mode
from laura_engine.warming import Kernel
from laura_service.decisions.deciding import Decider
from laura_service.errors import Refusal, refuse
from laura_service.offload.desk import Desk
from laura_service.offload.process import Helper, HelperLost, is_unwanted
from laura_service.offload.starting import start_helper
from laura_service.settings import Settings
from laura_service.sweeps.compute import Compute
from laura_service.sweeps.jobs.store import JobStore

Value = TypeVar("Value")
logger = logging.getLogger("laura.helpers")

# Below the server, and yet with a tenth of a core that another program wants.
NICENESS = 10
# All helpers but one end after this long without work.
IDLE_SECONDS = 60.0

_desk: Desk  # in a helper


def _prepare(settings: Settings, modes: tuple[Mode, ...]) -> None:
    global _desk
    _desk = Desk(Decider(modes), Compute(settings, background=False), JobStore(settings.data_dir))
    start_helper()
    os.nice(NICENESS)


def _work(task: Callable[..., Value], call: int, may_load: Container[Kernel], *files: BinaryIO) -> Value:
    return task(_desk._replace(may_load=may_load, unwanted=partial(is_unwanted, call)), *files)


def _lost() -> Refusal:
    return refuse(503, "helper_lost", "The process that was to work on this request has ended. Try again.")


class HelperPool:
    """Starts a helper whenever a request finds none free. For use on the event loop only."""

    def __init__(self, settings: Settings, modes: tuple[Mode, ...], threads: Executor) -> None:
        self._preparation, self._threads = partial(_prepare, settings, modes), threads
        self._all: set[Helper] = set()
        self._free: dict[Helper, asyncio.TimerHandle] = {}  # the last one freed comes last
        self._waiting: deque[asyncio.Future[Helper]] = deque()
        self._starting: set[asyncio.Task[None]] = set()
        self._calls = itertools.count()

    def has_free(self) -> bool:
        """Whether a request would be worked on at once. If not, a helper is now on its way."""
        for dead in [helper for helper in self._free if helper.process.poll() is not None]:
            self._drop(dead)
        if not self._free and len(self._starting) <= len(self._waiting):
            self._starting.add(asyncio.create_task(self._start()))
        return bool(self._free)

    async def run(
        self,
        task: Callable[..., Value],
        files: Sequence[BinaryIO],
        may_load: Container[Kernel],
        gone: asyncio.Future[None] | None,
    ) -> Value:
        """`task(desk, *files)` in a helper, which is told when the caller has `gone`."""
        helper, call = await self._take(), next(self._calls)

        def abandon(_: object) -> None:
            helper.abandon(call)

        if gone:
            gone.add_done_callback(abandon)
        try:
            outcome: Value = await self._call(helper, partial(_work, task, call, may_load), files)
            return outcome
        finally:
            if gone:
                gone.remove_done_callback(abandon)
            if helper in self._all:
                self._hand_on(helper)

    def close(self) -> None:
        """End every helper."""
        for task in self._starting:
            task.cancel()
        for helper in list(self._all):
            self._drop(helper)

    async def _take(self) -> Helper:
        if self.has_free():
            helper, retirement = self._free.popitem()
            retirement.cancel()
            return helper
        turn: asyncio.Future[Helper] = asyncio.get_running_loop().create_future()
        self._waiting.append(turn)
        return await turn

    def _next_waiting(self) -> asyncio.Future[Helper] | None:
        while self._waiting:
            if not (turn := self._waiting.popleft()).done():
                return turn
        return None

    def _hand_on(self, helper: Helper) -> None:
        if turn := self._next_waiting():
            turn.set_result(helper)
        else:
            self._free[helper] = asyncio.get_running_loop().call_later(IDLE_SECONDS, self._retire, helper)

    def _retire(self, helper: Helper) -> None:
        if len(self._free) > 1:
            self._drop(helper)

    def _drop(self, helper: Helper) -> None:
        self._all.discard(helper)
        if retirement := self._free.pop(helper, None):
            retirement.cancel()
        self._threads.submit(helper.close)

    async def _call(self, helper: Helper, task: Callable[..., Any], files: Sequence[BinaryIO] = ()) -> Any:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._threads, helper.lines[0].call, task, files)
        except HelperLost as error:
            logger.warning("A helper died", extra={"pid": helper.process.pid, "cause": str(error)})
            self._drop(helper)
            raise _lost() from None
        except asyncio.CancelledError:  # Its answer would go to the next caller.
            if helper in self._all:
                self._drop(helper)
            raise

    async def _start(self) -> None:
        helper = None
        try:
            self._all.add(helper := Helper())
            await self._call(helper, self._preparation)
        except Exception as error:
            logger.warning("No helper started", extra={"cause": repr(error)})
            if helper and helper in self._all:
                self._drop(helper)
            if len(self._waiting) >= len(self._starting) and (turn := self._next_waiting()):
                turn.set_exception(_lost())
        else:
            logger.info("A helper is ready", extra={"pid": helper.process.pid})
            self._hand_on(helper)
        finally:
            self._starting -= {asyncio.current_task()}
