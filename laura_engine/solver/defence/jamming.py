"""Jamming by the destination.

Relay i hears `s * sr / (q * dr + 1)`, so it needs `q >= (s * sr / secure - 1) / dr`: a line in the source power.
The least secure q is the highest of these lines, and any one of them is a lower bound on it.
"""

import math

from laura_engine.limits import GUARD
from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.levels import level_above
from laura_engine.solver.defence.workspace import Workspace
from laura_engine.solver.loading import DEAD_LINK
from laura_engine.solver.records import Record, Records
from laura_engine.solver.splits import jamming_power, select_jamming_line
from laura_engine.units import Floats


@kernel
def _least_dr(plan: Record, workspace: Workspace, index: int) -> float:
    """The least that a relay may hear of the jammer: nothing, if that is not measured."""
    dr: float = workspace.dr_lower[index] * plan.rd_lower_factor
    return dr if dr > DEAD_LINK else 0.0


@kernel
def start_jamming(plan: Record, frame: Record, relays: Records, workspace: Workspace, secure: float) -> float:
    """Set the frame up for jamming in a mode. Returns the most that the source may then send with."""
    budget, level = frame.budget * (1.0 - GUARD), secure * (1.0 - GUARD)
    source_cap, count = budget, 0
    for index in range(plan.num_relays):
        sr, dr = workspace.sr_upper[index] * plan.sr_security_factor[index], _least_dr(plan, workspace, index)
        if sr > 0.0 and dr > 0.0:
            frame.jam_slopes[count], frame.jam_bases[count] = sr / (level * dr), -1.0 / dr
            count += 1
            source_cap = min(source_cap, level * (budget * dr + 1.0) / (level * dr + sr))
        if sr > 0.0:
            source_cap = min(
                source_cap, level * (plan.max_jamming * dr * (1.0 - GUARD) + 1.0) / sr if dr else level / sr
            )
    for relay in relays:
        relay.dr_upper = workspace.dr[relay.index] / plan.rd_lower_factor
    # Up to the security cap there is nothing to jam, and the direct link is worth more.
    frame.num_jammed, frame.least_source = count, secure * frame.source_cap_factor * (1.0 + GUARD)
    frame.sd = 0.0
    frame.max_gain = frame.sr_sum
    return float(min(source_cap * (1.0 - GUARD), plan.max_source))


@kernel
def stop_jamming(frame: Record) -> None:
    """Undo `start_jamming`."""
    frame.num_jammed, frame.least_source, frame.jam_slope, frame.jam_base = 0, 0.0, 0.0, 0.0
    frame.sd = frame.unjammed_sd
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
def find_closest_relay(plan: Record, sr_upper: Floats, workspace: Workspace | None, result: Record) -> None:
    """Name the untrusted relay that hears most in the first slot, through any jamming, by its place among those."""
    result.heard, number = 0.0, 0
    for index in range(plan.num_relays):
        snr = result.source * (sr_upper[index] * plan.sr_security_factor[index])
        if workspace is not None:
            snr /= result.jamming * _least_dr(plan, workspace, index) + 1.0
        if snr > result.heard:
            result.heard, result.closest = snr, number
        number += plan.sr_security_factor[index] > 0.0
