"""LAURA1 with one cooperating relay."""

import numpy as np

from laura_engine.analysis.quadrature import below, exponential_rule, strongest_rule
from laura_engine.analysis.setting import Setting
from laura_engine.units import Floats

_STRONGEST_NODES, _SD_NODES, _SR_NODES = 32, 24, 24


def feasibility(setting: Setting) -> Floats:
    """Each mode's chance of being secure and reliable."""
    thresholds = zip(setting.secure, setting.reliable, strict=True)
    return np.array([_feasible(setting, secure, reliable) for secure, reliable in thresholds])


def _feasible(setting: Setting, secure: float, reliable: float) -> float:
    """Given sd, the highest sr and which relay has it, the relays fail independently."""
    total, most = setting.total_power, min(setting.total_power, setting.max_source)
    peak, mass, strongest = strongest_rule(setting.sr, (secure / most, reliable / most), _STRONGEST_NODES)
    top = np.minimum(secure / peak, most)
    # Above this sd no relay is needed; more than the highest sr below it, none can help enough.
    ample = reliable / top
    sd, sd_mass = exponential_rule(setting.sd, np.maximum(ample - peak, 0.0), ample, _SD_NODES)
    peak, top = peak[:, None], top[:, None]
    least_rd_at_peak = _least_rd(sd, peak, top, total, reliable)

    all_fail, all_fail_with_peak = np.ones_like(sd), np.zeros_like(sd)
    for mean_sr, mean_rd, chance in zip(setting.sr, setting.rd, strongest, strict=True):
        sr, sr_mass = exponential_rule(mean_sr, ample[:, None] - sd, peak, _SR_NODES)
        least_rd = _least_rd(sd[..., None], sr, top[..., None], total, reliable)
        fails = 1 - (sr_mass * np.exp(-least_rd / mean_rd)).sum(axis=-1) / below(peak, mean_sr)
        fails_at_peak = chance[:, None] * below(least_rd_at_peak, mean_rd)
        all_fail, all_fail_with_peak = all_fail * fails, all_fail_with_peak * fails + all_fail * fails_at_peak
    return float(mass @ (np.exp(-ample / setting.sd) + (sd_mass * (1 - all_fail_with_peak)).sum(axis=-1)))


def _least_rd(sd: Floats, sr: Floats, top: Floats, total: float, reliable: float) -> Floats:
    """The weakest rd with which some source power s up to `top` reaches the threshold R.

    That is the minimum of (R - s sd)(s sr + 1) / ((s (sd + sr) - R)(total - s)). It lies at `top` or at a root
    of a quadratic, taken in the form that survives a vanishing leading coefficient.
    """
    n2, n1, n0 = -sd * sr, reliable * sr - sd, reliable
    d2, d1, d0 = -(sd + sr), (sd + sr) * total + reliable, -reliable * total
    a, half_b, c = n2 * d1 - n1 * d2, n2 * d0 - n0 * d2, n1 * d0 - n0 * d1
    least = np.full(np.broadcast_shapes(sd.shape, sr.shape), np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        q = -half_b - np.copysign(np.sqrt(half_b**2 - a * c), half_b)
        for root in (q / a, c / q, top):
            s = np.minimum(root, top)
            surplus = s * (sd + sr) - reliable
            needed = np.maximum(reliable - s * sd, 0.0) * (s * sr + 1) / (surplus * (total - s))
            least = np.fmin(least, np.where(surplus > 0, needed, np.inf))
    return least
