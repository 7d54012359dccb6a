"""A million decisions mixed with bad requests, sweeps and cancellations, every one of them checked."""

import asyncio
import time
from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import aiohttp
import numpy as np
import orjson

from benchmarks.frames import in_db, paper_frames
from benchmarks.measuring import Row, duration
from benchmarks.sweeps import sweep_of
from laura_engine import Policy, from_db
from laura_engine.schemes import SCHEMES
from laura_engine.units import Floats
from tools.processes import Server, serving

ROUNDS = 1000
POSTED, STREAMED, BATCHED = 400, 400, 200
TIME_LIMIT_SECONDS = 1800
BAD_BODIES = (b'{"snr_db": {"sd": NaN}}', b"[" * 5000, b'{"snr_db": {"sd": 1, "sr": [1, 2], "rd": 1}}', b"\xff", b"")
SECURE, RELIABLE = (np.array([np.nan, *side]) for side in Policy().thresholds)


def _loudest(frames: list[dict[str, Any]], colluding: int, source: Floats, x: Floats, relays: Floats) -> Floats:
    """What the best-placed coalition of the five relays and the eavesdropper hears."""
    se, re = (from_db([frame["eavesdroppers"][0][link] for frame in frames]) for link in ("se", "re"))
    direct = np.column_stack((x, source * se))
    relayed = np.concatenate((from_db([frame["rr"] for frame in frames]), re[..., None]), axis=2)
    loudest = np.zeros(len(frames))
    for members in map(list, combinations(range(6), colluding)):
        y = relays * relayed[..., members].sum(axis=2) * ~np.isin(range(5), members)
        loudest = np.maximum(loudest, direct[:, members].sum(axis=1) + (x * y / (x + y + 1)).sum(axis=1))
    return loudest


class Soak:
    """The traffic and its counts."""

    def __init__(self, session: aiohttp.ClientSession) -> None:
        self._session, self._rng = session, np.random.default_rng(1)
        self._frames = [{**in_db(frame), "mean_sr": [5, 4, 3, 2, 1]} for frame in paper_frames(50_000)]
        self._overheard = [frame | self._listeners() for frame in self._frames[:10_000]]
        self.statuses: Counter[int] = Counter()
        self.counts: Counter[str] = Counter()

    def _listeners(self) -> dict[str, Any]:
        rr, (se, *re) = (self._rng.normal(mean, 10, shape).round(2).tolist() for mean, shape in ((10, (5, 5)), (-5, 6)))
        return {"rr": rr, "eavesdroppers": [{"se": se, "re": re}]}

    async def _call(self, path: str, body: Any = None, method: str = "POST") -> Any:
        data = body if isinstance(body, bytes | None) else orjson.dumps(body)
        async with self._session.request(method, path, data=data) as response:
            self.statuses[response.status] += 1
            return orjson.loads(await response.read() or b"null")

    def _draw(self, count: int) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        """Settings that differ every time, so that the server's caches overflow. A quarter have listeners."""
        rng = self._rng
        settings: dict[str, Any] = {
            "scheme": str(rng.choice(list(SCHEMES))),
            "num_cooperating": int(rng.integers(1, 6)),
            "total_power": rng.uniform(6, 12),
        }
        frames = self._frames
        if rng.random() < 0.25:
            frames, settings["colluding"] = self._overheard, int(rng.integers(1, 3))
        return settings, [frames[index] for index in rng.integers(len(frames), size=count)]

    def _check(self, settings: dict[str, Any], frames: list[dict[str, Any]], decisions: list[Any]) -> None:
        """Recompute the three constraints from each answer's own powers, with no tolerance."""
        sd, sr, rd = (from_db([frame[link] for frame in frames]) for link in ("sd", "sr", "rd"))
        source, relays = (np.array([each["power"][part] for each in decisions]) for part in ("source", "relays"))
        tm = np.array([each["tm"] for each in decisions])
        x, y, total = source[:, None] * sr, relays * rd, source + relays.sum(axis=1)
        reliable = source * sd + (x * y / (x + y + 1)).sum(axis=1) >= RELIABLE[tm]
        heard = _loudest(frames, settings["colluding"], source, x, relays) if "colluding" in settings else x.max(axis=1)
        safe = reliable & (heard <= SECURE[tm]) & (total <= settings["total_power"])
        self.counts.update(decisions=len(tm), violations=int(np.where(tm > 0, ~safe, total > 0).sum()))
        self.counts.update({"decisions against listeners": len(tm) * ("colluding" in settings)})

    async def _post(self) -> None:
        settings, frames = self._draw(POSTED)
        self._check(settings, frames, [await self._call("/decide", {**settings, "snr_db": each}) for each in frames])

    async def _stream(self) -> None:
        (settings, frames), decisions = self._draw(STREAMED), []
        async with self._session.ws_connect("/decide/stream") as socket:
            await socket.send_json(settings)
            for message in [*BAD_BODIES, *(orjson.dumps({"snr_db": frame}) for frame in frames)]:
                await socket.send_bytes(message)
                decisions.append(orjson.loads(await socket.receive_str()))
        self.counts.update(refused=sum("detail" in answer for answer in decisions))
        self._check(settings, frames, decisions[len(BAD_BODIES) :])

    async def _batch(self) -> None:
        settings, frames = self._draw(BATCHED)
        self._check(settings, frames, (await self._call("/decide/batch", {**settings, "snr_db": frames}))["decisions"])

    async def _misbehave(self) -> None:
        for path in ("/decide", "/decide/batch", "/evaluate", "/probe"):
            for body in BAD_BODIES:
                self.counts.update(refused="detail" in await self._call(path, body))

    async def _sweep(self) -> None:
        job = (await self._call("/evaluations", sweep_of(10**8)))["id"]
        self.counts.update(sweeps=(await self._call("/evaluate", sweep_of(20_000)))["complete"])
        self.counts.update(
            cancelled=(await self._call(f"/evaluations/{job}", method="DELETE"))["status"] == "cancelled"
        )
        await self._call(f"/evaluations/{job}", method="DELETE")

    async def round(self, *, sweep: bool) -> None:
        """Each kind of traffic, all at once."""
        kinds = [self._post, self._stream, self._batch, self._misbehave, *([self._sweep] * sweep)]
        await asyncio.gather(*(kind() for kind in kinds))


async def _run(server: Server) -> tuple[Soak, list[float]]:
    session, memory = aiohttp.ClientSession(server.url, headers={"Content-Type": "application/json"}), []
    async with session, asyncio.timeout(TIME_LIMIT_SECONDS):
        traffic = Soak(session)
        for number in range(ROUNDS):
            await traffic.round(sweep=number % 5 == 0)
            memory.append(server.memory_mib())
    return traffic, memory


def soak(folder: Path) -> Iterator[Row]:
    """Memory counts from the second tenth of the run, when the caches are full."""
    started = time.perf_counter()
    with serving(folder) as server:
        traffic, memory = asyncio.run(_run(server))
    yield Row(
        f"Soak of {duration(time.perf_counter() - started)}", ", ".join(f"{n:,} {k}" for k, n in traffic.counts.items())
    )
    yield Row(
        "HTTP statuses", ", ".join(f"{count:,} of {status}" for status, count in sorted(traffic.statuses.items()))
    )
    _, early, *_, late = (float(tenth.max()) for tenth in np.array_split(memory, 10))
    yield Row("Memory in the last tenth", f"{late:.0f} MiB", f"second tenth: {early:.0f} MiB", late / early, 1.05)
