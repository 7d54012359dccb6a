"""A sweep on Dask, with one worker and with two, and what it costs the parts that do not multiply."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import psutil

from benchmarks.measuring import Row, duration, in_turns
from benchmarks.sweeps import FRAMES, sweep_of, time_sweep
from tools.processes import dask_cluster, serving

ROUNDS = 3


def _cpu_seconds(processes: list[psutil.Popen]) -> float:
    return float(sum(sum(process.cpu_times()[:2]) for process in processes))


def scaling(folder: Path) -> Iterator[Row]:
    """The scheduler and the service share this machine's cores with the workers."""
    body, seconds = sweep_of(20 * FRAMES), []
    with serving(folder) as server:
        time_sweep(server, sweep_of(FRAMES))  # Waits for the pool's first process.
        seconds += in_turns(partial(time_sweep, server, body), rounds=ROUNDS)
    for num_workers in (1, 2):
        with (
            dask_cluster(folder, num_workers) as cluster,
            serving(folder, LAURA_DASK_SCHEDULER=cluster.address) as server,
        ):
            time_sweep(server, sweep_of(FRAMES))  # Loads the kernels on the workers.
            parts = cluster.workers, [cluster.scheduler], [server.process, *server.workers()]
            before = list(map(_cpu_seconds, parts))
            seconds += in_turns(partial(time_sweep, server, body), rounds=ROUNDS)
            work, *overheads = ((_cpu_seconds(part) - old) / ROUNDS for part, old in zip(parts, before, strict=True))
    local, one, two = seconds
    yield Row("180 million frames, two workers", duration(two), f"one worker: {duration(one)}", one / two)
    yield Row("The same, against no cluster", duration(two), f"two threads: {duration(local)}", two / local)
    for name, overhead in zip(("scheduler", "service"), overheads, strict=True):
        yield Row(f"CPU time of the {name}", duration(overhead), f"workers: {duration(work)}", work / overhead)
