"""Listeners, jamming and power levels by brute force, sharing no arithmetic with the engine."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from laura_engine import decide
from tests.oracle import relay_limits


class Case(NamedTuple):
    policy: object
    sd: float
    sr: np.ndarray
    rd: np.ndarray
    rr: np.ndarray | None = None
    eavesdroppers: tuple = ()  # of {"se", "re"}
    dr: np.ndarray | None = None
    at_bounds: dict | None = None  # the fields that listeners are judged on instead

    def call(self, function, **more):
        known = {"rr": self.rr, "eavesdroppers": self.eavesdroppers, "dr": self.dr}
        return function(self.sd, self.sr, self.rd, self.policy, **known, **more)

    def decide(self):
        return self.call(decide, mean_sr=np.arange(len(self.sr), 0, -1))

    @property
    def total(self):
        return self.policy.total_power or len(self.sr) + 1

    @property
    def from_jammer(self):
        return np.nan_to_num(self.rd if self.dr is None else self.dr)

    def listeners(self):
        """Each coalition's SNR from the source, from each relay, and from the jammer, at their worst."""
        n, margin = len(self.sr), self.policy.margin_db
        high = 10 ** ((margin.sr if margin.listeners is None else margin.listeners) / 10)
        rr = np.zeros((n, n)) if self.rr is None else np.nan_to_num(self.rr)
        dr = self.from_jammer / 10 ** (margin.rd / 10)
        singles = [(j, self.sr[j] * 10 ** (margin.sr / 10), rr[:, j] * high, dr[j]) for j in range(n)]
        singles = [single for single in singles if single[0] not in self.policy.trusted_relays]
        singles += [(None, each["se"] * high, np.array(each["re"]) * high, 0) for each in self.eavesdroppers]
        for size in range(1, min(self.policy.colluding, len(singles)) + 1):
            for group in combinations(singles, size):
                relays, a, b, jammer = zip(*group, strict=True)
                yield sum(a), np.array([0 if i in relays else sum(each[i] for each in b) for i in range(n)]), jammer[0]

    def heard(self, source, powers, jamming=0.0):
        if self.at_bounds:
            return self._replace(**self.at_bounds, at_bounds=None).heard(source, powers, jamming)
        x = np.asarray(source)[..., None] * self.sr * 10 ** (self.policy.margin_db.sr / 10)
        most = np.zeros(np.broadcast(source, x[..., :1].sum(-1), powers[..., :1].sum(-1)).shape)
        for a, b, jammer in self.listeners():
            y = powers * b
            most = np.maximum(most, source * a / (jamming * jammer + 1) + (x * y / (x + y + 1)).sum(-1))
        return most

    def snr(self, source, powers, jamming=0.0):
        sd, sr, rd = (10 ** (getattr(self.policy.margin_db, link) / 10) for link in ("sd", "sr", "rd"))
        x, y = np.asarray(source)[..., None] * self.sr / sr, powers * np.nan_to_num(self.rd) / rd
        noise = 1 + np.asarray(jamming)[..., None] * self.from_jammer * rd
        return source * self.sd / sd * (jamming == 0) + (x * y / (x + y + noise)).sum(-1)

    def assert_safe(self, decision):
        """Every constraint holds, with no tolerance."""
        policy, tm, n = self.policy, decision.tm, len(self.sr)
        source, powers, jamming = decision.source_power, np.array(decision.relay_powers), decision.destination_power
        if tm == 0:
            assert source == jamming == 0 and not powers.any()
            return
        assert self.heard(source, powers, jamming) <= policy.thresholds.secure[tm - 1] or not policy.enforce_security
        assert self.snr(source, powers, jamming) >= policy.thresholds.reliable[tm - 1]
        assert sum(decision.relay_powers, source) + jamming <= self.total
        assert 0 < source <= (policy.max_source_power or np.inf)
        assert 0 <= jamming <= (policy.max_destination_power or np.inf) and (policy.jamming or not jamming)
        assert (powers >= 0).all() and (powers <= relay_limits(policy, n)).all()
        assert np.count_nonzero(powers) <= (n if policy.num_cooperating is None else policy.num_cooperating)
        sent = np.array([power for power in (source, jamming, *powers) if power])
        assert (sent >= (policy.min_power or 0)).all()
        if policy.power_step_db:
            steps = 10 * np.log10(sent) / policy.power_step_db
            assert np.abs(steps - steps.round()).max() < 1e-9

    def subsets(self):
        n, scheme = len(self.sr), self.policy.scheme
        size = n if self.policy.num_cooperating is None else self.policy.num_cooperating
        if scheme.startswith("LAURA1"):
            return list(map(list, combinations(range(n), size)))
        return [list(np.argsort(-self.sr, kind="stable")[:size] if scheme.startswith("LAURA2") else range(size))]

    def _spread(self, subset, axes):
        """Every combination of the axes' values as the powers of the subset's relays."""
        powers = np.zeros((int(np.prod([len(axis) for axis in axes])), len(self.sr)))
        powers[:, subset] = list(product(*axes))
        return np.minimum(powers, relay_limits(self.policy, len(self.sr)))

    def _at_best_source(self, powers, secure):
        top = np.clip(self.total - powers.sum(-1), 0, self.policy.max_source_power or np.inf)
        if self.policy.scheme.endswith("-CP"):
            return self.snr(1.0, powers) * (self.heard(1.0, powers) <= secure)
        low, high = top * 1e-9, top
        for _ in range(26):
            middle = np.sqrt(low * high)
            fine = self.heard(middle, powers) <= secure
            low, high = np.where(fine, middle, low), np.where(fine, high, middle)
        least = self.policy.min_power or 0
        allowed = (self.heard(low, powers) <= secure) & (low >= least) & ((powers == 0) | (powers >= least)).all(-1)
        return self.snr(low, powers) * allowed

    def searched_snr(self, tm):
        """The best snr_eq that zooming in from a grid of relay powers finds, without jamming."""
        secure, best = self.policy.thresholds.secure[tm - 1], 0.0
        for subset in self.subsets():
            axes, width = [[0, *np.geomspace(1e-6, self.total, 16)]] * len(subset), 3.0
            for _ in range(1 if "CP" in self.policy.scheme else 6):
                powers = self._spread(subset, [[1.0]] * len(subset) if "CP" in self.policy.scheme else axes)
                snrs = self._at_best_source(powers, secure)
                axes = [power * np.geomspace(1 / width, width, 7) for power in powers[snrs.argmax(), subset]]
                best, width = max(best, snrs.max()), width**0.4
        return best

    def best_of(self, sources, relay_levels, jamming_levels):
        """For each mode, the best snr_eq and the least total power that is enough, over all these powers."""
        policy, found = self.policy, np.array([[0.0, np.inf]] * len(self.policy.modes))
        source = sources[sources <= (policy.max_source_power or np.inf), None]
        limits = relay_limits(policy, len(self.sr))
        for subset, jamming in product(self.subsets(), jamming_levels):
            powers = self._spread(subset, [relay_levels[relay_levels <= limits[relay]] for relay in subset])
            total = source + powers.sum(-1) + jamming
            snr, heard = self.snr(source, powers, jamming) * (total <= self.total), self.heard(source, powers, jamming)
            for row, secure, reliable in zip(found, *policy.thresholds, strict=True):
                safe = snr * (heard <= secure)
                row[:] = max(row[0], safe.max(initial=0)), min(row[1], total[safe >= reliable].min(initial=np.inf))
        return found


def random_case(rng, policy, num_relays, overhearing=False, num_eavesdroppers=0):
    def level(mean, shape=(), spread=6):
        return 10 ** (rng.normal(mean, spread, shape) / 10)

    base, n = rng.uniform(-3, 10), num_relays
    rr = level(base + 5, (n, n), 10) if overhearing else None
    outsiders = tuple({"se": level(base - 8), "re": level(base + 3, n, 10)} for _ in range(num_eavesdroppers))
    return Case(policy, float(level(base)), level(base, n, 4), level(base + 12, n), rr, outsiders)
