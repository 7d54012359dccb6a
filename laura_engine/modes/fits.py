"""The paper's two-branch fit of a BER curve."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from laura_engine.errors import require_number
from laura_engine.limits import BER_TARGET, FIT_EXPONENT, FIT_PARAMETER, GUARD

_LOG_HALF = math.log(0.5)


@dataclass(frozen=True, kw_only=True)
class BerFit:
    """BER as `0.5 exp(-p snr^q)` below the knee and `a / (1 + exp(c (snr - b)))^k` from it on.

    See Khodakarami and Lahouti, arXiv:1208.6070, section II. SNRs are linear.

    Examples:
        >>> fit = BerFit(p=2.97, q=1.05, a=1.55, b=0.62, c=41.9, k=16.81)
        >>> round(fit.secure_snr(0.1), 4), round(fit.reliable_snr(1e-6), 4)
        (0.5579, 0.6269)
    """

    p: float
    q: float
    a: float
    b: float
    c: float
    k: float

    def __post_init__(self) -> None:
        for name in "pabck":
            require_number(getattr(self, name), FIT_PARAMETER, name)
        require_number(self.q, FIT_EXPONENT, "q")

    @cached_property
    def knee(self) -> float:
        """The branches' last intersection, or else the SNR at which they are closest in log BER."""
        from scipy.optimize import brentq, minimize_scalar

        def distance(snr: Any) -> Any:
            high = math.log(self.a) - self.k * np.logaddexp(0.0, self.c * (snr - self.b))
            return high - (_LOG_HALF - self.p * snr**self.q)

        # With q > 1 the branches meet again far below any BER that matters, so the search ends there.
        end = max(self._high_inverse(BER_TARGET[0]), self.b)
        grid = np.linspace(0.0, end, 8193)
        distances = distance(grid)
        crossings = np.flatnonzero(np.diff(distances > 0))
        if crossings.size:
            return float(brentq(distance, grid[crossings[-1]], grid[crossings[-1] + 1], xtol=1e-15))
        nearest = int(np.argmin(np.abs(distances)))
        around = grid[max(nearest - 1, 0)], grid[min(nearest + 1, grid.size - 1)]
        closest = minimize_scalar(lambda snr: abs(distance(snr)), bounds=around, options={"xatol": 1e-12})
        return float(closest.x)

    def ber(self, snr: float) -> float:
        """The BER at a linear SNR."""
        if snr < self.knee:
            return 0.5 * math.exp(-self.p * snr**self.q)
        # In log space, since the denominator overflows a few dB past the knee.
        z = self.c * (snr - self.b)
        return self.a * math.exp(-self.k * (max(z, 0.0) + math.log1p(math.exp(-abs(z)))))

    lowest_ber = highest_ber = ber

    def secure_snr(self, target: float) -> float:
        """The SNR up to which the BER stays at or above the target."""
        low = self._low_inverse(target)
        return (low if low < self.knee else max(self.knee, self._high_inverse(target))) * (1 - GUARD)

    def reliable_snr(self, target: float) -> float:
        """The SNR from which the BER stays at or below the target."""
        high = self._high_inverse(target)
        return (high if high > self.knee else min(self.knee, self._low_inverse(target))) * (1 + GUARD)

    def _low_inverse(self, ber: float) -> float:
        return math.pow((_LOG_HALF - math.log(ber)) / self.p, 1 / self.q)

    def _high_inverse(self, ber: float) -> float:
        exponent = math.log(self.a / ber) / self.k
        if exponent <= 0:
            return -math.inf
        return self.b + (exponent + math.log(-math.expm1(-exponent))) / self.c
