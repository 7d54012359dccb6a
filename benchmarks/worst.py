"""The slowest frames that a seeded search can find within the limits."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.frames import SETTINGS, in_db, paper_frames
from benchmarks.measuring import Row, duration, in_turns, timed
from laura_engine import Decision, Policy, decide, from_db, warm_up
from laura_engine.units import Floats
from tools.processes import serving

NUM_GENES, DRAWS, CLIMBS = 16, 150, 150
KINDS = ("amplifier limits", "listeners", "jamming", "power steps")


def _arguments(kind: str, genes: Floats) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """A frame and its policy, from numbers between 0 and 1. Its relays trade one hop against the other and a limit."""
    size, share, first, second, slope, noise, limit, tilt, direct, total, thrift, table, security, crowd, loud, step = (
        genes
    )
    rng, n = np.random.default_rng(1), int(8 + 120.9 * size)
    settings: dict[str, Any] = {"objective": "min_power" if thrift > 0.7 else "max_snr"}
    more: dict[str, Any] = {}
    if kind == "listeners":
        settings["colluding"], n = (1, n) if crowd < 0.5 else (2, min(n, 40))
        more["rr"] = from_db(rng.normal(40 * loud - 20, 8, (n, n)))
    spread, jitter = rng.uniform(-8, 8, n), rng.normal(0, 10 ** (3.5 * noise - 3), (2, n))
    sr, rd = 25 * first - 10 + spread, 40 * second - 20 - 1.5 * slope * spread + jitter[0]
    policy = Policy(
        num_cooperating=1 + int(share * (n - 1)),
        total_power=n * (0.2 + 2 * total),
        max_relay_power=from_db(8 * limit - 4 + (tilt - 0.5) * spread + jitter[1]).tolist(),
        modes="nr-table-1" if table > 0.5 else "paper",
        enforce_security=kind in ("listeners", "jamming") or security > 0.5,
        jamming=kind == "jamming",
        power_step_db=0.1 + 3 * step if kind == "power steps" else None,
        **settings,
    )
    return (from_db(40 * direct - 25), from_db(sr), from_db(rd), policy), more


def _run(kind: str, genes: Floats) -> tuple[float, Decision]:
    """The processor time of a controller's second such frame, which no other program can lengthen."""
    arguments, more = _arguments(kind, genes)
    decide(*arguments, **more)
    started = time.thread_time()
    decision = decide(*arguments, **more)
    return time.thread_time() - started, decision


def worst_frames(folder: Path) -> Iterator[Row]:
    """Random frames of each kind, then a climb from the slowest."""
    warm_up()
    body = {**SETTINGS, "snr_db": in_db(paper_frames(1)[0])}
    with serving(folder) as server:
        [small] = in_turns(partial(timed, partial(server.client.post, "/decide", json=body)), rounds=1000)
    for kind in KINDS:
        rng = np.random.default_rng(2)
        drawn = rng.random((DRAWS, NUM_GENES))
        seconds, decisions = zip(*(_run(kind, genes) for genes in drawn), strict=True)
        slowest, worst = max(seconds), drawn[np.argmax(seconds)]
        for _ in range(CLIMBS):
            genes = np.clip(worst + rng.normal(0, 0.15, NUM_GENES) * (rng.random(NUM_GENES) < 0.3), 0, 1)
            if (taken := _run(kind, genes)[0]) > slowest:
                slowest, worst = taken, genes
        slowest = float(np.median([_run(kind, worst)[0] for _ in range(5)]))
        proven = sum(decision.optimal for decision in decisions)
        measured = f"{duration(slowest)}; {proven} of {DRAWS} random ones proved optimal"
        yield Row(
            f"The worst frame with {kind}", measured, f"a small `/decide`: {duration(small)}", slowest / small, 100
        )
