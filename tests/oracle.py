"""A slow solver and a constraint checker that share no code with the kernels."""

from itertools import combinations

import numpy as np


def snr_eq(sd, sr, rd, source, powers):
    x, y = source * np.asarray(sr), np.asarray(powers) * np.nan_to_num(np.asarray(rd, float))
    return source * sd + (x * y / (x + y + 1)).sum()


def relay_limits(policy, n):
    return np.broadcast_to(np.inf if policy.max_relay_power is None else policy.max_relay_power, n)


def worst_case(policy, sd, sr, rd):
    """The SNRs that reliability may count on, and the highest sr that security must fear."""
    margin = policy.margin_db
    untrusted = [snr for i, snr in enumerate(sr) if i not in policy.trusted_relays]
    feared = max(untrusted, default=0) * 10 ** (margin.sr / 10)
    low = [np.array(snr, float) / 10 ** (db / 10) for snr, db in ((sd, margin.sd), (sr, margin.sr), (rd, margin.rd))]
    return *low, feared


def assert_safe(policy, sd, sr, rd, tm, source, powers):
    """Every constraint holds, with no tolerance."""
    n = len(sr)
    assert len(powers) == n
    if tm == 0:
        assert source == 0 and not any(powers)
        return
    sd, sr, rd, feared = worst_case(policy, sd, sr, rd)
    if policy.enforce_security:
        assert source * feared <= policy.thresholds.secure[tm - 1]
    goal = policy.thresholds.reliable[tm - 1] * 10 ** (policy.reliability_offset_db / 10)
    assert snr_eq(sd, sr, rd, source, powers) >= goal
    assert source + sum(powers) <= (policy.total_power or n + 1)
    assert 0 < source <= (policy.max_source_power or np.inf)
    assert all(0 <= power <= limit for power, limit in zip(powers, relay_limits(policy, n), strict=True))
    assert np.count_nonzero(powers) <= (n if policy.num_cooperating is None else policy.num_cooperating)


def _best_over_sources(sd, sr, rd, limits, total, sources):
    """snr_eq for each subset and source power, bisecting on the price of relay power."""
    x, rd, limits = sources[..., None] * sr[:, None], rd[:, None], limits[:, None]
    spare = total - sources
    low, high = np.full(sources.shape, -60.0), np.full(sources.shape, 60.0)

    def powers(log_price):
        wanted = (np.sqrt(x * (x + 1) * rd / np.exp(log_price)[..., None]) - x - 1) / rd
        return np.clip(wanted, 0, limits)

    for _ in range(42):
        middle = (low + high) / 2
        over = powers(middle).sum(axis=-1) > spare
        low, high = np.where(over, middle, low), np.where(over, high, middle)
    y = powers(high) * rd
    return sources * sd + (x * y / (x + y + 1)).sum(axis=-1)


def _best_adaptive(sd, sr, rd, limits, total, top):
    """Zoom in on each subset's best source power, from a grid fine enough to tell two peaks apart."""
    grid = top * np.unique(np.concatenate([np.geomspace(1e-5, 1, 40), np.linspace(0.01, 1, 50)]))
    sources, rows = np.tile(grid, (len(sr), 1)), np.arange(len(sr))
    for _ in range(5):
        values = _best_over_sources(sd, sr, rd, limits, total, sources)
        best = values.argmax(axis=1)
        ends = (sources[rows, np.clip(best + side, 0, sources.shape[1] - 1)] for side in (-1, 1))
        sources = np.linspace(*ends, 21, axis=1)
    return values.max()


def best_snr(policy, sd, sr, rd, mean_sr, tm, total=None):
    """The highest snr_eq that is secure in mode `tm`."""
    n = len(sr)
    size = n if policy.num_cooperating is None else policy.num_cooperating
    total = total or policy.total_power or n + 1
    if policy.scheme.startswith("LAURA1"):
        subsets = list(combinations(range(n), size))
    else:
        key = sr if policy.scheme.startswith("LAURA2") else mean_sr
        subsets = [sorted(range(n), key=lambda i: -key[i])[:size]]
    subsets = np.array(subsets, int).reshape(len(subsets), size)
    sd, sr, rd, feared = worst_case(policy, sd, sr, rd)
    cap = policy.thresholds.secure[tm - 1] / feared if policy.enforce_security and feared else np.inf
    top = min(cap, policy.max_source_power or np.inf)
    if "CP" not in policy.scheme:
        return _best_adaptive(sd, sr[subsets], rd[subsets], relay_limits(policy, n)[subsets], total, min(top, total))
    source = min(top, total - size) if policy.scheme.endswith("CPR") else float(cap >= 1)
    return max(snr_eq(sd, sr[subset], rd[subset], source, np.ones(size)) for subset in subsets)


def best_mode(policy, sd, sr, rd, mean_sr):
    """The paper's Algorithm 1: the fastest feasible mode and its snr_eq."""
    for tm in range(len(policy.modes), 0, -1):
        snr = best_snr(policy, sd, sr, rd, mean_sr, tm)
        if snr >= policy.thresholds.reliable[tm - 1]:
            return tm, snr
    return 0, 0.0
