"""Listeners that hear both slots, alone or in coalitions."""

import math

import numpy as np
from numpy.typing import NDArray

from laura_engine.limits import GUARD
from laura_engine.solver.compiler import kernel
from laura_engine.solver.records import Record, Records
from laura_engine.solver.splits import relayed_snr
from laura_engine.units import Floats

# In a row of listeners: the coalition's number, its first-slot SNR, and where those from the relays begin.
NUMBER, DIRECT, RELAYED = 0, 1, 2
NEWTON_ROUNDS = 60


@kernel
def load_listeners(
    plan: Record,
    frame: Record,
    relays: Records,
    sr_upper: Floats,
    listener_links: Floats,
    coalitions: NDArray[np.int64],
    listeners: Floats,
) -> None:
    """Fill `listeners` with the coalitions that hear a candidate relay, and set `frame.listener_gain` from all.

    `listener_links` has a row for each relay, then each eavesdropper: its SNR from the source, then from each relay.
    A relay's first value is not used, since `sr_upper` holds it. Each row of `coalitions` lists such rows.
    """
    n, count, listener_gain = plan.num_relays, 0, 0.0
    for relay in relays:
        relay.sr_upper = sr_upper[relay.index] * plan.sr_upper_factor
    for number in range(len(coalitions)):
        members, row, direct, hears_relays = coalitions[number], listeners[count], 0.0, False
        for member in members:
            direct += (
                sr_upper[member] * plan.sr_upper_factor
                if member < n
                else listener_links[member, 0] * plan.listener_upper_factor
            )
        for position in range(len(relays)):
            index, total = relays[position].index, 0.0
            for member in members:
                if member == index:  # It has the member's own reception, so the forwarded copy adds nothing.
                    total = 0.0
                    break
                total += listener_links[member, 1 + index]
            row[RELAYED + position] = total * plan.listener_upper_factor
            hears_relays |= total > 0.0
        row[NUMBER], row[DIRECT] = number, direct
        count += hears_relays
        if direct > listener_gain:
            listener_gain, frame.strongest_coalition = direct, number
    frame.num_listeners, frame.listener_gain, frame.source_cap_factor = (
        count,
        listener_gain,
        (1.0 - GUARD) / listener_gain,
    )
    frame.work_left -= coalitions.size * len(relays)


@kernel
def listener_snr(listener: Floats, relays: Records, source: float) -> float:
    """A listener's SNR over both slots, at the relays' trial powers."""
    snr: float = source * listener[DIRECT]
    for position in range(len(relays)):
        relay = relays[position]
        if relay.power:
            snr += relayed_snr(source * relay.sr_upper, relay.power * listener[RELAYED + position], 0.0)
    return snr


@kernel
def highest_secure_source(frame: Record, relays: Records, listeners: Floats, source: float, secure: float) -> float:
    """The source power, lowered as far as the listeners demand at the relays' trial powers."""
    frame.work_left -= frame.num_listeners * len(relays)
    for row in range(frame.num_listeners):
        if listener_snr(listeners[row], relays, source) > secure * (1.0 - 0.5 * GUARD):
            source = min(source, _source_at(frame, relays, listeners[row], secure * (1.0 - GUARD)))
    return source


@kernel
def _source_at(frame: Record, relays: Records, listener: Floats, level: float) -> float:
    """Newton's method from 0. What is heard is concave in the source power, so no step passes the level."""
    source = 0.0
    for _ in range(NEWTON_ROUNDS):
        frame.work_left -= len(relays)
        snr, slope = source * listener[DIRECT], listener[DIRECT]
        for position in range(len(relays)):
            relay = relays[position]
            if relay.power:
                x, y = source * relay.sr_upper, relay.power * listener[RELAYED + position]
                share = y / (x + y + 1.0)
                snr += x * share
                slope += relay.sr_upper * share * (y + 1.0) / (x + y + 1.0)
        if not snr < level * (1.0 - GUARD):
            break
        source += (level - snr) / slope
    return source if source < math.inf else 0.0


@kernel
def find_closest(frame: Record, relays: Records, listeners: Floats, result: Record, powers: Floats) -> None:
    """Name the coalition that hears most of the result's split."""
    result.heard, result.closest = result.source * frame.listener_gain, frame.strongest_coalition
    for relay in relays:
        relay.power = powers[relay.index]
    for row in range(frame.num_listeners):
        snr = listener_snr(listeners[row], relays, result.source)
        if snr > result.heard:
            result.heard, result.closest = snr, int(listeners[row, NUMBER])
