"""Confidence intervals that stay honest when an event was never seen."""

import math
from typing import TypeAlias

import numpy as np

from laura_engine.units import Floats

Interval: TypeAlias = tuple[float, float]
_Z95 = 1.959963984540054


def probability_interval(hits: float, frames: float) -> Interval:
    """The exact 95% interval of Clopper and Pearson."""
    from scipy.special import betaincinv

    low = betaincinv(hits, frames - hits + 1, 0.025) if hits else 0.0
    high = betaincinv(hits + 1, frames - hits, 0.975) if hits < frames else 1.0
    return float(low), float(high)


def mean_interval(counts: Floats, values: Floats) -> Interval:
    """A 95% interval for the mean of `values`, each seen `counts` times.

    As in the Agresti-Coull interval, about two imaginary frames are added at either extreme, so that
    outcomes too rare to have been seen still widen it.
    """
    padded = counts.copy()
    padded[[values.argmin(), values.argmax()]] += _Z95**2 / 2
    frames = padded.sum()
    centre = padded @ values / frames
    half = _Z95 * math.sqrt(padded @ (values - centre) ** 2) / frames
    mean = np.clip(counts @ values / counts.sum(), values.min(), values.max())
    return float(np.clip(centre - half, values.min(), mean)), float(np.clip(centre + half, mean, values.max()))


def moment_interval(frames: float, mean: float, mean_square: float, extremes: Interval) -> Interval:
    """A 95% interval for a mean, with imaginary frames at the extremes as in `mean_interval`."""
    padded, (least, most) = frames + _Z95**2, extremes
    centre = (frames * mean + _Z95**2 / 2 * (least + most)) / padded
    square = (frames * mean_square + _Z95**2 / 2 * (least**2 + most**2)) / padded
    half = _Z95 * math.sqrt(max(square - centre**2, 0.0) / padded)
    return float(np.clip(centre - half, least, mean)), float(max(centre + half, mean))
