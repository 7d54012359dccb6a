"""Decisions over HTTP and the stream. One worker serves; wrk or aiohttp calls, from the same machine."""

import asyncio
import json
import re
import shutil
import subprocess
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path
from typing import Any

import aiohttp
import numpy as np
import orjson

from benchmarks.frames import SETTINGS, in_db, paper_frames
from benchmarks.measuring import ROUNDS, Row, duration, in_turns, timed
from benchmarks.sweeps import sweep_of
from laura_engine import Policy, decide_many, from_db
from tools.processes import SCRIPTS, Server, listening, serving, wait_for

FRAMES = [in_db(frame) for frame in paper_frames(1000)]
WRK_SECONDS = 3
# wrk goes round the frames, so that no branch or cache learns one.
_WRK_SCRIPT = """
local bodies, requests, turn = {%s}, {}, 0
function init()
  for i, body in ipairs(bodies) do
    requests[i] = wrk.format("POST", "/decide", {["Content-Type"] = "application/json"}, body)
  end
end
function request()
  turn = turn %% #requests + 1
  return requests[turn]
end
"""
Call = Callable[[Any], Awaitable[Any]]


def _wrk(server: Server, script: Path, connections: int) -> float:
    command = ["wrk", "-t1", f"-c{connections}", f"-d{WRK_SECONDS}s", "-s", str(script), server.url]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    if "Non-2xx" in report or "Socket errors" in report:
        raise RuntimeError(report)
    return float(re.findall(r"Requests/sec:\s*([\d.]+)", report)[0])


def request_rate(folder: Path) -> Iterator[Row]:
    """`/decide` against a route that only echoes."""
    if not shutil.which("wrk"):
        yield Row("`/decide` under wrk", "not measured: install wrk")
        return
    script = folder / "frames.lua"
    script.write_text(_WRK_SCRIPT % ",".join(f"'{json.dumps({**SETTINGS, 'snr_db': frame})}'" for frame in FRAMES))
    quiet = ["--no-access-log", "--no-proxy-headers", "--no-server-header"]
    with (
        serving(folder) as laura,
        listening([SCRIPTS / "uvicorn", "benchmarks.echo:app", *quiet], folder / "echo.log", {}) as echo,
    ):
        wait_for(laura.workers)
        for count, label in ((1, "1 connection"), (32, "32 connections")):
            ours, theirs = in_turns(*(partial(_wrk, server, script, count) for server in (laura, echo)), rounds=3)
            yield Row(f"`/decide`, {label}", f"{ours:,.0f}/s", f"echo: {theirs:,.0f}/s", ours / theirs, at_least=0.95)


@asynccontextmanager
async def _posting(server: Server, path: str) -> AsyncIterator[Call]:
    async def call(snr_db: Any) -> Any:
        async with session.post(path, data=orjson.dumps({**SETTINGS, "snr_db": snr_db})) as response:
            return orjson.loads(await response.read())

    headers = {"Content-Type": "application/json"}
    async with aiohttp.ClientSession(server.url, headers=headers, raise_for_status=True) as session:
        yield call


@asynccontextmanager
async def _streaming(server: Server) -> AsyncIterator[Call]:
    async def call(snr_db: Any) -> Any:
        await socket.send_str(orjson.dumps({"snr_db": snr_db}).decode())
        return orjson.loads(await socket.receive_str())["tm"]

    async with aiohttp.ClientSession(server.url) as session, session.ws_connect("/decide/stream") as socket:
        await socket.send_json(SETTINGS)
        yield call


def _round_trips(connect: Callable[[], Any], payloads: list[Any]) -> list[float]:
    """Each call's seconds on one kept connection, with the client's JSON work. The first call only connects."""

    async def measure() -> list[float]:
        seconds = []
        async with connect() as call:
            for payload in [payloads[0], *payloads]:
                started = time.perf_counter()
                await call(payload)
                seconds.append(time.perf_counter() - started)
        return seconds[1:]

    return asyncio.run(measure())


def small_calls(server: Server, count: int = len(FRAMES)) -> list[float]:
    """The seconds of each of so many `/decide` calls, one after another."""
    return _round_trips(partial(_posting, server, "/decide"), FRAMES[:count])


def beside_a_sweep(folder: Path) -> Iterator[Row]:
    """Latency while a job keeps every core busy."""
    idle, busy = [], []
    with serving(folder) as server:
        wait_for(server.workers)
        for _ in range(ROUNDS):
            idle += small_calls(server) + small_calls(server)
            job = server.client.post("/evaluations", json=sweep_of(10**9)).headers["location"]
            wait_for(lambda job=job: server.client.get(job).json()["progress"] > 0)  # type: ignore[misc]
            busy += small_calls(server) + small_calls(server)
            server.client.delete(job).raise_for_status()
            wait_for(lambda: server.cpu_percent(0.2) < 10)
    for name, share, goal in (("median", 0.5, 2), ("99th percentile", 0.99, 5)):
        loaded, calm = float(np.quantile(busy, share)), float(np.quantile(idle, share))
        yield Row(f"`/decide` beside a sweep, {name}", duration(loaded), f"idle: {duration(calm)}", loaded / calm, goal)


def stream(folder: Path) -> Iterator[Row]:
    """The median round trip."""
    with serving(folder) as server:
        wait_for(server.workers)
        streamed, posted = in_turns(
            lambda: float(np.median(_round_trips(partial(_streaming, server), FRAMES))),
            lambda: float(np.median(small_calls(server))),
        )
    yield Row("Stream round trip", duration(streamed), f"`/decide`: {duration(posted)}", streamed / posted, 0.5)


def batch(folder: Path) -> Iterator[Row]:
    """The same 1,000 frames, at once and one by one; and 10,000 against deciding them in memory."""
    frames, policy = [in_db(frame) for frame in paper_frames(10_000)], Policy(num_cooperating=3)
    sd, sr, rd = (from_db([frame[link] for frame in frames]) for link in ("sd", "sr", "rd"))
    with serving(folder) as server:
        wait_for(server.workers)
        posted, decided, together, apart = in_turns(
            lambda: float(np.mean(_round_trips(partial(_posting, server, "/decide/batch"), [frames] * 2))),
            partial(timed, partial(decide_many, sd, sr, rd, policy)),
            lambda: float(np.mean(_round_trips(partial(_posting, server, "/decide/batch"), [FRAMES] * 10))),
            lambda: sum(small_calls(server)),
        )
    yield Row("Batch of 1,000", duration(together), f"single calls: {duration(apart)}", apart / together, at_least=15)
    yardstick = f"`decide_many`: {duration(decided)}"
    yield Row("Batch of 10,000, with the client's parsing", duration(posted), yardstick, posted / decided, at_most=18)
