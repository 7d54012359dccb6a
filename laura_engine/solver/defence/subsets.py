"""The best subset of relays at constant power, when listeners hear them.

One more relay only lowers the source power that is secure. So the relays taken so far bound that power, and with it
what each of the others can add.
"""

import math

from laura_engine.schemes import PowerRule
from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.candidates import try_within_constraints
from laura_engine.solver.defence.levels import level_below
from laura_engine.solver.defence.listeners import highest_secure_source
from laura_engine.solver.pricing import TOLERANCE
from laura_engine.solver.records import Record, Records
from laura_engine.solver.splits import relayed_snr
from laura_engine.units import Floats

UNDECIDED = -1


@kernel
def search_subsets(
    plan: Record, frame: Record, relays: Records, listeners: Floats, source_cap: float, min_snr: float, stop_snr: float
) -> None:
    """As `search`, starting from the relays that have trial power. A relay's rank is the depth that decided it."""
    _try_subset(plan, frame, relays, listeners, source_cap)
    if frame.num_chosen == len(relays):
        return
    for relay in relays:
        relay.rank, relay.power = UNDECIDED, 0.0
    depth, taken, snr_bound = 0, 0, 0.0
    while frame.snr < stop_snr:
        source = _secure_source(plan, frame, relays, listeners, source_cap)
        bound, best = _best_completion(plan, frame, relays, source, frame.num_chosen - taken)
        snr_bound = max(snr_bound, bound)
        if bound > max(frame.snr * (1.0 + TOLERANCE), min_snr * (1.0 - TOLERANCE)):
            if taken == frame.num_chosen:
                try_within_constraints(plan, frame, relays, listeners, source)
            elif frame.work_left <= 0:
                frame.gap = max(frame.gap, snr_bound / max(frame.snr, min_snr, snr_bound * 1e-30), 1.0 + TOLERANCE)
                return
            else:
                relays[best].rank, relays[best].power = depth, 1.0
                depth, taken = depth + 1, taken + 1
                continue
        depth, taken = _leave_out_last(relays), taken - 1
        if depth == 0:
            return


@kernel
def _secure_source(plan: Record, frame: Record, relays: Records, listeners: Floats, source_cap: float) -> float:
    source = level_below(plan, highest_secure_source(frame, relays, listeners, source_cap, frame.secure))
    return 0.0 if plan.power_rule == PowerRule.CONSTANT and source < 1.0 else source


@kernel
def _try_subset(plan: Record, frame: Record, relays: Records, listeners: Floats, source_cap: float) -> None:
    source = _secure_source(plan, frame, relays, listeners, source_cap)
    if source:
        try_within_constraints(plan, frame, relays, listeners, source)


@kernel
def _best_completion(plan: Record, frame: Record, relays: Records, source: float, places: int) -> tuple[float, int]:
    """snr_eq with `places` more of the best undecided relays, and the best of those. 0 if too few are left."""
    bound, first = source * frame.sd, -1
    for relay in relays:
        x = source * relay.sr
        relay.demand = min(x, relay.rd) if plan.min_bound else relayed_snr(x, relay.rd, 0.0)
        bound += relay.demand * relay.power
    frame.work_left -= (places + 4) * len(relays)
    for _ in range(places):
        best, most = -1, -1.0
        for position in range(len(relays)):
            if relays[position].rank == UNDECIDED and relays[position].demand > most:
                best, most = position, relays[position].demand
        if best < 0:
            return 0.0, -1
        bound, first, relays[best].demand = bound + most, best if first < 0 else first, -math.inf
    return bound, first


@kernel
def _leave_out_last(relays: Records) -> int:
    """Leave out the relay taken last, and reopen all decided after it. Returns the new depth, 0 if none was taken."""
    last = UNDECIDED
    for relay in relays:
        if relay.power:
            last = max(last, relay.rank)
    for relay in relays:
        if relay.rank == last:
            relay.power = 0.0
        elif relay.rank > last:
            relay.rank = UNDECIDED
    return last + 1
