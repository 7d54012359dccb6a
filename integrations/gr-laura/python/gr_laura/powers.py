"""From decided powers to sample amplitudes and commands for USRP sinks."""

import math
from collections.abc import Sequence

import numpy as np


class PowerControl:
    """Each transmitter's amplitude and command, which together give its power. Powers are multiples of the nominal.

    With `method` "amplitude" the samples carry the power, and there are no commands. With "gain" or "power_dbm", which
    are keys of gr-uhd's commands, the sink carries it, and the amplitude only switches the transmitter on or off.
    """

    def __init__(self, method: str, nominal_db: float | Sequence[float], num_transmitters: int) -> None:
        if method not in ("amplitude", "gain", "power_dbm"):
            raise ValueError('power_control must be "amplitude", "gain" or "power_dbm".')
        if np.size(nominal_db) not in (1, num_transmitters):
            raise ValueError("nominal_db must be one number, or one for the source and then one for each relay.")
        self._method = method
        self._nominal_db: list[float] = np.broadcast_to(nominal_db, num_transmitters).astype(float).tolist()

    def amplitudes(self, powers: Sequence[float]) -> list[float]:
        """What to multiply samples of unit power by."""
        return [math.sqrt(power) if self._method == "amplitude" else float(power > 0) for power in powers]

    def commands(self, powers: Sequence[float]) -> dict[int, dict[str, float]]:
        """By transmitter. No gain makes a sink silent, so one that does not send gets no command."""
        return {
            index: {self._method: self._nominal_db[index] + 10 * math.log10(power)}
            for index, power in enumerate(powers)
            if power > 0 and self._method != "amplitude"
        }
