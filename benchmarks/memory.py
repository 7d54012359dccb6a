"""The memory of the server and its workers, under more heavy requests at once than it takes on."""

import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import orjson

from benchmarks.floods import crowd
from benchmarks.frames import SETTINGS
from benchmarks.measuring import Row
from benchmarks.sweeps import sweep_of
from laura_engine import warm_up
from laura_service.limits import BATCH_FRAMES
from tools.processes import serving, wait_for

GOAL_MIB, GOAL_SERVED = 900, 8
ROUNDS = 2


def under_heavy_requests(folder: Path) -> Iterator[Row]:
    """Six batches of 7 MB, five plotted sweeps, three replays and a job. The second round finds used workers."""
    warm_up()
    batch = orjson.dumps({**SETTINGS, "snr_db": [crowd(63)] * BATCH_FRAMES})
    trace = b"sd,a,b,c,d\n" + b"3.25,4.5,6.1,20.2,12.7\n" * 200_000
    requests = [
        *[("/decide/batch", batch, "application/json")] * 6,
        *[("/evaluate?format=png", orjson.dumps(sweep_of(200_000)), "application/json")] * 5,
        *[("/replay?sd=sd&sr=a,b&rd=c,d&unit=db", trace, "text/csv")] * 3,
        ("/evaluations", orjson.dumps(sweep_of(3_000_000)), "application/json"),
    ]
    with serving(folder) as server, ThreadPoolExecutor(len(requests)) as callers:

        def post(path: str, body: bytes, media_type: str) -> int:
            return server.client.post(path, content=body, headers={"Content-Type": media_type}).status_code

        wait_for(server.workers)
        idle = peak = server.memory_mib()
        for _ in range(ROUNDS):
            calls = [callers.submit(post, *request) for request in requests]
            while not all(call.done() for call in calls):
                peak = max(peak, server.memory_mib())
                time.sleep(0.05)  # A look at the PSS takes tens of milliseconds of a core.
            statuses = Counter(call.result() for call in calls)
            if statuses.keys() - {200, 202, 429}:
                raise RuntimeError(f"Some requests failed: {statuses}")
            served = len(calls) - statuses[429]
            work = f"{len(calls)} heavy requests at once, the batches of {len(batch) / 1e6:.1f} MB"
            yield Row(work, f"{served} served", f"{statuses[429]} got a 429", served, at_least=GOAL_SERVED)
    work = f"Peak PSS meanwhile, from {idle:.0f} MiB when idle"
    yield Row(work, f"{peak:.0f} MiB", f"{GOAL_MIB} MiB", peak / GOAL_MIB, at_most=1)
