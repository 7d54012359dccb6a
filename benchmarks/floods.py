"""The costliest requests that are known, by kind."""

import gzip
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import orjson

from benchmarks.frames import SETTINGS, in_db, paper_frames
from laura_service.limits import BATCH_BODY_BYTES, BATCH_FRAMES, BODY_BYTES, ORDINARY_BYTES

STREAM, JOBS = "/decide/stream", "/evaluations"
_SMALL = in_db(paper_frames(5)[4])


class Flood(NamedTuple):
    """Requests to send in a loop, each made from its number. On the stream, the first is the settings.

    `goal` is the most that the 99th percentile of `/decide` may take beside them, in its idle medians.
    """

    path: str
    body: Callable[[int], bytes] | None
    status: int = 200
    goal: float = 40


def _same(body: Any) -> Callable[[int], bytes]:
    data = body if isinstance(body, bytes) else orjson.dumps(body)
    return lambda _: data


def _changing(body: Callable[[float], Any]) -> Callable[[int], bytes]:
    """The body gets a factor just over 1 that is new each time, so that no cache helps."""
    return lambda number: orjson.dumps(body(1 + number * 1e-9))


def crowd(num_relays: int, *, overhearing: bool = False) -> dict[str, Any]:
    """A frame in which no relay beats another on both hops."""
    rng = np.random.default_rng(1)
    sr, rd = np.sort(rng.uniform(0, 20, (2, num_relays))).round(2)
    between = {"rr": rng.uniform(0, 20, (num_relays, num_relays)).round(2).tolist()} if overhearing else {}
    return {"sd": -10, "sr": sr.tolist(), "rd": rd[::-1].tolist(), **between}


def _fits(count: int, factor: float) -> list[dict[str, Any]]:
    fit = {"p": 2.97 * factor, "q": 1.05, "a": 1.55, "b": 0.62, "c": 41.9, "k": 16.81}
    return [{"rate": 0.1 * (1 + mode), "fit": fit} for mode in range(count)]


def _curves(factor: float) -> list[dict[str, Any]]:
    curve = {"snr_db": (np.arange(64) / 2 * factor).tolist(), "ber": np.geomspace(0.4, 1e-9, 64).tolist()}
    return [{"rate": 0.1 * (1 + mode), "curve": curve} for mode in range(64)]


def _unknown_keys(count: int) -> dict[str, int]:
    return {f"k{number:06}": 0 for number in range(count)}


def floods() -> dict[str, Flood]:
    """By their names in the report."""
    hard = {"num_cooperating": 6}
    hard_frame, heard, colluding = crowd(12, overhearing=True), crowd(128, overhearing=True), crowd(45)
    sent = {"tm": 1, "power": {"source": 1, "relays": [1] * 45}}
    sweep = {**SETTINGS, "mean_sd_db": list(range(9)), "frames": 1}
    trace = gzip.compress(b"sd,a,b,c,d\n" + b"3.25,4.5,6.1,20.2,12.7\n" * 200_000)
    settings, message = _same(hard), _same({"snr_db": hard_frame})
    wide = [crowd(64)] * min(BATCH_FRAMES, BATCH_BODY_BYTES // (len(orjson.dumps(crowd(64))) + 2))
    return {
        "frames that need a long search": Flood("/decide", _same({**hard, "snr_db": hard_frame}), goal=10),
        "the same on the stream": Flood(STREAM, lambda number: (message if number else settings)(number)),
        "128 relays with ever new limits": Flood(
            "/decide", _changing(lambda x: {"num_cooperating": 39, "max_relay_power": x, "snr_db": crowd(128)})
        ),
        "128 relays that overhear": Flood("/decide", _same({"snr_db": heard})),
        "990 coalitions": Flood(
            "/decide", _changing(lambda x: {"colluding": 2, "total_power": x, "snr_db": colluding})
        ),
        "`/audit` of 990 coalitions": Flood("/audit", _same({"colluding": 2, "snr_db": colluding, **sent})),
        "`/probe` of 990 coalitions": Flood(
            "/probe", _same({"scheme": "LAURA2-CPR", "colluding": 2, "snr_db": {"sr": colluding["sr"]}})
        ),
        "ever new fits": Flood("/decide", _changing(lambda x: {"modes": _fits(40, x), "snr_db": _SMALL})),
        "ever new curves": Flood("/decide", _changing(lambda x: {"modes": _curves(x), "snr_db": _SMALL})),
        "a small body of unknown keys": Flood("/decide", _same(_unknown_keys(ORDINARY_BYTES // 13)), 422),
        "1 MiB of unknown keys": Flood("/decide", _same(_unknown_keys(BODY_BYTES // 13)), 422),
        "1 MiB of numbers": Flood("/decide", _same({"snr_db": {"sr": [1] * (BODY_BYTES // 2 - 20)}}), 422),
        "batches of 8 MiB": Flood("/decide/batch", _same({"scheme": "LAURA2-CP", "snr_db": wide}), goal=10),
        "batches of hard frames": Flood("/decide/batch", _same({**hard, "snr_db": [hard_frame] * 30})),
        "replays": Flood("/replay?sd=sd&sr=a,b&rd=c,d&unit=db", _same(trace), goal=10),
        "sweeps": Flood("/evaluate", _same({**sweep, "frames": 1_000_000}), goal=10),
        "a stream of tiny jobs": Flood(JOBS, _same({**sweep, "mean_sd_db": list(range(32))}), 202, goal=10),
        "`/evaluate` of 9 points and one frame": Flood("/evaluate", _same(sweep)),
        "`/evaluate` of 2,000 points": Flood(
            "/evaluate", _same({**sweep, "mean_sd_db": [n / 99 for n in range(2000)]})
        ),
        "`/evaluate` as a plot": Flood("/evaluate?format=png", _same(sweep)),
        "`/modes` with ever new targets": Flood("/modes?table=nr-table-1&ber_target_relay=0.1{number:08}", None),
    }
