"""Answers about the server itself."""

from typing import Literal

from laura_service.http.schemas import Reply
from laura_service.schemas.modes import ModeLabel


class Health(Reply):
    """The server is warm."""

    status: Literal["ok"]
    """Always `ok`."""
    version: str
    """The version of LAURA."""


class SchemeInfo(Reply):
    """A selection rule and a power rule."""

    name: str
    """The value for `scheme`."""
    selection: Literal["best_subset", "highest_sr", "highest_mean_sr"]
    """How the cooperating relays are picked."""
    power_rule: Literal["adaptive", "constant_relays", "constant"]
    """Which powers adapt: all, the source's, or none."""
    in_paper: bool
    """Whether the paper studies it."""
    csi: list[str]
    """The measurements that it needs."""
    accepts_equivalent: bool
    """Whether soundings at the destination can stand in for `sd` and `rd`."""


class SchemeList(Reply):
    """The nine schemes."""

    schemes: list[SchemeInfo]
    """By power rule, then selection rule."""


class ModeInfo(ModeLabel):
    """A mode and its thresholds."""

    tm: int
    """Its number."""
    spectral_efficiency: float
    """Half its rate, in bit/s/Hz."""
    secure_snr_db: float
    """Up to this SNR, in dB, a relay's BER stays at or above its target."""
    reliable_snr_db: float
    """From this SNR, in dB, the destination's BER stays at or below its target."""
    secure_snr_linear: float
    """The secure threshold, linear."""
    reliable_snr_linear: float
    """The reliable threshold, linear."""


class ModeList(Reply):
    """The server's mode table."""

    ber_target_relay: float
    """The BER that the secure thresholds stand for."""
    ber_target_destination: float
    """The BER that the reliable thresholds stand for."""
    modes: list[ModeInfo]
    """From slowest to fastest."""
