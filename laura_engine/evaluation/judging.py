"""A chunk whose frames are decided in full, and judged on their true SNRs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from laura_engine.decisions.deciding import run_solver
from laura_engine.decisions.hearing import Channel, Sending, destination_snr, listener_snrs, secrecy_rate
from laura_engine.decisions.listeners import feared_snrs
from laura_engine.decisions.watch import Listener, Watch
from laura_engine.evaluation.chunks import Draws
from laura_engine.evaluation.tally import Tally
from laura_engine.evaluation.threats import Threats
from laura_engine.limits import SNR_LINEAR
from laura_engine.solver.records import Records
from laura_engine.units import Floats


class Contender(NamedTuple):
    """A policy, as a worker needs it.

    `watch` is what its decisions guard against. `truths` has shape (3, modes + 1): the efficiency, the secure
    threshold and the reliable threshold of outage and each mode, without offsets.
    """

    watch: Watch
    truths: Floats
    leak_probability: float | None


@dataclass(frozen=True)
class JudgingChunk:
    """Call it for one point's sums.

    `listeners` are who the frames are judged by, and `baseline` is the policy to report the difference from. `means`
    has shape (links,), and `tap_means` that of one frame's taps.
    """

    draws: Draws
    point: int
    contender: Contender
    baseline: Contender | None
    listeners: tuple[Listener, ...]
    means: Floats
    tap_means: Floats | None
    threats: Threats | None

    def __call__(self) -> tuple[list[int], Tally]:
        true, measured = self.draws.fades(len(self.means))
        links, means = np.minimum(self.means * measured, SNR_LINEAR[1]), self.tap_means
        true_taps = measured_taps = None
        if means is not None:
            true_taps, measured_taps = (
                means * each.reshape(-1, *means.shape) for each in self.draws.fades(means.size, 1)
            )
        results, powers = self._decide(self.contender, links, measured_taps)
        # Column by column, NumPy's inner loops run over the frames and not over a few relays.
        channel = Channel.of(np.multiply(self.means, true, order="F"), true_taps)
        sums = self._judge(channel, results, np.asfortranarray(powers))
        if self.baseline:
            others = (
                results if self.baseline is self.contender else self._decide(self.baseline, links, measured_taps)[0]
            )
            gains = self.contender.truths[0, results["tm"]] - self.baseline.truths[0, others["tm"]]
            sums["difference"], sums["difference_squared"] = gains.sum(), np.square(gains).sum()
        return [self.point], {name: np.array([total], np.float64) for name, total in sums.items()}

    def _decide(self, contender: Contender, links: Floats, taps: Floats | None) -> tuple[Records, Floats]:
        if not (self.threats and self.threats.defend):
            taps = None
        if taps is not None and self.tap_means is not None and contender.leak_probability:
            taps, outsiders = taps.copy(), slice(taps.shape[2] - 1, None)
            taps[:, outsiders] = feared_snrs(self.tap_means[None, outsiders], contender.leak_probability)
        # Copies, since arrays that came over a network may be read-only, which would mean another compile.
        watch = contender.watch
        watch = watch._replace(plans=watch.plans.copy(), coalitions=watch.coalitions.copy())
        return run_solver(watch, links, self.means[None, 1:].copy(), 1.0, False, taps)[:2]

    def _judge(self, channel: Channel, results: Records, powers: Floats) -> dict[str, Floats | float]:
        sending, tm = Sending(results["source"].copy(), powers, results["jamming"].copy()), results["tm"].copy()
        efficiency, secure, reliable = self.contender.truths.take(tm, axis=1)
        snr = destination_snr(channel, sending)
        heard = listener_snrs(channel, sending, list(self.listeners)).max(axis=1, initial=0.0)
        lost, leaked = snr < reliable, heard > secure
        sums = {
            "modes": np.bincount(tm, minlength=self.contender.truths.shape[1]),
            "unfinished": (results["gap"] > 1).sum(),
            "source_power": sending.source.sum(),
            "destination_power": sending.destination.sum(),
            "relay_powers": powers.sum(axis=0),
            "relay_frames": (powers > 0).sum(axis=0),
            "leaked": leaked.sum(),
            "lost": lost.sum(),
            "delivered": (efficiency * ~lost).sum(),
            "delivered_securely": (efficiency * ~(lost | leaked)).sum(),
        }
        if self.threats:
            rates = secrecy_rate(snr, heard)
            sums["decoded"] = ((heard >= reliable) & (tm > 0)).sum()
            sums["secrecy_rate"], sums["secrecy_rate_squared"] = rates.sum(), np.square(rates).sum()
            sums["secrecy_outages"] = ((rates < self.threats.target_secrecy_rate) | (rates == 0)).sum()
        return sums
