"""Confidence intervals over blocks. `tail` is the chance that the truth lies beyond one given end."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from laura_service.waveforms.links import Floats


class Estimate(NamedTuple):
    """A measured value and its interval."""

    value: float
    low: float
    high: float


def binomial(rate: float, trials: float, tail: float) -> Estimate:
    """The Clopper-Pearson interval, for counts that need not be whole."""
    hits, misses = rate * trials, (1 - rate) * trials
    low = special.betaincinv(hits, misses + 1, tail) if hits else 0.0
    high = special.betaincinv(hits + 1, misses, 1 - tail) if misses else 1.0
    return Estimate(rate, float(low), float(high))


def trials_per_block(shares: Floats, tail: float) -> float:
    """How many independent trials a block is worth, by the scatter of the blocks' shares of errors.

    This is Korn and Graubard's effective sample size. Only blocks with errors tell how large a burst is, so they are
    the degrees of freedom. The least is 1, which holds even if a block is always wholly right or wholly wrong.
    """
    rate, variance, bursts = shares.mean(), shares.var(ddof=1), np.count_nonzero(shares)
    if bursts < 2 or not np.ptp(shares):
        return 1.0
    doubt = (special.ndtri(tail) / special.stdtrit(bursts - 1, tail)) ** 2
    return max(float(rate * (1 - rate) / variance * doubt), 1.0)


def error_rate(shares: Floats, tail: float) -> Estimate:
    """A BER or BLER, from each block's share of errors."""
    return binomial(float(shares.mean()), len(shares) * trials_per_block(shares, tail), tail)


def snr_db(signal: Floats, error: Floats, tail: float) -> Estimate | None:
    """The ratio of two mean powers, from each block's. None without a signal."""
    if not signal.any():
        return None
    scatter = np.std(signal / signal.mean() - error / error.mean(), ddof=1) / math.sqrt(len(signal))
    reach = float(-special.stdtrit(len(signal) - 1, tail) * scatter) * 10 / math.log(10)
    level = 10 * math.log10(signal.mean() / error.mean())
    return Estimate(level, level - reach, level + reach)
