"""An error rate measured over SNR, read on the safe side of each threshold."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from laura_engine.errors import InputError
from laura_engine.limits import GUARD
from laura_engine.units import finite_db, from_db

# No error in n trials bounds the rate by 3 / n, with 95% confidence.
_RULE_OF_THREE = 3.0
# Rounding, or a separate run for each rate, can put a BER this many times above its block error rate, or put a BER
# this high beside a block error rate of 0.
_NOISE_RATIO, _NOISE_BER = 1.5, 1e-3


def ber_exceeds_bler(ber: Sequence[float], bler: Sequence[float]) -> bool:
    """Whether a BER clearly lies above the block error rate at the same SNR.

    Wrong bits lie in wrong blocks, so no BER after the decoder can. Such a BER was measured before it.

    >>> ber_exceeds_bler([0.16, 0.10], [1, 0.03]), ber_exceeds_bler([0.16, 1e-5], [1, 0])
    (True, False)
    """
    return any(bits > (_NOISE_RATIO * blocks if blocks else _NOISE_BER) for bits, blocks in zip(ber, bler, strict=True))


class Envelope(NamedTuple):
    """A curve that never rises, straight in log error rate over dB between its points."""

    snr_db: list[float]
    log_rate: list[float]

    def rate(self, snr: float) -> float | None:
        """The error rate at a linear SNR; None outside the measured range."""
        level = finite_db(snr)
        if level is None or not self.snr_db or not self.snr_db[0] <= level <= self.snr_db[-1]:
            return None
        return math.exp(_interpolate(level, self.snr_db, self.log_rate))


def _interpolate(x: float, xs: list[float], ys: list[float]) -> float:
    """The y at the first place where the ascending xs reach x."""
    right = bisect_left(xs, x)
    if xs[right] == x:
        return ys[right]
    share = (x - xs[right - 1]) / (xs[right] - xs[right - 1])
    return ys[right - 1] + share * (ys[right] - ys[right - 1])


class ErrorRates:
    """Bit or block error rates. `sent` counts the bits or blocks at each point, if that is known."""

    def __init__(
        self,
        kind: Literal["ber", "bler"],
        snr_db: Sequence[float],
        rates: Sequence[float],
        sent: Sequence[float] | None,
    ) -> None:
        self._kind, self._snr_db, self._rates = kind, snr_db, rates
        points = sorted(zip(snr_db, rates, sent or [0.0] * len(rates), strict=True))
        self.lower, self.upper = _lower_envelope(points), _upper_envelope(points)

    def secure_snr(self, target: float) -> float:
        """The SNR up to which the rate stays at or above the target."""
        (snr_db, log_rate), goal = self.lower, math.log(target)
        if snr_db and log_rate[-1] > goal and 0 in self._rates:
            level = snr_db[-1]
        elif snr_db and log_rate[-1] <= goal <= log_rate[0]:
            level = _interpolate(goal, log_rate[::-1], snr_db[::-1])
        else:
            raise self._out_of_range(target, f"{self._kind}_target_relay")
        return float(from_db(level)) * (1 - GUARD)

    def reliable_snr(self, target: float) -> float:
        """The SNR from which the rate stays at or below the target."""
        (snr_db, log_rate), goal = self.upper, math.log(target)
        if not snr_db or not log_rate[-1] <= goal <= log_rate[0]:
            raise self._out_of_range(target, f"{self._kind}_target_destination")
        return float(from_db(_interpolate(-goal, [-log for log in log_rate], snr_db))) * (1 + GUARD)

    def _out_of_range(self, target: float, setting: str) -> InputError:
        seen = [rate for rate in self._rates if rate > 0] or [0.0]
        name, sent = self._kind.upper(), "bits" if self._kind == "ber" else "blocks"
        message = (
            f"Its curve covers {name} {max(seen):.3g} to {min(seen):.3g} over {min(self._snr_db):g} to "
            f"{max(self._snr_db):g} dB, which does not establish {setting} {target:g}. "
            f"Measure further, or set {setting} within that range."
        )
        if 0 in self._rates and target < min(seen):
            message += f" A point without errors counts as a {name} of 3 / {sent}, and only if `{sent}` is given."
        return InputError(message)


def _lower_envelope(points: list[tuple[float, float, float]]) -> Envelope:
    first_clean = min((snr for snr, rate, _ in points if rate == 0), default=math.inf)
    seen = [(snr, rate) for snr, rate, _ in points if snr < first_clean]
    return Envelope([snr for snr, _ in seen], list(accumulate((math.log(rate) for _, rate in seen), min)))


def _upper_envelope(points: list[tuple[float, float, float]]) -> Envelope:
    known: list[tuple[float, float]] = []
    for snr, rate, sent in points:
        if rate > 0:
            known.append((snr, rate))
        elif sent and (not known or _RULE_OF_THREE / sent < known[-1][1]):
            known.append((snr, _RULE_OF_THREE / sent))
    known.sort()
    logs = list(accumulate((math.log(rate) for _, rate in reversed(known)), max))
    return Envelope([snr for snr, _ in known], logs[::-1])
