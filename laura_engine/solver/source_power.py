"""The source power of a local optimum, solved directly. It only tells the search where to look, and proves nothing.

At such a power, one more unit of it adds as much to snr_eq as one more unit for the relays.
"""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.pricing import set_costs, upper_bound
from laura_engine.solver.records import Record, Records
from laura_engine.solver.splits import relayed_snr, source_gain, water_fill

SECANT_ROUNDS = 40
# In this many of the first rounds, other relays may be chosen.
CHOOSING_ROUNDS = 3


@kernel
def best_source(frame: Record, relays: Records, first: float, source_cap: float, goal: float, reselect: bool) -> float:
    """The source power that reaches the goal most cheaply; for a goal of inf, that makes the most of the budget.

    The secant method starts at `first`. The relays' powers are left in `relay.power`.
    """
    source, low, high = min(first, source_cap), 0.0, source_cap
    last, last_excess = min(goal / frame.max_gain, 0.999 * source) if goal < math.inf else 0.0, -1.0
    for attempt in range(SECANT_ROUNDS):
        level = _fill(frame, relays, source, goal)
        if reselect and attempt < CHOOSING_ROUNDS and level < math.inf:
            set_costs(frame, relays, source, 1.0 / (level * level))
            if upper_bound(frame, relays, source, 0.0)[1]:
                level, low, high = _fill(frame, relays, source, goal), 0.0, source_cap
        excess = _source_excess(frame, relays, source, level, goal)
        low, high = (low, source) if excess > 0.0 else (source, high)
        guess = source - excess * (source - last) / (excess - last_excess)
        if level < math.inf and (abs(guess - source) < 1e-8 * source or high - low < 1e-11 * high):
            break
        last, last_excess = source, excess
        source = guess if low < guess < high else source_cap if high == source_cap <= guess else 0.5 * (low + high)
    return float(last if attempt == SECANT_ROUNDS - 1 else source)


@kernel
def _source_excess(frame: Record, relays: Records, source: float, level: float, goal: float) -> float:
    """Positive if power would add more at the relays than at the source. It rises from -1, nearly in a line."""
    balanced_level = 1.0 / math.sqrt(source_gain(frame, relays, source))
    if goal < math.inf:
        return balanced_level / level - 1.0
    width = 0.0
    for relay in relays:
        width += relay.width * relay.chosen
    return float((balanced_level - level) * width / frame.budget)


@kernel
def _fill(frame: Record, relays: Records, source: float, goal: float) -> float:
    """Give the chosen relays what the goal needs, or all that is spare. Returns the water level."""
    if goal < math.inf:
        return _fill_to_reach(frame, relays, source, goal - source * frame.sd)
    return 1.0 / math.sqrt(water_fill(frame, relays, source))


@kernel
def _fill_to_reach(frame: Record, relays: Records, source: float, need: float) -> float:
    """Give the chosen relays the least powers that add `need`. Returns the water level; inf if they cannot.

    A filling relay adds `x * (1 - bottom / level)`, so the level has a closed form.
    """
    lowest = math.inf
    for relay in relays:
        relay.power, relay.at_limit = 0.0, False
        if relay.chosen:
            x = source * relay.sr
            relay.bottom = math.sqrt((x + 1.0) / (x * relay.rd))
            relay.width, lowest = x * relay.bottom, min(lowest, relay.bottom)
    level, changed = lowest, need > 0.0
    for relay in relays:
        relay.filling = relay.chosen
    while changed:
        frame.work_left -= 3 * len(relays)
        width, most, changed = 0.0, -need, False
        for relay in relays:
            if relay.filling:
                width, most = width + relay.width, most + source * relay.sr
        if not most > 0.0:
            return math.inf
        level = width / most
        for relay in relays:
            if relay.filling:
                relay.power = max(relay.width * (level - relay.bottom), 0.0)
                relay.filling = relay.power > 0.0
                changed |= not relay.filling
        if not changed:  # Holding a relay at its limit raises the level, which may give power to those that had none.
            for relay in relays:
                if relay.filling and relay.power > relay.limit:
                    relay.power, relay.at_limit, changed = relay.limit, True, True
                    need -= relayed_snr(source * relay.sr, relay.limit * relay.rd, 0.0)
            for relay in relays:
                relay.filling = relay.chosen and not relay.at_limit
    return level
