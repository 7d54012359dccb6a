"""The time from `laura serve` to the first plain decision."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.frames import SETTINGS
from benchmarks.measuring import Row, duration, in_turns
from benchmarks.serving import FRAMES
from tools.processes import listening

RELEASED = "ab6db53"
ROOT = Path(__file__).parents[1]


def _start(source: Path, folder: Path, *, then_wait: bool = False) -> float:
    """Serve from a source tree, with the kernels' cache in the folder."""
    path = os.pathsep.join(map(str, (source, source / "service")))
    env = {"PYTHONPATH": path, "NUMBA_CACHE_DIR": folder / "kernels", "LAURA_DATA_DIR": folder / "data"}
    command = [sys.executable, "-P", "-c", "from laura_service.cli import app; app()", "serve"]
    body, started = {**SETTINGS, "snr_db": FRAMES[0]}, time.perf_counter()
    with listening(command, folder / "server.log", env) as server:
        server.client.post("/decide", json=body).raise_for_status()
        seconds = time.perf_counter() - started
        if then_wait:  # for the kernel that is compiled last
            server.client.post("/decide", json={**body, "jamming": True}, timeout=900).raise_for_status()
        return seconds


def _unpack_released(folder: Path) -> bool:
    folder.mkdir()
    try:
        archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return False
    subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
    return True


def cold_and_cached(folder: Path) -> Iterator[Row]:
    """The first start compiles into an empty cache, and the later ones load from it."""
    work, cold = "First start to a plain decision, nothing cached", _start(ROOT, folder, then_wait=True)
    if _unpack_released(released := folder / "released"):
        before = _start(released, released)
        yield Row(work, duration(cold), f"{RELEASED}: {duration(before)}", cold / before, at_most=1)
    else:
        yield Row(work, duration(cold), f"not compared: commit {RELEASED} is not in this copy's history")
    [cached] = in_turns(partial(_start, ROOT, folder), rounds=3)
    yield Row("Start-up with cached kernels", duration(cached), f"cold: {duration(cold)}", cached / cold)
