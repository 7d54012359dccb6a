"""Power splits for a given source power and set of relays."""

import math

from laura_engine.limits import GUARD
from laura_engine.solver.compiler import kernel
from laura_engine.solver.records import Record, Records


@kernel
def relayed_snr(x: float, y: float, jammed: float) -> float:
    """What a relay adds at the destination, from the SNRs of its two hops and of the jamming that it hears."""
    return x * y / (x + y + 1.0 + jammed)


@kernel
def select_jamming_line(frame: Record, source: float) -> None:
    """Use the line of the relay that needs most jamming at this source power. At other powers it is a lower bound."""
    most = -math.inf
    for line in range(frame.num_jammed):
        power = frame.jam_bases[line] + frame.jam_slopes[line] * source
        if power > most:
            most, frame.jam_base, frame.jam_slope = power, frame.jam_bases[line], frame.jam_slopes[line]


@kernel
def jamming_power(frame: Record, source: float) -> float:
    """The destination's power by the line last selected; 0 without jamming."""
    return float(frame.jam_base + frame.jam_slope * source)


@kernel
def received(relay: Record, source: float, jamming: float) -> float:
    """All that a relay amplifies: signal, noise and jamming, in units of the noise."""
    return float(source * relay.sr + 1.0 + jamming * relay.dr_upper)


@kernel
def spare_power(frame: Record, source: float) -> float:
    """What the source leaves for the relays; just below 0 if it takes everything."""
    return float(frame.budget * (1.0 - GUARD) - source - jamming_power(frame, source))


@kernel
def keep_if_best(frame: Record, relays: Records, source: float, relayed: float) -> float:
    """Keep the split being tried if it is the best so far. Returns its snr_eq."""
    snr: float = source * frame.sd + relayed * (1.0 - GUARD)
    if snr > frame.snr:
        frame.snr, frame.source, frame.jamming = snr, source, jamming_power(frame, source)
        for relay in relays:
            relay.best_power = relay.power
    return snr


@kernel
def try_powers(frame: Record, relays: Records, source: float) -> float:
    """Keep the relays' trial powers if they are the best so far. Returns their snr_eq."""
    relayed, jamming = 0.0, jamming_power(frame, source)
    for relay in relays:
        relayed += relayed_snr(source * relay.sr, relay.power * relay.rd, jamming * relay.dr_upper)
    return keep_if_best(frame, relays, source, relayed)


@kernel
def source_gain(frame: Record, relays: Records, source: float) -> float:
    """What one more unit of source power adds to snr_eq, at the relays' trial powers."""
    gain: float = frame.sd
    jamming = jamming_power(frame, source)
    for relay in relays:
        y, total = relay.power * relay.rd, received(relay, source, jamming)
        growth = relay.sr + frame.jam_slope * relay.dr_upper  # of all that the relay receives
        gain += relay.sr * y * (total + y - source * growth) / (total + y) ** 2
    return gain


@kernel
def try_even_split(frame: Record, relays: Records, source: float) -> float:
    """Try equal shares for the chosen relays: seldom the best split, but often good enough."""
    share = max(spare_power(frame, source), 0.0) / max(frame.num_chosen, 1)
    for relay in relays:
        relay.power = min(share, relay.limit) * relay.chosen
    return try_powers(frame, relays, source)


@kernel
def water_fill(frame: Record, relays: Records, source: float) -> float:
    """Give the chosen relays their optimal powers. Returns the price: the SNR that more power would add."""
    jamming = jamming_power(frame, source)
    for relay in relays:
        relay.power, relay.at_limit = 0.0, False
        if relay.chosen:
            x = source * relay.sr
            relay.bottom = math.sqrt(received(relay, source, jamming) / (x * relay.rd))
            relay.width = x * relay.bottom

    spare = max(spare_power(frame, source), 0.0)
    while True:
        level = _fill_without_limits(frame, relays, spare)
        # Holding a relay at its limit only raises the level for the rest, so it stays there.
        overflowed = False
        for relay in relays:
            if relay.filling and relay.power > relay.limit:
                relay.power, relay.at_limit, overflowed = relay.limit, True, True
                spare = max(spare - relay.limit, 0.0)
        if not overflowed:
            return 1.0 / (level * level)


@kernel
def _fill_without_limits(frame: Record, relays: Records, spare: float) -> float:
    """Share `spare` among the chosen relays that are not at their limit, ignoring limits. Returns the water level."""
    for relay in relays:
        relay.filling = relay.chosen and not relay.at_limit
    while True:
        width = volume = highest = 0.0
        frame.work_left -= len(relays)
        for relay in relays:
            if relay.filling:
                width += relay.width
                volume += relay.width * relay.bottom
                highest = max(highest, relay.bottom)
        if width == 0.0:
            return math.inf
        level = (spare + volume) / width

        # Filling to the highest bottom first, and sharing the rest by width, avoids `level - bottom`,
        # which cancels to nothing for a very weak rd.
        used = 0.0
        for relay in relays:
            if relay.filling:
                relay.power = relay.width * (highest - relay.bottom)
                used += relay.power
        if used <= spare:
            rise = (spare - used) / width
            for relay in relays:
                if relay.filling:
                    relay.power += relay.width * rise
            return level

        dry = min(highest, level * (1.0 + GUARD))
        for relay in relays:
            if relay.filling and relay.bottom >= dry:
                relay.power, relay.filling = 0.0, False
