"""The results of a sweep."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from laura_engine.decisions.policy import Policy
from laura_engine.evaluation.networks import Network
from laura_engine.evaluation.statistics import Interval
from laura_engine.units import Floats

StopReason = Literal["frames", "precision"]


def efficiencies(policy: Policy) -> Floats:
    """The spectral efficiency of outage and of each mode."""
    return np.array([0.0, *(mode.rate / 2 for mode in policy.modes)])


@dataclass(frozen=True, kw_only=True)
class Point:
    """One point of a sweep. Probabilities and means are over all frames, those in outage included.

    Attributes:
        frames: how many were simulated; 0 in an analytical result, which has no intervals.
        stop_reason: `frames` or `precision`; None if analytical or still running.
        tm_probabilities: outage first.
        non_optimal_frames: those in which the search ran out of steps.
        feasibility_probabilities: analytical only: each mode's chance of being secure and reliable.
        mean_source_power, mean_relay_powers, relay_shares: with `power_statistics`.
        security_violation_probability, reliability_violation_probability: with `csi`, on the true SNRs.
        delivered_spectral_efficiency: with `csi`, from the frames that the destination decoded.
        secure_spectral_efficiency: with `csi`, from those of them that no relay could decode.
    """

    policy: Policy
    network: Network
    mean_sd_db: float
    frames: int = 0
    stop_reason: StopReason | None = None
    spectral_efficiency: float
    spectral_efficiency_ci95: Interval | None = None
    outage_probability: float
    outage_probability_ci95: Interval | None = None
    tm_probabilities: list[float]
    non_optimal_frames: int = 0
    feasibility_probabilities: list[float] | None = None
    mean_source_power: float | None = None
    mean_relay_powers: list[float] | None = None
    relay_shares: list[float] | None = None
    security_violation_probability: float | None = None
    security_violation_probability_ci95: Interval | None = None
    reliability_violation_probability: float | None = None
    reliability_violation_probability_ci95: Interval | None = None
    delivered_spectral_efficiency: float | None = None
    secure_spectral_efficiency: float | None = None
