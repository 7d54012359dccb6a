"""Transmission modes, and their thresholds for a pair of BER targets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from laura_engine.errors import InputError, require_number
from laura_engine.limits import BER_TARGET, MAX_MODES, RATE, SNR_DB
from laura_engine.modes.curves import BerCurve
from laura_engine.modes.fits import BerFit
from laura_engine.units import from_db

BER_TARGET_RELAY = 0.1
BER_TARGET_DESTINATION = 1e-6


@dataclass(frozen=True, kw_only=True)
class FixedThresholds:
    """A mode known only by its two thresholds, and the BER targets that they stand for."""

    secure_snr_db: float
    reliable_snr_db: float
    ber_target_relay: float = BER_TARGET_RELAY
    ber_target_destination: float = BER_TARGET_DESTINATION

    def __post_init__(self) -> None:
        require_number(self.secure_snr_db, SNR_DB, "secure_snr_db")
        require_number(self.reliable_snr_db, SNR_DB, "reliable_snr_db")
        _check_targets(self.ber_target_relay, self.ber_target_destination)
        if self.secure_snr_db > self.reliable_snr_db:
            raise InputError(
                "A relay would count as secure at an SNR that the destination can decode. "
                "Put secure_snr_db at or below reliable_snr_db.",
                "secure_snr_db",
            )

    def lowest_ber(self, snr: float) -> None:
        """Two thresholds predict no BER."""

    highest_ber = lowest_ber

    def secure_snr(self, target: float) -> float:
        """The linear secure threshold, if it stands for this target."""
        return self._stated(self.secure_snr_db, "ber_target_relay", target)

    def reliable_snr(self, target: float) -> float:
        """The linear reliable threshold, if it stands for this target."""
        return self._stated(self.reliable_snr_db, "ber_target_destination", target)

    def _stated(self, level_db: float, setting: str, target: float) -> float:
        if target != (own := getattr(self, setting)):
            raise InputError(
                f"Its fixed thresholds stand for {setting} {own:g} and cannot follow {target:g}. "
                f"Give a fit or a curve, or thresholds that state this {setting}."
            )
        return float(from_db(level_db))


@dataclass(frozen=True, kw_only=True)
class Mode:
    """A modulation and code: its `rate` in information bits a symbol, and how its BER falls with SNR."""

    rate: float
    performance: BerFit | BerCurve | FixedThresholds
    name: str | None = None
    modulation: str | None = None
    code_rate: str | None = None

    def __post_init__(self) -> None:
        require_number(self.rate, RATE, "rate")


class Thresholds(NamedTuple):
    """Linear SNRs, one a mode. `secure` is NaN where security is off and the mode cannot tell."""

    secure: tuple[float, ...]
    reliable: tuple[float, ...]


def _paper_mode(modulation: str, code_rate: str, rate: float, *fit: float) -> Mode:
    performance = BerFit(**dict(zip("pqabck", fit, strict=True)))
    return Mode(rate=rate, performance=performance, modulation=modulation, code_rate=code_rate)


# DVB-S2 LDPC codes, as fitted in table II of arXiv:1208.6070.
BUILT_IN_MODES = (
    _paper_mode("BPSK", "1/2", 0.5, 2.97, 1.05, 1.55, 0.62, 41.9, 16.81),
    _paper_mode("4-QAM", "1/2", 1.0, 1.17, 0.68, 0.13, 1.43, 34.90, 104.70),
    _paper_mode("8-QAM", "1/2", 1.5, 0.80, 0.54, 0.14, 3.48, 20.03, 48.83),
    _paper_mode("8-QAM", "2/3", 2.0, 0.65, 0.59, 0.12, 6.19, 3.52, 75.99),
    _paper_mode("16-QAM", "3/4", 3.0, 0.46, 0.67, 0.06, 10.37, 5.13, 6.77),
    _paper_mode("32-QAM", "4/5", 4.0, 0.38, 0.58, 0.07, 24.09, 2.21, 6.50),
)


def _check_targets(relay: float, destination: float) -> None:
    require_number(relay, BER_TARGET, "ber_target_relay")
    require_number(destination, BER_TARGET, "ber_target_destination")
    if destination >= relay:
        raise InputError(f"Give a target below ber_target_relay, {relay:g}.", "ber_target_destination")


def check_table(modes: Sequence[Mode]) -> None:
    """Refuse a table that is empty or too long."""
    if not 1 <= len(modes) <= MAX_MODES:
        raise InputError(f"Give 1 to {MAX_MODES} modes, not {len(modes)}.", "modes")


class Ladder(NamedTuple):
    """The order in which a table's modes are preferred.

    Attributes:
        steps: the allowed modes' numbers, from slowest to fastest. Of equal rates, the earlier mode stands higher.
        above: for outage and each mode, the number of the next faster allowed mode, or 0.
    """

    steps: tuple[int, ...]
    above: tuple[int, ...]


def make_ladder(modes: Sequence[Mode], max_tm: int | None) -> Ladder:
    """The ladder of the modes up to number `max_tm`."""
    rates = [0.0, *(mode.rate for mode in modes)]
    steps = sorted(range(1, len(rates))[:max_tm], key=lambda tm: (rates[tm], -tm))
    rising = sorted(steps, key=lambda tm: (rates[tm], tm))
    return Ladder(tuple(steps), tuple(next((tm for tm in rising if rates[tm] > rate), 0) for rate in rates))


@lru_cache(maxsize=64)
def thresholds(modes: tuple[Mode, ...], relay: float, destination: float, security: bool) -> Thresholds:
    """Each mode's thresholds at the relays' and the destination's BER target, worked out once a table."""
    _check_targets(relay, destination)
    check_table(modes)
    pairs = []
    for index, mode in enumerate(modes):
        try:
            pairs.append((_secure_snr(mode, relay, security), _reliable_snr(mode, destination)))
        except InputError as error:
            label = f"Mode {index + 1}" + (f" ({mode.name})" if mode.name else "")
            raise InputError(f"{label}: {error.message}", "modes", index) from None
    return Thresholds(*zip(*pairs, strict=True))


def _secure_snr(mode: Mode, target: float, required: bool) -> float:
    try:
        return _plausible(mode.performance.secure_snr(target))
    except InputError:
        if required:
            raise
        return math.nan


def _reliable_snr(mode: Mode, target: float) -> float:
    return _plausible(mode.performance.reliable_snr(target))


def _plausible(snr: float) -> float:
    if not 1e-16 < snr < 1e16:
        raise InputError("A threshold lies outside -150 to 150 dB. Check the mode and the BER targets.")
    return snr
