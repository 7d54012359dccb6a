"""The time from `laura serve` to the first answer of `/health`."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measuring import Row, duration, in_turns
from tools.processes import serving


def _start(folder: Path) -> float:
    started = time.perf_counter()
    with serving(folder, NUMBA_CACHE_DIR=folder / "kernels"):
        return time.perf_counter() - started


def cold_and_cached(folder: Path) -> Iterator[Row]:
    """The first start compiles into an empty cache, and the later ones load from it."""
    cold = _start(folder)
    [cached] = in_turns(partial(_start, folder), rounds=3)
    yield Row("Start-up with cached kernels", duration(cached), f"cold: {duration(cold)}", cached / cold)
