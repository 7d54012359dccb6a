"""The chance that one relay at power 1 adds at least a given SNR."""

import numpy as np

from laura_engine.analysis.quadrature import exponential_rule
from laura_engine.units import Floats


def tail_given_first_hop(need: Floats, x: Floats, mean_rd: float, min_bound: bool) -> Floats:
    """Pr(the relay adds at least `need`), where it hears the source at SNR `x`."""
    if min_bound:
        return np.where(x >= need, np.exp(-need / mean_rd), 0.0)
    return np.exp(-need * (x + 1) / np.maximum(x - need, 1e-100) / mean_rd)


def tail(
    need: Floats, mean_x: Floats | float, top_x: Floats | float, mean_rd: float, min_bound: bool, size: int
) -> Floats:
    """Pr(the relay hears the source below `top_x`, and adds at least `need`)."""
    x, weights = exponential_rule(mean_x, need, top_x, 1 if min_bound else size)
    return np.asarray((weights * tail_given_first_hop(need[..., None], x, mean_rd, min_bound)).sum(axis=-1))
