"""The unit of Monte Carlo work: one seeded chunk of frames, decided at a few points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from laura_engine.evaluation.channels import CsiError, Fading, draw_fades
from laura_engine.evaluation.tally import Tally, empty_tally
from laura_engine.limits import GUARD, MAX_SEARCH_STEPS, SNR_LINEAR
from laura_engine.schemes import PowerRule
from laura_engine.solver import kernels
from laura_engine.solver.records import RESULT, Record, Records
from laura_engine.units import Floats


@dataclass(frozen=True)
class Chunk:
    """All that a worker needs, on this machine or another. Call it for its points and their sums.

    `plans` has shape (points,), `means` (points, links), and `truths` (points, 3, modes + 1): the
    efficiency, the secure threshold and the reliable threshold of outage and each mode, without offsets.
    """

    seed: int
    index: int
    frames: int
    fading: Fading
    csi: CsiError | None
    with_powers: bool
    points: list[int]
    plans: Records
    means: Floats
    truths: Floats

    def __call__(self) -> tuple[list[int], Tally]:
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(self.index,)))
        true, measured = draw_fades(rng, (self.frames, self.means.shape[1]), self.fading, self.csi)
        # Copies, since arrays that came over a network may be read-only, which would mean another compile.
        plans, means = self.plans.copy(), self.means.copy()
        tally = empty_tally(len(plans), self.truths.shape[2] - 1, means.shape[1] // 2, self.with_powers)
        if not self.with_powers:
            kernels().count_modes(plans, means, _scaled_up(plans, means), true, tally["modes"], tally["unfinished"])
            return self.points, tally
        for point, mean in enumerate(means):
            results, powers = _decide(plans[point : point + 1], mean, measured)
            sums = _sum_up(plans[point], self.truths[point], mean * true, results, powers)
            for name, total in sums.items():
                tally[name][point] = total
        return self.points, tally


def _scaled_up(plans: Records, means: Floats) -> NDArray[np.bool_]:
    """Which points differ from the one before only by a common gain, under a plan that cannot lose by it.

    Lowering the source's power undoes the gain at the relays. A constant source cannot do that, and a search
    that is cut short may miss it.
    """
    gains = means[1:] / means[:-1]
    common = (gains[:, 0] >= 1) & (np.ptp(gains, axis=1) <= GUARD * gains[:, 0])
    adapts = (plans["power_rule"] != PowerRule.CONSTANT.value) & (plans["max_steps"] == MAX_SEARCH_STEPS)
    return np.append(False, common & adapts[1:] & (plans[1:] == plans[:-1]))


def _decide(plan: Records, means: Floats, fades: Floats) -> tuple[Records, Floats]:
    links = np.minimum(means * fades, SNR_LINEAR[1])
    results, powers = np.zeros(len(links), RESULT), np.zeros((len(links), len(means) // 2))
    kernels().decide_frames(plan, links, means[None, 1:], 1.0, False, results, powers)
    return results, powers


def _sum_up(plan: Record, truths: Floats, links: Floats, results: Records, powers: Floats) -> Tally:
    """Judge each decision by the true SNRs in `links`."""
    num_relays, source = powers.shape[1], results["source"]
    efficiency, secure, reliable = truths[:, results["tm"]]
    x, y = source[:, None] * links[:, 1 : 1 + num_relays], powers * links[:, 1 + num_relays :]
    lost = source * links[:, 0] + (x * y / (x + y + 1)).sum(axis=1) < reliable
    leaked = x.max(axis=1, where=plan["suspicion"][:num_relays] > 0, initial=0.0) > secure
    return {
        "modes": np.bincount(results["tm"], minlength=truths.shape[1]).astype(np.float64),
        "unfinished": (results["gap"] > 1).sum(),
        "source_power": source.sum(),
        "relay_powers": powers.sum(axis=0),
        "relay_frames": (powers > 0).sum(axis=0),
        "leaked": leaked.sum(),
        "lost": lost.sum(),
        "delivered": efficiency[~lost].sum(),
        "delivered_securely": efficiency[~lost & ~leaked].sum(),
    }
