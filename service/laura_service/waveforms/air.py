"""The two slots, sample by sample. Nothing here knows the model's formulas for an SNR, which it is there to check.

Every noise has power 1, so a link's amplitude is the root of its SNR. Receivers know their channels, which makes the
phases immaterial, and each relay forwards on a channel of its own.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from laura_engine import InputError
from laura_engine.terms import Listener
from laura_service.waveforms.links import Floats, Symbols

MAX_OBSERVATIONS = 1024
SILENCE = 1e-30
"""A receiver under this linear SNR hears nothing."""

Samples = NDArray[Any]
"""[rows, samples]"""


class Powers(NamedTuple):
    """Transmit powers, in multiples of the nominal one. The destination's is what it jams with."""

    source: float
    relays: Floats
    destination: float


@dataclass(frozen=True, kw_only=True)
class Links:
    """Linear SNRs at nominal power, with 0 for a dead link."""

    sd: float
    sr: Floats
    rd: Floats
    dr: Floats
    """From the destination to each relay."""
    rr: Floats
    """[sender, hearer]"""
    se: Floats
    re: Floats
    """[eavesdropper, relay]"""


def gaussian(generator: np.random.Generator, rows: int, samples: int) -> Symbols:
    """Circular Gaussian noise of power 1."""
    return generator.normal(scale=0.5**0.5, size=(rows, 2 * samples)).view(np.complex128)


class Receiver:
    """The destination, or a listener that pools all that its members observe.

    Its input `shared` has a row for the source's symbols, one for the jamming, then one for each relay's noise. `own`
    has `num_noises` rows: the noise of each observation that no relay forwards.
    """

    def __init__(self, links: Links, powers: Powers, listener: Listener | None = None) -> None:
        self._links, self._powers, self._is_destination = links, powers, listener is None
        if listener is None:  # It cannot listen while it jams.
            self._members, direct, relayed = [], np.array([0.0 if powers.destination else links.sd]), links.rd[None]
        else:
            self._members, outsiders = list(listener.relays), list(listener.eavesdroppers)
            between = links.rr * (1 - np.eye(len(links.sr)))
            direct, relayed = links.se[outsiders], np.vstack([between.T[self._members], links.re[outsiders]])
        hearers, self._forwarders = np.nonzero(relayed * powers.relays)
        self._direct, self._relayed = np.sqrt(direct)[:, None], np.sqrt(relayed[hearers, self._forwarders])[:, None]
        self.num_noises = len(direct) + len(hearers)
        if (count := len(self._members) + self.num_noises) > MAX_OBSERVATIONS:
            raise InputError(
                f"A coalition would combine {count} observations, and the limit is {MAX_OBSERVATIONS}. "
                "Lower colluding, or let fewer relays forward.",
                "colluding",
            )

        # The inputs are independent and of power 1, so an impulse on each in turn shows every power and correlation.
        num_shared = 2 + len(links.sr)
        received_powers = (self._first_slot(np.eye(num_shared)) ** 2).sum(axis=1)
        self._gains = np.sqrt(powers.relays / received_powers)[:, None]
        impulses = np.eye(num_shared + self.num_noises)
        responses = self.observe(impulses[:num_shared], impulses[num_shared:])
        self._weights, self.noise_variance = _best_weights(responses[:, 0], responses[:, 1:])

    @property
    def hears(self) -> bool:
        """Whether anything of the source reaches it."""
        return bool(self._weights.any())

    def observe(self, shared: Samples, own: Samples) -> Samples:
        """A row for each observation: what its relays got in the first slot, the direct links, the second slot."""
        at_relays = self._first_slot(shared)
        direct = self._direct * np.sqrt(self._powers.source) * shared[0] + own[: len(self._direct)]
        relayed = self._relayed * (self._gains * at_relays)[self._forwarders] + own[len(self._direct) :]
        if self._is_destination:
            relayed -= self._relayed * (self._gains * self._jamming(shared[1]))[self._forwarders]
        return np.vstack([at_relays[self._members], direct, relayed])

    def receive(self, shared: Samples, own: Samples) -> Symbols:
        """The best estimate of the source's symbols, at unit gain. All zero if it hears nothing."""
        return np.asarray(self._weights @ self.observe(shared, own), np.complex128)

    def _jamming(self, noise: Samples) -> Samples:
        return np.outer(np.sqrt(self._powers.destination * self._links.dr), noise)

    def _first_slot(self, shared: Samples) -> Samples:
        signal = np.outer(np.sqrt(self._powers.source * self._links.sr), shared[0])
        at_relays: Samples = signal + self._jamming(shared[1]) + shared[2:]
        return at_relays


def _best_weights(signal: Floats, noises: Floats) -> tuple[Floats, float]:
    """Whitening, then the matched filter, which loses nothing in Gaussian noise. Also the noise that is left.

    The QR factor stands in for the noises' covariance, whose condition number is its square.
    """
    root = np.linalg.qr(noises.T, mode="r")
    whitened = solve_triangular(root, signal, trans="T")
    if (strength := float(whitened @ whitened)) < SILENCE:
        return np.zeros(len(signal)), 1 / SILENCE
    return solve_triangular(root, whitened) / strength, 1 / strength
