"""LAURA3-CPR with any number of cooperating relays."""

import numpy as np

from laura_engine.analysis.quadrature import below, strongest_rule, unit_rule
from laura_engine.analysis.relay_tails import tail, tail_given_first_hop
from laura_engine.analysis.setting import Setting
from laura_engine.units import Floats

_STRONGEST_NODES, _SR_NODES, _CELL_NODES = 20, 10, 4
_CELLS = 384
# The FFT wraps sums past its length around. Damping each cell, and undoing it after, shrinks them this much.
_WRAP = 1e-8


def feasibility(setting: Setting) -> Floats:
    """Each mode's chance of being secure and reliable."""
    thresholds = zip(setting.secure, setting.reliable, strict=True)
    return np.array([_feasible(setting, secure, reliable) for secure, reliable in thresholds])


def _feasible(setting: Setting, secure: float, reliable: float) -> float:
    """Given the highest sr and which relay has it, the terms of snr_eq are independent: convolve them."""
    most = min(setting.total_power - setting.num_cooperating, setting.max_source)
    peak, mass, strongest = strongest_rule(setting.sr, (secure / most, reliable / most), _STRONGEST_NODES)
    peak = peak[:, None]
    source = np.minimum(secure / peak, most)
    chosen = np.argsort(-setting.sr, kind="stable")[: setting.num_cooperating]

    # Each term goes on a lattice up to the threshold. Taking the masses from the tail's average over each
    # cell keeps the term's mean, which matters for the jump where a relay's first hop bounds it.
    num_cells = max(_CELLS, 16 * len(chosen))
    step, length = reliable / num_cells, 2 * num_cells
    starts = step * np.arange(num_cells + 1)
    damping = _WRAP ** (np.arange(num_cells + 1) / length)
    within = np.clip(source * peak - starts, 0.0, step)

    def transform(cell_tails: Floats) -> np.ndarray:
        return np.fft.rfft(-np.diff(cell_tails, prepend=1.0) * damping, length)

    direct = source * setting.sd
    none_at_peak = transform(np.exp(-starts / direct) * below(step, direct) * direct / step)
    one_at_peak = none_at_peak * (1 - strongest[chosen].sum(axis=0))[:, None]
    nodes, weights = unit_rule(_CELL_NODES)
    for relay in chosen:
        mean_sr, mean_rd = setting.sr[relay], setting.rd[relay]
        weaker = tail(starts + within / 2, source * mean_sr, source * peak, mean_rd, setting.min_bound, _SR_NODES)
        needs = starts[:, None] + within[..., None] * nodes
        at_peak = tail_given_first_hop(needs, (source * peak)[..., None], mean_rd, setting.min_bound) @ weights
        as_weaker = transform(weaker / below(peak, mean_sr) * within / step)
        as_peak = transform(at_peak * within / step) * strongest[relay][:, None]
        none_at_peak, one_at_peak = none_at_peak * as_weaker, one_at_peak * as_weaker + none_at_peak * as_peak

    lattice = np.fft.irfft(one_at_peak, length)[:, : num_cells + 1] / damping
    return float(mass @ (1 - lattice[:, :-1].sum(axis=1) - lattice[:, -1] / 2))
