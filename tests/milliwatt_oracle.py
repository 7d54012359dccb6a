"""A judge that works in milliwatts from end to end. It forms no SNR until a receiver's signal and noise are summed.

So it cannot share a mistake about which noise floor a link counts over.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np


def milliwatts(dbm):
    """Null is silence."""
    return np.nan_to_num(10 ** (np.array(dbm, float) / 10))


class Heard(NamedTuple):
    destination_db: float
    loudest_listener_db: float


class Air:
    """The paths' power gains and the receivers' noise, from a request with `rx_power_dbm` and a nominal power."""

    def __init__(self, request):
        frame, nominal = request["rx_power_dbm"], milliwatts(request["nominal_power_dbm"])
        n, outsiders = len(frame["sr"]), frame.get("eavesdroppers", [])
        self.sd, self.sr, self.rd = (milliwatts(frame[link]) / nominal for link in ("sd", "sr", "rd"))
        self.dr = milliwatts(frame.get("dr", frame["rd"])) / nominal
        # To each listener, the relays and then the eavesdroppers: from the source, and from each relay.
        between = milliwatts(frame["rr"]).T * (1 - np.eye(n)) if "rr" in frame else np.zeros((n, n))
        self.first = np.append(self.sr, milliwatts([each["se"] for each in outsiders]) / nominal)
        self.second = np.vstack([between, *(milliwatts(each["re"]) for each in outsiders)]) / nominal

        floors = frame.get("noise_floor_dbm", request.get("noise_floor_dbm"))
        if isinstance(floors, dict):
            floors = [floors["destination"], *floors["relays"], *floors.get("eavesdroppers", [])]
        floors = np.broadcast_to(milliwatts(floors), 1 + len(self.first))
        self.destination_noise, self.noise = floors[0], floors[1:]
        untrusted = [each for each in range(len(self.first)) if each not in request.get("trusted_relays", [])]
        self.coalitions = list(combinations(untrusted, min(request.get("colluding", 1), len(untrusted))))

    def hear(self, power_dbm):
        """The SNRs that a decision's `power_dbm` gives."""
        source, relays, jamming = (milliwatts(power_dbm.get(part)) for part in ("source", "relays", "destination"))
        n = len(relays)
        signal, jam, noise = source * self.sr, jamming * self.dr, self.noise[:n]
        amplifier = relays / (signal + jam + noise)

        def combined(gains, own_noise):
            """Copies of one relay's signal share that relay's noise. `gains` has a row a receiver."""
            strength = amplifier * (gains / np.reshape(own_noise, (-1, 1))).sum(axis=0)
            return signal * strength / (noise * strength + 1)

        direct = 0 if jamming else source * self.sd / self.destination_noise
        destination = direct + combined(self.rd[None], self.destination_noise).sum()
        first_slot = source * self.first / (self.noise + np.append(jam, np.zeros(len(self.first) - n)))
        loudest = max(
            first_slot[members].sum()
            + combined(self.second[members], self.noise[members])[~np.isin(range(n), members)].sum()
            for members in map(list, self.coalitions)
        )
        return Heard(10 * np.log10(destination), 10 * np.log10(loudest))


def random_request(rng, num_relays, *, overhearing=False, num_eavesdroppers=0, **settings):
    """Received powers, with noise floors that differ by up to 12 dB."""

    def levels(mean, *shape):
        return rng.normal(mean, 4, shape).round(2).tolist()

    def floors(*shape):
        return rng.uniform(-101, -89, shape).round(2).tolist()

    n = num_relays
    frame = {"sd": levels(-88), "sr": levels(-85, n), "rd": levels(-72, n)}
    frame |= {"rr": levels(-92, n, n)} if overhearing else {}
    if num_eavesdroppers:
        frame["eavesdroppers"] = [{"se": levels(-97), "re": levels(-92, n)} for _ in range(num_eavesdroppers)]
    noise = {"destination": floors(), "relays": floors(n), "eavesdroppers": floors(num_eavesdroppers)}
    return {"rx_power_dbm": frame, "noise_floor_dbm": noise, "nominal_power_dbm": levels(10), **settings}
