"""The yardstick for one decision: the paper's Algorithm 1, with SciPy's SLSQP on each subset."""

from itertools import combinations

import numpy as np
from scipy.optimize import minimize

from benchmarks.frames import Frame
from laura_engine import Policy
from laura_engine.units import Floats


def _negative_snr(powers: Floats, sd: float, sr: Floats, rd: Floats) -> float:
    x, y = powers[0] * sr, powers[1:] * rd
    return -float(powers[0] * sd + np.sum(x * y / (x + y + 1)))


def algorithm_1(frame: Frame, policy: Policy) -> int:
    """The first mode, from the fastest down, in which some subset is reliable."""
    sd, sr, rd = frame[0], np.array(frame[1]), np.array(frame[2])
    total, size = len(sr) + 1.0, policy.num_cooperating or len(sr)
    budget = {"type": "ineq", "fun": lambda powers: total - powers.sum()}
    for tm in range(len(policy.modes), 0, -1):
        cap = min(policy.thresholds.secure[tm - 1] / sr.max(), total)
        source = min(cap, total / 2)
        start, bounds = [source] + [(total - source) / size] * size, [(0, cap)] + [(0, total)] * size
        best = max(
            -minimize(
                _negative_snr, start, (sd, sr[subset], rd[subset]), "SLSQP", bounds=bounds, constraints=budget
            ).fun
            for subset in map(list, combinations(range(len(sr)), size))
        )
        if best >= policy.thresholds.reliable[tm - 1]:
            return tm
    return 0
