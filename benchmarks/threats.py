"""Decisions against listeners, and with jamming."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.frames import overheard_frames, paper_frames
from benchmarks.measuring import Row, duration, in_turns, timed
from benchmarks.slsqp import algorithm_1
from laura_engine import Policy, decide, warm_up


def against_listeners(_: Path) -> Iterator[Row]:
    """Overhearing on the paper's network at 10 dB, and on a line of 16 with colluding pairs."""
    warm_up()
    policy, plain = Policy(num_cooperating=3), paper_frames(45)
    [slsqp] = in_turns(lambda: timed(lambda: [algorithm_1(frame, policy) for frame in plain]) / len(plain), rounds=3)
    crowd = Policy(num_cooperating=4, colluding=2)
    for work, each, frames, goal in (
        ("Overhearing, 3 of 5", policy, overheard_frames(20_000), 0.02),
        ("Overhearing and colluding pairs, 4 of 16", crowd, overheard_frames(1000, 16), None),
    ):
        proven = sum(decide(*frame, each, rr=rr).optimal for frame, rr in frames)
        median, tail = np.quantile([timed(partial(decide, *frame, each, rr=rr)) for frame, rr in frames], [0.5, 0.99])
        measured = f"{duration(tail)} (median {duration(median)}), {proven:,} of {len(frames):,} proved optimal"
        yield Row(f"{work}, 99th percentile", measured, f"SLSQP, no listeners: {duration(slsqp)}", tail / slsqp, goal)


def with_jamming(_: Path) -> Iterator[Row]:
    """The same frames with and without, against any decoder, where jamming is nearly always used."""
    warm_up()
    frames = paper_frames(4500)

    def mean_seconds(policy: Policy) -> float:
        return timed(lambda: [decide(*frame, policy) for frame in frames]) / len(frames)

    policies = (Policy(num_cooperating=3, jamming=True, listener_decoder="any"), Policy(num_cooperating=3))
    jammed, plain = in_turns(*(partial(mean_seconds, policy) for policy in policies))
    yield Row("A decision with jamming, 3 of 5", duration(jammed), f"a plain one: {duration(plain)}", jammed / plain, 5)
