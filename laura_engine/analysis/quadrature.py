"""Quadrature over exponential SNRs.

Nodes are placed by quantile, so a rule fits every scale of mean, and the ranges end where integrands bend.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from laura_engine.units import Floats


@cache
def unit_rule(size: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(size)
    return (nodes + 1) / 2, weights / 2


def below(limit: Floats | float, mean: Floats | float) -> Floats:
    """The chance that an exponential SNR lies below a limit."""
    return np.asarray(-np.expm1(-limit / mean))


def exponential_rule(
    mean: Floats | float, low: Floats | float, high: Floats | float, size: int
) -> tuple[Floats, Floats]:
    """Nodes along a new last axis for an exponential SNR in (low, high); the weights sum to its chance."""
    nodes, weights = unit_rule(size)
    scale, start, end = (np.asarray(value)[..., None] for value in (mean, low, high))
    share = below(np.maximum(end - start, 0.0), scale)
    return start - scale * np.log1p(-share * nodes), np.exp(-start / scale) * share * weights


def strongest_rule(means: Floats, bends: Iterable[float], size: int) -> tuple[Floats, Floats, Floats]:
    """Nodes and weights for the highest of independent exponential SNRs, in pieces between the bends.

    The third array, shape (relays, nodes), is the chance that each relay is the one that attains it.
    """
    edges = np.unique([0.0, 1.0, *(below(bend, means).prod() for bend in bends)])
    nodes, weights = unit_rule(size)
    widths = np.diff(edges)[:, None]
    quantiles, mass = (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()
    quantiles, mass = quantiles[mass > 1e-12], mass[mass > 1e-12]

    low, high = np.full_like(quantiles, 1e-20 * means.max()), np.full_like(quantiles, 50 * means.max())
    for _ in range(60):
        middle = np.sqrt(low * high)
        short = below(middle, means[:, None]).prod(axis=0) < quantiles
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    hazard = np.exp(-high / means[:, None]) / means[:, None] / below(high, means[:, None])
    return high, mass, hazard / hazard.sum(axis=0)
