"""Getting the compiled kernels into the server, without holding up its decisions."""

import asyncio
import gc
import logging
from typing import Any

from anyio import to_thread

from laura_engine.warming import KERNELS, Kernel, compiling_notice, is_loaded, load_cached, load_kernel
from laura_service.errors import Refusal
from laura_service.workers import WorkerPool

logger = logging.getLogger("laura.kernels")


def load_cached_kernels() -> None:
    """Load those that need no compiling."""
    for kernel in KERNELS:
        load_cached(kernel)


def settle_memory() -> None:
    """Spare every later garbage collection the libraries' million objects."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


class KernelLoader:
    """A worker compiles a missing kernel into the cache, and the server loads it from there."""

    def __init__(self, workers: WorkerPool[Any]) -> None:
        self._workers = workers
        self.missing = {kernel for kernel in KERNELS if not is_loaded(kernel)}
        self._loading: dict[Kernel, asyncio.Task[None]] = {}

    async def load(self, kernel: Kernel) -> None:
        """Return once the server can call this kernel without a pause."""
        if kernel in self.missing:
            if kernel not in self._loading:
                self._loading[kernel] = asyncio.create_task(self._compile(kernel))
            await asyncio.shield(self._loading[kernel])

    async def load_all(self) -> None:
        """One after another. Cancel this to stop all loading."""
        try:
            for kernel in KERNELS:
                await self.load(kernel)
        except asyncio.CancelledError:
            for task in self._loading.values():
                task.cancel()
            raise

    async def _compile(self, kernel: Kernel) -> None:
        logger.info(compiling_notice(kernel))
        try:
            await self._workers.run(_load_in_worker, kernel)
        except Refusal as error:
            logger.warning("The server compiles this kernel itself", extra={"cause": str(error)})
        # Without a cache this compiles it again. A server that is stopping does not wait for that.
        await to_thread.run_sync(load_kernel, kernel, abandon_on_cancel=True)
        self.missing.remove(kernel)


def _load_in_worker(_: object, kernel: Kernel) -> None:
    load_kernel(kernel)
