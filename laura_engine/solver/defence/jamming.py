"""Jamming by the destination.

Relay i hears `s * sr / (q * rd + 1)`, so it needs `q >= (s * sr / secure - 1) / rd`: a line in the source power.
The least secure q is the highest of these lines, and any one of them is a lower bound on it.
"""

import math

from laura_engine.limits import GUARD
from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.levels import level_above
from laura_engine.solver.loading import DEAD_LINK
from laura_engine.solver.records import Record, Records
from laura_engine.solver.splits import jamming_power, select_jamming_line
from laura_engine.units import Floats


@kernel
def _links_of(plan: Record, links: Floats, index: int) -> tuple[float, float]:
    """The most that a relay may hear of the source, and the least of the jammer: none, if rd is not measured."""
    rd = links[1 + plan.num_relays + index] * plan.rd_lower_factor
    return links[1 + index] * plan.sr_security_factor[index], rd if rd > DEAD_LINK else 0.0


@kernel
def start_jamming(plan: Record, frame: Record, relays: Records, links: Floats, secure: float) -> float:
    """Set the frame up for jamming in a mode. Returns the most that the source may then send with."""
    budget, level = frame.budget * (1.0 - GUARD), secure * (1.0 - GUARD)
    source_cap, count = budget, 0
    for index in range(plan.num_relays):
        sr, rd = _links_of(plan, links, index)
        if sr > 0.0 and rd > 0.0:
            frame.jam_slopes[count], frame.jam_bases[count] = sr / (level * rd), -1.0 / rd
            count += 1
            source_cap = min(source_cap, level * (budget * rd + 1.0) / (level * rd + sr))
        if sr > 0.0:
            source_cap = min(
                source_cap, level * (plan.max_jamming * rd * (1.0 - GUARD) + 1.0) / sr if rd else level / sr
            )
    for relay in relays:
        relay.rd_upper = links[1 + plan.num_relays + relay.index] / plan.rd_lower_factor
    # Up to the security cap there is nothing to jam, and the direct link is worth more.
    frame.num_jammed, frame.least_source = count, secure * frame.source_cap_factor * (1.0 + GUARD)
    frame.sd = 0.0
    frame.max_gain = frame.sr_sum
    return float(min(source_cap * (1.0 - GUARD), plan.max_source))


@kernel
def stop_jamming(plan: Record, frame: Record, links: Floats) -> None:
    """Undo `start_jamming`."""
    frame.num_jammed, frame.least_source, frame.jam_slope, frame.jam_base = 0, 0.0, 0.0, 0.0
    frame.sd = links[0] * plan.sd_lower_factor
    frame.max_gain = frame.sd + frame.sr_sum


@kernel
def jamming_level(plan: Record, frame: Record, source: float) -> float:
    """The least power that the destination can be set to and that secures a source power; inf past its limit."""
    if not frame.num_jammed:
        return 0.0
    select_jamming_line(frame, source)
    power = level_above(plan, max(jamming_power(frame, source), 1e-300))
    return min(power, plan.max_jamming) if power <= plan.max_jamming * (1.0 + 1e-13) else math.inf


@kernel
def find_closest_relay(plan: Record, links: Floats, result: Record) -> None:
    """Name the untrusted relay that hears most in the first slot, through any jamming, by its place among those."""
    result.heard, number = 0.0, 0
    for index in range(plan.num_relays):
        sr, rd = _links_of(plan, links, index)
        snr = result.source * sr / (result.jamming * rd + 1.0) if result.jamming else result.source * sr
        if snr > result.heard:
            result.heard, result.closest = snr, number
        number += plan.sr_security_factor[index] > 0.0
