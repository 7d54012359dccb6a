"""From a frame in a request's unit to the engine's linear SNRs."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from laura_engine import InputError, Policy
from laura_engine.internal import Frames, read_dr, read_listener_links
from laura_engine.limits import SNR_DB
from laura_service.decisions.frames import FrameDb, FrameDbm, ProbeDb
from laura_service.decisions.radios import NoiseFloor, NoiseFloors, floor_error


def linear(snrs: Sequence[float | None], unit: str) -> list[float]:
    """NaN stands for null. On so few values, plain Python takes half the time of `from_db`."""
    if unit == "snr_linear":
        return [math.nan if snr is None else snr for snr in snrs]
    return [math.nan if snr is None else 10.0 ** (snr / 10.0) for snr in snrs]


def optional(snrs: Sequence[float | None] | None, unit: str) -> list[float] | None:
    """`linear` for a field that may be absent."""
    return None if snrs is None else linear(snrs, unit)


def links_of(frame: Any, unit: str) -> list[float]:
    """sd, every sr, then every rd."""
    if frame.sd is None:
        raise InputError("Add sd, as a number. Only a frame with equivalent goes without.", "sd")
    if len(frame.rd) != len(frame.sr):
        raise InputError(
            f"sr has {len(frame.sr)} values and rd has {len(frame.rd)}. "
            "Give one rd a relay, with null where it is not measured.",
            "rd",
        )
    if frame.dr is not None and len(frame.dr) != len(frame.sr):
        raise InputError(f"Give one value for each of the {len(frame.sr)} relays, with null for one not jammed.", "dr")
    return linear((frame.sd, *frame.sr, *frame.rd), unit)


def listeners_of(frame: Any, unit: str) -> dict[str, Any]:
    """The engine's arguments `rr` and `eavesdroppers`."""
    return {
        "rr": frame.rr and [linear(row, unit) for row in frame.rr],
        "eavesdroppers": [
            {name: linear(snrs if isinstance(snrs, tuple) else [snrs], unit) for name, snrs in each if snrs is not None}
            for each in frame.eavesdroppers
        ],
    }


def to_frames(frame: Any, unit: str, policy: Policy) -> Frames:
    """One frame of SNRs, as the solver takes it."""
    links, shape, listener_links, dr = np.array([links_of(frame, unit)]), (len(frame.sr),), None, None
    if frame.rr is not None or frame.eavesdroppers:
        listener_links = read_listener_links(shape, **listeners_of(frame, unit))
    if policy.jamming:
        dr = read_dr(optional(frame.dr, unit), shape)
    return Frames(links, optional(frame.mean_sr, unit), listener_links, dr)


def as_snrs(frame: Any, unit: str, floor: NoiseFloor | None) -> Any:
    """A frame of SNRs as it is, and one of received powers in dB over each receiver's noise."""
    if unit != "rx_power_dbm":
        if floor is not None:
            raise InputError(
                f"{unit} holds SNRs, which need no noise floor. Received powers go in rx_power_dbm.", "noise_floor_dbm"
            )
        return frame
    n = len(frame.sr or frame.mean_sr or ())
    destination, *others = _floors(frame.noise_floor_dbm or floor, n, len(frame.eavesdroppers))
    relays, fields = others[:n], dict(frame)
    if frame.sr is not None:
        fields["sr"] = _over_noise(frame.sr, relays, "sr")
    if frame.mean_sr is not None:
        fields["mean_sr"] = _over_noise(frame.mean_sr, relays, "mean_sr")
    if frame.rr is not None:
        fields["rr"] = tuple(_over_noise(row, relays, "rr", sender) for sender, row in enumerate(frame.rr))
    fields["eavesdroppers"] = tuple(
        each.model_copy(
            update={name: _over_noise(powers, noise, "eavesdroppers", index, name) for name, powers in each}
        )
        for index, (each, noise) in enumerate(zip(frame.eavesdroppers, others[n:], strict=True))
    )
    if not isinstance(frame, FrameDbm):
        return ProbeDb.model_construct(**fields)
    fields |= {link: _over_noise(fields[link], destination, link) for link in ("sd", "rd")}
    if frame.dr is not None:
        fields["dr"] = _over_noise(frame.dr, relays, "dr")
    elif len(frame.rd) == n:  # A path's gain is the same both ways, but the noise is the relay's.
        pairs = zip(frame.rd, relays, strict=True)
        fields["dr"] = tuple(None if power is None else min(power - noise, SNR_DB[1]) for power, noise in pairs)
    return FrameDb.model_construct(**fields)


def _floors(floor: NoiseFloor | None, num_relays: int, num_eavesdroppers: int) -> list[float]:
    if floor is None:
        raise InputError("Received powers need the receivers' noise power. Add it, in dBm.", "noise_floor_dbm")
    if isinstance(floor, NoiseFloors):
        return floor.of_receivers(num_relays, num_eavesdroppers)
    count = 1 + num_relays + num_eavesdroppers
    if len(floor) not in (1, count):
        raise floor_error(num_relays, num_eavesdroppers)
    return list(floor) * (count // len(floor))


def _over_noise(powers: Any, noise: float | list[float], *field: str | int) -> Any:
    """A power or several, less one noise power or one for each."""
    if isinstance(powers, tuple):
        each = noise if isinstance(noise, list) else [noise] * len(powers)
        if len(each) != len(powers):
            raise InputError(f"Give one value for each of the {len(each)} relays.", *field)
        return tuple(_over_noise(*pair, *field, index) for index, pair in enumerate(zip(powers, each, strict=True)))
    if powers is not None and powers - noise > SNR_DB[1]:
        raise InputError(
            f"This is more than {SNR_DB[1]:g} dB over its noise floor. Check that both are in dBm.", *field
        )
    return None if powers is None else powers - noise
