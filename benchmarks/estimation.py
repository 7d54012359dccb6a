"""Deciding on estimated SNRs: what the confidence bound costs in time, and in efficiency beside margins."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.frames import overheard_frames, paper_frames
from benchmarks.measuring import Row, duration, in_turns, timed
from laura_engine import CsiError, Estimation, Policy, Sweep, decide, simulate, warm_up

PILOTS, LEAK_PROBABILITY = 64, 0.001
RAW = Policy(num_cooperating=3, modes="nr-table-1")


def _bounded(policy: Policy, noise_samples: int | None = None) -> Policy:
    estimation = Estimation(pilots=PILOTS, noise_samples=noise_samples)
    return replace(policy, estimation=estimation, leak_probability=LEAK_PROBABILITY)


def _mean_seconds(policy: Policy, frames: Sequence[tuple[Any, Any]]) -> float:
    return timed(lambda: [decide(sd, sr, rd, policy, rr=rr) for (sd, sr, rd), rr in frames]) / len(frames)


def cost_of_a_decision(_: Path) -> Iterator[Row]:
    """The same frames with and without estimation."""
    warm_up()
    plain = [(frame, None) for frame in paper_frames(4500)]
    for work, frames in (("3 of 5", plain), ("against overhearing", overheard_frames(1000))):
        bounded, raw = in_turns(*(partial(_mean_seconds, policy, frames) for policy in (_bounded(RAW), RAW)))
        yield Row(
            f"A decision with estimation, {work}", duration(bounded), f"without: {duration(raw)}", bounded / raw, 1.5
        )


def leaks_and_efficiency(_: Path) -> Iterator[Row]:
    """The paper's network at 10 dB, a million frames a row."""
    for noise_samples in (PILOTS - 1, 4096):
        policies = {
            "the estimates as they are": RAW,
            **{f"margin_db {margin}": replace(RAW, margin_db=margin) for margin in (1, 1.5)},
            f"the bound at {LEAK_PROBABILITY}": _bounded(RAW, noise_samples),
        }
        csi = CsiError(pilots=PILOTS, noise_samples=noise_samples)
        points = simulate(Sweep(policies=list(policies.values()), mean_sd_db=[10], frames=10**6, seed=1, csi=csi))
        for name, point in zip(policies, points, strict=True):
            leaked, lost = point.security_violation_probability, point.reliability_violation_probability
            measured = f"{leaked:.3%} leak, {lost:.1%} are lost, {point.spectral_efficiency:.3f} bit/s/Hz"
            yield Row(f"{noise_samples} noise samples, {name}", measured)
