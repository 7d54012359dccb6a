"""A chunk whose frames are decided in full, and judged on their true SNRs."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class JudgingChunk:
    """Call it for one point's sums.

    `watch` is what decisions guard against, and `listeners` who they are judged by. `means` has shape (links,), and
    `tap_means` that of one frame's taps. `truths` has shape (3, modes + 1): the efficiency, the secure threshold and
    the reliable threshold of outage and each mode, without offsets.
    """

    draws: Draws
    point: int
    watch: Watch
    listeners: tuple[Listener, ...]
    means: Floats
    tap_means: Floats | None
    truths: Floats
    threats: Threats | None
    leak_probability: float | None

    def __call__(self) -> tuple[list[int], Tally]:
        true, measured = self.draws.fades(len(self.means))
        true_taps, known_taps = self._taps()
        # Copies, since arrays that came over a network may be read-only, which would mean another compile.
        watch = self.watch._replace(plans=self.watch.plans.copy(), coalitions=self.watch.coalitions.copy())
        links = np.minimum(self.means * measured, SNR_LINEAR[1])
        results, powers, _ = run_solver(watch, links, self.means[None, 1:].copy(), 1.0, False, known_taps)
        sums = self._judge(Channel.of(self.means * true, true_taps), results, powers)
        return [self.point], {name: np.array([total], np.float64) for name, total in sums.items()}

    def _taps(self) -> tuple[Floats | None, Floats | None]:
        """The listeners' true SNRs, and those that decisions go by."""
        means = self.tap_means
        if means is None or self.threats is None:
            return None, None
        true, known = (means * fades.reshape(-1, *means.shape) for fades in self.draws.fades(means.size, 1))
        if self.leak_probability:
            outsiders = slice(means.shape[1] - 1, None)
            known[:, outsiders] = feared_snrs(means[None, outsiders], self.leak_probability)
        return true, known if self.threats.defend else None

    def _judge(self, channel: Channel, results: Records, powers: Floats) -> dict[str, Floats | float]:
        sending, tm = Sending(results["source"], powers, results["jamming"]), results["tm"]
        efficiency, secure, reliable = self.truths[:, tm]
        snr = destination_snr(channel, sending)
        heard = listener_snrs(channel, sending, list(self.listeners)).max(axis=1, initial=0.0)
        lost, leaked = snr < reliable, heard > secure
        sums = {
            "modes": np.bincount(tm, minlength=self.truths.shape[1]),
            "unfinished": (results["gap"] > 1).sum(),
            "source_power": sending.source.sum(),
            "destination_power": sending.destination.sum(),
            "relay_powers": powers.sum(axis=0),
            "relay_frames": (powers > 0).sum(axis=0),
            "leaked": leaked.sum(),
            "lost": lost.sum(),
            "delivered": efficiency[~lost].sum(),
            "delivered_securely": efficiency[~lost & ~leaked].sum(),
        }
        if self.threats:
            rates = secrecy_rate(snr, heard)
            sums["decoded"] = ((heard >= reliable) & (tm > 0)).sum()
            sums["secrecy_rate"], sums["secrecy_rate_squared"] = rates.sum(), np.square(rates).sum()
            sums["secrecy_outages"] = ((rates < self.threats.target_secrecy_rate) | (rates == 0)).sum()
        return sums
