"""The time from `laura serve` to the first decisions, and what compiling each kernel costs."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.frames import SETTINGS
from benchmarks.measuring import Row, duration, in_turns
from benchmarks.serving import FRAMES
from tools.processes import serving

_COMPILE = """
import sys, time
from laura_engine.warming import is_loaded, load_kernel

is_loaded("decide_frames")  # Imports Numba.
for kernel in sys.argv[1:]:
    started = time.process_time()
    load_kernel(kernel)
    print(time.process_time() - started)
"""


def _start(folder: Path) -> tuple[float, float]:
    """The seconds to a plain decision, and to one that needs `defend_frames`. The folder holds the kernels' cache."""
    body, started = {**SETTINGS, "snr_db": FRAMES[0]}, time.perf_counter()
    with serving(folder, NUMBA_CACHE_DIR=folder / "kernels") as server:
        server.client.post("/decide", json=body).raise_for_status()
        plain = time.perf_counter() - started
        server.client.post("/decide", json={**body, "jamming": True}, timeout=900).raise_for_status()
        return plain, time.perf_counter() - started


def _compile(cache: Path, *kernels: str) -> list[float]:
    """The processor time that each kernel takes in one new process. A later one reuses the parts that they share."""
    command, env = [sys.executable, "-c", _COMPILE, *kernels], os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return list(map(float, subprocess.run(command, env=env, capture_output=True, check=True).stdout.split()))


def cold_and_cached(folder: Path) -> Iterator[Row]:
    """The first start compiles into an empty cache, and the later ones load from it."""
    cold, defended = _start(folder)
    yield Row("First start to a plain decision, nothing cached", duration(cold))
    yield Row("The same start, to a decision against listeners or with jamming", duration(defended))
    [cached] = in_turns(lambda: _start(folder)[0], rounds=3)
    yield Row("Start-up with cached kernels", duration(cached), f"cold: {duration(cold)}", cached / cold)

    plain, after = _compile(folder / "both", "decide_frames", "defend_frames")
    [alone] = _compile(folder / "alone", "defend_frames")
    for work, seconds in (("alone", alone), ("after `decide_frames`", after)):
        yardstick = f"`decide_frames`: {duration(plain)}"
        yield Row(f"Compiling `defend_frames` {work}, processor time", duration(seconds), yardstick, seconds / plain)
