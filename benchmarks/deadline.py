"""A small `/decide` while another caller sends heavy requests without a pause."""

import itertools
import multiprocessing
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import httpx
import numpy as np
from websockets.sync.client import connect

from benchmarks.floods import JOBS, STREAM, Flood, floods
from benchmarks.measuring import Row, duration
from benchmarks.serving import small_calls
from laura_engine import warm_up
from tools.processes import Server, serving, wait_for

SECONDS = 4.0
_requests = cache(floods)
_numbers = itertools.count(1)


@contextmanager
def _sender(url: str, kind: Flood) -> Iterator[Callable[[int], None]]:
    body = kind.body or (lambda _: b"")

    def stream(number: int) -> None:
        socket.send(body(number))
        if "detail" in (answer := str(socket.recv())):
            raise RuntimeError(answer)

    def request(number: int) -> None:
        path = kind.path.format(number=number)
        with client.stream("POST" if kind.body else "GET", path, content=body(number)) as response:
            if response.status_code != kind.status and (path, response.status_code) != (JOBS, 429):  # A full queue.
                raise RuntimeError(f"{path}: {response.status_code} {response.read()[:500]!r}")
            for _ in response.iter_raw():
                pass

    if kind.path == STREAM:
        with connect(url.replace("http", "ws", 1) + STREAM, proxy=None) as socket:
            socket.send(body(0))
            yield stream
    else:
        headers = {"Content-Type": "text/csv" if kind.path.startswith("/replay") else "application/json"}
        with httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False) as client:
            yield request


def _keep_sending(url: str, name: str, seconds: float) -> float:
    """Returns the mean seconds of a request."""
    with _sender(url, _requests()[name]) as send:
        count, started = 0, time.perf_counter()
        while not count or time.perf_counter() - started < seconds:
            send(next(_numbers))
            count += 1
        return (time.perf_counter() - started) / count


def _spin(seconds: float) -> None:
    ends = time.perf_counter() + seconds
    while time.perf_counter() < ends:
        pass


def _tail_and_median(server: Server, other: Executor, *call: Any) -> tuple[float, float, Any]:
    """The 99th percentile while the other process makes a call, the median before, and the call's result."""
    wait_for(lambda: server.cpu_percent(0.2) < 10)
    idle, busy, work = small_calls(server), [], other.submit(*call)
    while not work.done():
        busy += small_calls(server, 200)
    return float(np.quantile(busy, 0.99)), float(np.median(idle)), work.result()


def beside_the_worst(folder: Path) -> Iterator[Row]:
    """The other caller has a process of its own, at low priority, since it stands for another machine.

    In the first and last rows it only spins, and sends nothing: they show the tail that the machine itself causes.
    """
    warm_up()
    spawning = multiprocessing.get_context("spawn")
    with serving(folder) as server, ProcessPoolExecutor(1, spawning, os.nice, (19,)) as other:

        def control() -> Row:
            slow, usual, _ = _tail_and_median(server, other, _spin, SECONDS)
            work = "Control: `/decide` beside a program that only spins, 99th percentile"
            return Row(work, duration(slow), f"idle median: {duration(usual)}", slow / usual)

        other.submit(_spin, 0).result()
        yield control()
        for name, flood in _requests().items():
            other.submit(_keep_sending, server.url, name, 0.5).result()  # Any worker starts now.
            slow, usual, each = _tail_and_median(server, other, _keep_sending, server.url, name, SECONDS)
            work = f"`/decide` beside {name} ({duration(each)} each), 99th percentile"
            yield Row(work, duration(slow), f"idle median: {duration(usual)}", slow / usual, at_most=flood.goal)
        yield control()
