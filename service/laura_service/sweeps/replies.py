"""Answers about sweeps and jobs."""

from typing import Annotated, Literal

from pydantic import Field

from laura_engine.internal import StopReason
from laura_service.http.schemas import Reply
from laura_service.sweeps.requests import EvaluateRequest

Interval = Annotated[list[float], Field(min_length=2, max_length=2)]
JobStatus = Literal["queued", "running", "done", "failed", "cancelled"]


class SweepPoint(Reply):
    """One combination. Probabilities and means are over all frames, those in outage included."""

    scheme: str
    """The scheme."""
    num_cooperating: int
    """How many relays may forward."""
    total_power: float
    """The power budget, in multiples of the nominal power."""
    relay_distance: float | None
    """The line's x, in source-destination distances. Null for other networks."""
    mean_sd_db: float
    """The direct link's mean SNR, in dB."""
    frames: int
    """How many frames were simulated. 0 if analytical."""
    stop_reason: StopReason | None
    """`frames` at the cap, `precision` at the target width. Null if analytical, or not finished."""
    spectral_efficiency: float
    """The mean, in bit/s/Hz."""
    spectral_efficiency_ci95: Interval | None
    """Its 95% interval, in bit/s/Hz. Null if analytical."""
    outage_probability: float
    """The share of frames with no feasible mode."""
    outage_probability_ci95: Interval | None
    """Its exact 95% interval. Null if analytical."""
    tm_probabilities: list[float]
    """The share of frames in outage, then in each mode."""
    non_optimal_frames: int
    """How many frames' searches ran out of steps."""
    feasibility_probabilities: list[float] | None = None
    """Analytical only: each mode's probability of being secure and reliable."""
    mean_source_power: float | None = None
    """With `power_statistics`: in multiples of the nominal power."""
    mean_relay_powers: list[float] | None = None
    """With `power_statistics`: one a relay, in multiples of the nominal power."""
    relay_shares: list[float] | None = None
    """With `power_statistics`: the share of frames in which each relay forwards."""
    security_violation_probability: float | None = None
    """With `csi`: the share of frames in which an untrusted relay was really above the secure threshold."""
    security_violation_probability_ci95: Interval | None = None
    """Its exact 95% interval."""
    reliability_violation_probability: float | None = None
    """With `csi`: the share of frames that were sent and really fell below the reliable threshold."""
    reliability_violation_probability_ci95: Interval | None = None
    """Its exact 95% interval."""
    delivered_spectral_efficiency: float | None = None
    """With `csi`: from the frames that were really reliable, in bit/s/Hz."""
    secure_spectral_efficiency: float | None = None
    """With `csi`: from the frames that were really reliable and secure, in bit/s/Hz."""


class EvaluateResponse(Reply):
    """A sweep's results."""

    version: str
    """The version of LAURA that computed them."""
    seed: int
    """The seed used."""
    complete: bool
    """False for the results so far of a job that has not finished."""
    settings: EvaluateRequest
    """The request with every default filled in. Posting it again gives the same points."""
    points: list[SweepPoint]
    """By scheme, then number cooperating, total power, relay distance and mean SNR."""


class Job(Reply):
    """A sweep that runs in the background."""

    id: str
    """The job's name in its URLs."""
    status: JobStatus
    """Jobs run one at a time, oldest first."""
    progress: float
    """From 0 to 1."""
    created_at: str
    """When it was accepted, in ISO 8601 and UTC."""
    schemes: list[str]
    """The schemes that it sweeps."""
    num_points: int
    """How many points it has."""
    error: str | None
    """Why it failed, or why it is held up."""


class JobList(Reply):
    """Stored jobs."""

    evaluations: list[Job]
    """Newest first."""
