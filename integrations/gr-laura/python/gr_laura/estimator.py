"""A link's SNR from known pilots."""

import time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gr_laura.messages import MessageBlock, Samples, read_burst

_SNR_RANGE = (1e-15, 1e15)  # What the service takes.


def fit_pilots(received: Samples, pilots: Samples) -> tuple[complex, float]:
    """The channel's gain and the noise power, from N pilots of unit power and any samples of noise that follow.

    In units of the noise, the gain's error is CN(0, 1 / N). Fitting it uses up one complex sample, so the power is
    Gamma(M, 1 / M) with M = len(received) - 1, and independent of the gain. `estimation` assumes exactly that.
    """
    gain = np.vdot(pilots, received[: len(pilots)]) / len(pilots)
    noise = np.concatenate([received[: len(pilots)] - gain * pilots, received[len(pilots) :]])
    return complex(gain), float(np.vdot(noise, noise).real) / (len(received) - 1)


class SnrEstimator(MessageBlock):
    """Turns each PDU of received pilots into a measurement for the `Decider`.

    A PDU has one sample a pilot, then `quiet_samples` during which nobody sent. Its metadata has `frame`, and also
    `link` unless that is given here. The matching setting is
    `"estimation": {"pilots": len(pilots), "noise_samples": len(pilots) - 1 + quiet_samples}`.
    """

    def __init__(self, pilots: ArrayLike, quiet_samples: int = 0, link: str = "") -> None:
        super().__init__("LAURA SNR Estimator", {"pilots": self._measure}, ["measurement"])
        self._pilots = np.asarray(pilots, dtype=complex).ravel()
        if len(self._pilots) < 2 or not abs(np.mean(np.abs(self._pilots) ** 2) - 1) < 1e-3:
            raise ValueError("Give at least 2 pilots, scaled to a mean power of 1.")
        if quiet_samples < 0:
            raise ValueError("quiet_samples must be 0 or more.")
        self._length = len(self._pilots) + quiet_samples
        self._link = link

    def _measure(self, message: Any) -> None:
        metadata, received = read_burst(message)
        if len(received) != self._length:
            raise ValueError(f"it has {len(received)} samples, but the pilots and quiet samples are {self._length}")
        gain, noise = fit_pilots(received, self._pilots)
        if not 0 < noise < np.inf:  # A dead receiver must not pass for a relay that hears nothing.
            raise ValueError(f"its noise power is {noise}, so check the receiver")
        measurement = {
            "frame": metadata["frame"],
            "link": self._link or metadata["link"],
            "snr_db": float(10 * np.log10(np.clip(abs(gain) ** 2 / noise, *_SNR_RANGE))),
            "pilots": len(self._pilots),
            "noise_samples": self._length - 1,
            "time": time.time(),
        }
        self.publish("measurement", measurement)
