"""A measured BER curve, read on the safe side of each threshold."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from laura_engine.errors import InputError, require_number
from laura_engine.limits import BITS, GUARD, MAX_CURVE_POINTS, SNR_DB
from laura_engine.units import from_db, to_db

# No error in n bits bounds the BER by 3 / n, with 95% confidence.
_RULE_OF_THREE = 3.0


class _Envelope(NamedTuple):
    """A curve that never rises, straight in log BER over dB between its points."""

    snr_db: list[float]
    log_ber: list[float]

    def ber(self, snr: float) -> float | None:
        level = to_db(snr)
        if level is None or not self.snr_db or not self.snr_db[0] <= level <= self.snr_db[-1]:
            return None
        return math.exp(_interpolate(level, self.snr_db, self.log_ber))


def _interpolate(x: float, xs: list[float], ys: list[float]) -> float:
    """The y at the first place where the ascending xs reach x."""
    right = bisect_left(xs, x)
    if xs[right] == x:
        return ys[right]
    share = (x - xs[right - 1]) / (xs[right] - xs[right - 1])
    return ys[right - 1] + share * (ys[right] - ys[right - 1])


@dataclass(frozen=True, kw_only=True)
class BerCurve:
    """BER measured against Es/N0, interpolated in log BER over dB and never extrapolated.

    Where noise makes the curve rise, security takes the lowest BER seen so far, and reliability the highest
    still to come. A point without errors ends the secure range. It counts towards reliability only if
    `bits`, the number of bits sent at each point, is known, and then as a BER of `3 / bits`.

    >>> curve = BerCurve(snr_db=[0, 10, 20], ber=[1e-1, 1e-4, 1e-8])
    >>> round(curve.secure_snr(0.1), 6), round(curve.reliable_snr(1e-6), 6)
    (1.0, 31.622777)
    """

    snr_db: Sequence[float]
    ber: Sequence[float]
    bits: Sequence[float] | None = None

    def __post_init__(self) -> None:
        size = len(self.snr_db)
        if not 2 <= size <= MAX_CURVE_POINTS:
            raise InputError(f"Give 2 to {MAX_CURVE_POINTS} points, not {size}.", "snr_db")
        for name, bounds in (("snr_db", SNR_DB), ("ber", (0.0, 1.0)), ("bits", BITS)):
            if (values := getattr(self, name)) is None:
                continue
            if len(values) != size:
                raise InputError(f"Give one value for each of the {size} SNRs, not {len(values)}.", name)
            for index, value in enumerate(values):
                require_number(value, bounds, name, index)
            object.__setattr__(self, name, tuple(map(float, values)))

    @cached_property
    def _lower(self) -> _Envelope:
        points = sorted(zip(self.snr_db, self.ber, strict=True))
        first_clean = min((snr for snr, ber in points if ber == 0), default=math.inf)
        points = [(snr, ber) for snr, ber in points if snr < first_clean]
        logs = accumulate((math.log(ber) for _, ber in points), min)
        return _Envelope([snr for snr, _ in points], list(logs))

    @cached_property
    def _upper(self) -> _Envelope:
        bits = self.bits or [0.0] * len(self.ber)
        points: list[tuple[float, float]] = []
        for snr, ber, sent in sorted(zip(self.snr_db, self.ber, bits, strict=True)):
            if ber > 0:
                points.append((snr, ber))
            elif sent and (not points or _RULE_OF_THREE / sent < points[-1][1]):
                points.append((snr, _RULE_OF_THREE / sent))
        points.sort()
        logs = list(accumulate((math.log(ber) for _, ber in reversed(points)), max))
        return _Envelope([snr for snr, _ in points], logs[::-1])

    def lowest_ber(self, snr: float) -> float | None:
        """The BER that a relay may reach at a linear SNR; None outside the measured range."""
        return self._lower.ber(snr)

    def highest_ber(self, snr: float) -> float | None:
        """The BER that the destination may suffer at a linear SNR; None outside the measured range."""
        return self._upper.ber(snr)

    def secure_snr(self, target: float) -> float:
        """The SNR up to which the BER stays at or above the target."""
        (snr_db, log_ber), goal = self._lower, math.log(target)
        if snr_db and log_ber[-1] > goal and 0 in self.ber:
            level = snr_db[-1]
        elif snr_db and log_ber[-1] <= goal <= log_ber[0]:
            level = _interpolate(goal, log_ber[::-1], snr_db[::-1])
        else:
            raise self._out_of_range(target, "ber_target_relay")
        return float(from_db(level)) * (1 - GUARD)

    def reliable_snr(self, target: float) -> float:
        """The SNR from which the BER stays at or below the target."""
        (snr_db, log_ber), goal = self._upper, math.log(target)
        if not snr_db or not log_ber[-1] <= goal <= log_ber[0]:
            raise self._out_of_range(target, "ber_target_destination")
        return float(from_db(_interpolate(-goal, [-log for log in log_ber], snr_db))) * (1 + GUARD)

    def _out_of_range(self, target: float, setting: str) -> InputError:
        seen = [ber for ber in self.ber if ber > 0] or [0.0]
        message = (
            f"Its curve covers BER {max(seen):.3g} to {min(seen):.3g} over {min(self.snr_db):g} to "
            f"{max(self.snr_db):g} dB, which does not establish {setting} {target:g}. "
            f"Measure further, or set {setting} within that range."
        )
        if 0 in self.ber and target < min(seen):
            message += " A point without errors counts as a BER of 3 / bits, and only if `bits` is given."
        return InputError(message)
