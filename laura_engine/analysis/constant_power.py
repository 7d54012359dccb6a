"""LAURA1-CP with one cooperating relay."""

import numpy as np

from laura_engine.analysis.quadrature import below, exponential_rule
from laura_engine.analysis.relay_tails import tail
from laura_engine.analysis.setting import Setting
from laura_engine.units import Floats

_NODES = 48


def probabilities(setting: Setting) -> tuple[Floats, Floats]:
    """Each mode's chance of being feasible, and the exact chance of outage and of each mode.

    The thresholds cut the plane of the highest sr and the best snr_eq into cells, each with one decision.
    """
    quiet, quiet_rank = np.unique(setting.secure, return_inverse=True)
    strong, strong_rank = np.unique(setting.reliable, return_inverse=True)
    joint = np.zeros((len(quiet) + 1, len(strong) + 1))
    for row, secure in enumerate(quiet, 1):
        joint[row, :-1] = _secure_and_reliable(setting, secure, strong)
    cells = np.maximum(-np.diff(np.diff(joint, axis=0), axis=1), 0.0)

    tm = np.zeros(cells.shape, int)
    for mode, (row, column) in enumerate(zip(quiet_rank, strong_rank, strict=True), 1):
        tm[: row + 1, column:] = mode
    chances = np.bincount(tm.ravel(), cells.ravel(), len(setting.secure) + 1).astype(np.float64)
    chances /= max(chances[1:].sum(), 1.0)
    chances[0] = max(1 - chances[1:].sum(), 0.0)
    return joint[quiet_rank + 1, strong_rank], chances


def _secure_and_reliable(setting: Setting, secure: float, reliable: Floats) -> Floats:
    """Pr(every sr <= secure, and some relay's snr_eq >= reliable), for each of the latter."""
    sd, sd_mass = exponential_rule(setting.sd, np.maximum(reliable - secure, 0.0), reliable, _NODES)
    need = np.maximum(reliable[:, None] - sd, 0.0)
    all_quiet, all_quiet_and_failing = below(secure, setting.sr).prod(), np.ones_like(sd)
    for mean_sr, mean_rd in zip(setting.sr, setting.rd, strict=True):
        succeeds = tail(need, mean_sr, secure, mean_rd, setting.min_bound, _NODES)
        all_quiet_and_failing *= below(secure, mean_sr) - succeeds
    helped = (sd_mass * (all_quiet - all_quiet_and_failing)).sum(axis=-1)
    return np.asarray(all_quiet * np.exp(-reliable / setting.sd) + helped)
