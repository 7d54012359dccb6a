"""Monte Carlo sweeps through `/evaluate`."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from benchmarks.frames import MEAN_SD_DB, SETTINGS, draw_fades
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


def against_random_numbers(folder: Path) -> Iterator[Row]:
    """Nine million frames, against drawing their fades. A sweep's points share work; separate requests cannot."""
    singles = [{**sweep_of(FRAMES), "mean_sd_db": snr, "seed": seed} for seed, snr in enumerate(MEAN_SD_DB)]
    with serving(folder) as server:
        start_sweep_helper(server)
        together, apart, draw = in_turns(
            partial(time_sweep, server, sweep_of(FRAMES)),
            lambda: sum(time_sweep(server, body) for body in singles),
            partial(timed, partial(draw_fades, len(MEAN_SD_DB) * FRAMES)),
        )
    yardstick = f"drawing the fades: {duration(draw)}"
    yield Row("`/evaluate`, nine one-point sweeps of a million frames", duration(apart), yardstick, apart / draw, 1.25)
    yield Row(
        "The same as one sweep, whose points share their fades", duration(together), yardstick, together / draw, 1
    )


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
