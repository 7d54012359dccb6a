"""A sweep on Dask, with one worker and with two, and what each task costs the parts that do not multiply."""

from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.measuring import Row, duration
from benchmarks.sweeps import FRAMES, sweep_of, time_sweep
from laura_engine import BUILT_IN_MODES
from laura_service.schemas.sweeps import EvaluateRequest
from laura_service.sweeps import Evaluation
from tools.processes import dask_cluster, serving


def _cpu_seconds(processes: list[psutil.Popen]) -> float:
    return float(sum(sum(process.cpu_times()[:2]) for process in processes))


def scaling(folder: Path) -> Iterator[Row]:
    """The scheduler and the service share this machine's cores with the workers."""
    body = sweep_of(10 * FRAMES)
    num_tasks = Evaluation(EvaluateRequest(**body), BUILT_IN_MODES).run.num_tasks
    seconds = []
    for num_workers in (1, 2):
        with (
            dask_cluster(folder, num_workers) as cluster,
            serving(folder, LAURA_DASK_SCHEDULER=cluster.address) as server,
        ):
            time_sweep(server, sweep_of(FRAMES))  # Loads the kernels on the workers.
            parts = cluster.workers, [cluster.scheduler], [server.process]
            before = list(map(_cpu_seconds, parts))
            seconds.append(time_sweep(server, body))
            work, *overheads = ((_cpu_seconds(part) - old) / num_tasks for part, old in zip(parts, before, strict=True))
    one, two = seconds
    yield Row("90 million frames, two workers", duration(two), f"one worker: {duration(one)}", one / two)
    for name, overhead in zip(("scheduler", "service"), overheads, strict=True):
        yield Row(f"CPU time a task, {name}", duration(overhead), f"worker: {duration(work)}", work / overhead)
