"""Monte Carlo sweeps through `/evaluate`."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.frames import MEAN_SD_DB, SETTINGS
from benchmarks.measuring import Row, duration, in_turns, timed
from tools.processes import Server, serving, wait_for

FRAMES = 1_000_000


def sweep_of(frames: int) -> dict[str, Any]:
    """LAURA1 with 3 cooperating, on the paper's network."""
    return {**SETTINGS, "mean_sd_db": list(MEAN_SD_DB), "frames": frames, "seed": 1}


def time_sweep(server: Server, body: dict[str, Any]) -> float:
    """The seconds from request to answer."""
    return timed(lambda: server.client.post("/evaluate", json=body).raise_for_status())


def peak_mib(server: Server) -> float:
    """The most memory that the server and each of its helpers have held, as Linux records it, added up."""

    def peak(member: psutil.Process) -> float:
        return int(Path(f"/proc/{member.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024

    return sum(server.measure(peak).values())


def start_sweep_helper(server: Server) -> None:
    """Wait until sweeps run where they will from then on."""
    time_sweep(server, sweep_of(1))
    if sys.platform == "linux":
        wait_for(lambda: "Sweeps now run at idle priority" in server.log.read_text())


def _draw() -> None:
    """Into one small buffer, which is the fastest way."""
    rng, buffer = np.random.default_rng(1), np.empty((10_000, 11))
    for _ in range(len(MEAN_SD_DB) * FRAMES // len(buffer)):
        rng.standard_exponential(out=buffer)


def against_random_numbers(folder: Path) -> Iterator[Row]:
    """Nine million frames, against drawing their fades. A sweep's points share work; separate requests cannot."""
    singles = [{**sweep_of(FRAMES), "mean_sd_db": snr, "seed": seed} for seed, snr in enumerate(MEAN_SD_DB)]
    with serving(folder) as server:
        start_sweep_helper(server)
        together, apart, draw = in_turns(
            partial(time_sweep, server, sweep_of(FRAMES)),
            lambda: sum(time_sweep(server, body) for body in singles),
            partial(timed, _draw),
        )
    for work, seconds in (("`/evaluate`, 9 million frames", together), ("The same as nine requests", apart)):
        yield Row(work, duration(seconds), f"drawing the fades: {duration(draw)}", seconds / draw, 3)


def ten_times_the_frames(folder: Path) -> Iterator[Row]:
    """Each size has a server of its own, so that the peaks stay apart."""
    with serving(folder / "usual") as usual, serving(folder / "large") as large:
        start_sweep_helper(usual)
        start_sweep_helper(large)
        short, long = in_turns(
            partial(time_sweep, usual, sweep_of(FRAMES)), partial(time_sweep, large, sweep_of(10 * FRAMES)), rounds=3
        )
        low, high = peak_mib(usual), peak_mib(large)
    yield Row("Ten times the frames, time", duration(long), f"usual size: {duration(short)}", long / short, 11)
    yield Row("Ten times the frames, peak memory", f"{high:.0f} MiB", f"usual size: {low:.0f} MiB", high / low, 1.2)
