"""Sums over frames, from which a point's statistics follow."""

import math
from typing import Any, TypeAlias

import numpy as np

from laura_engine.evaluation.points import Point, StopReason, efficiencies
from laura_engine.evaluation.statistics import mean_interval, probability_interval
from laura_engine.evaluation.sweep import Case, Sweep
from laura_engine.units import Floats

# Each sum by name, with a row a point. Counts are exact in floating point up to 9e15.
Tally: TypeAlias = dict[str, Floats]


def empty_tally(num_points: int, num_modes: int, num_relays: int, with_powers: bool) -> Tally:
    """Zeros for every sum."""
    shapes: dict[str, tuple[int, ...]] = {"modes": (num_modes + 1,), "unfinished": ()}
    if with_powers:
        shapes |= {"source_power": (), "relay_powers": (num_relays,), "relay_frames": (num_relays,)}
        shapes |= {"leaked": (), "lost": (), "delivered": (), "delivered_securely": ()}
    return {name: np.zeros((num_points, *shape)) for name, shape in shapes.items()}


def summarise(sweep: Sweep, case: Case, sums: Tally, stop_reason: StopReason | None) -> Point:
    """A point, from its row of each sum."""
    values = efficiencies(case.policy)
    counts = sums["modes"][: len(values)]
    frames = counts.sum()
    means = {name: (total / frames).tolist() for name, total in sums.items()}
    extras: dict[str, Any] = {}
    if sweep.power_statistics:
        extras["mean_source_power"] = means["source_power"]
        extras["mean_relay_powers"] = means["relay_powers"]
        extras["relay_shares"] = means["relay_frames"]
    if sweep.csi:
        extras["reliability_violation_probability"] = means["lost"]
        extras["reliability_violation_probability_ci95"] = probability_interval(float(sums["lost"]), frames)
        extras["delivered_spectral_efficiency"] = means["delivered"]
    if sweep.csi and not any(map(math.isnan, case.policy.thresholds.secure)):
        extras["security_violation_probability"] = means["leaked"]
        extras["security_violation_probability_ci95"] = probability_interval(float(sums["leaked"]), frames)
        extras["secure_spectral_efficiency"] = means["delivered_securely"]
    return Point(
        **case._asdict(),
        frames=int(frames),
        stop_reason=stop_reason,
        spectral_efficiency=float(counts @ values / frames),
        spectral_efficiency_ci95=mean_interval(counts, values),
        outage_probability=means["modes"][0],
        outage_probability_ci95=probability_interval(counts[0], frames),
        tm_probabilities=means["modes"][: len(values)],
        non_optimal_frames=int(sums["unfinished"]),
        **extras,
    )
