"""The least power that reaches a goal: solved directly for the chosen relays, then proven by one search.

Water-filling also runs backwards. A filling relay adds `x * (1 - bottom / level)`, so the level at which the relays
add what the direct link lacks has a closed form. What is left is the source power, and that is right where one more
unit of it adds as much as one more for the relays.
"""

import math

from laura_engine.limits import GUARD
from laura_engine.solver.compiler import kernel
from laura_engine.solver.groups import choose_best
from laura_engine.solver.pricing import set_costs, upper_bound
from laura_engine.solver.records import Record, Records
from laura_engine.solver.search import search
from laura_engine.solver.splits import relayed_snr, try_powers

POWER_TOLERANCE = 1e-9
ATTEMPTS = 8
SECANT_ROUNDS = 40


@kernel
def lower_power(frame: Record, relays: Records, nodes: Records, source_cap: float, goal: float) -> bool:
    """Replace the frame's split, which reaches the goal, by the cheapest that does. False if that stays unproven."""
    budget, proven = frame.budget, False
    aim = goal * (1.0 + 4.0 * GUARD)
    for attempt in range(ATTEMPTS):
        source = _best_source(frame, relays, min(source_cap, aim / frame.sd * (1.0 + 1e-15)), aim, attempt == 0)
        total, snr = source, frame.snr
        for relay in relays:
            total += relay.power
        if not total <= frame.budget * (1.0 - GUARD):
            break
        frame.snr = math.nextafter(goal, 0.0)
        if try_powers(frame, relays, source) < goal:
            frame.snr = snr
            break
        # Only a split that reaches the goal on less can take its place.
        snr, frame.budget, frame.expected_source = frame.snr, total * (1.0 - POWER_TOLERANCE), source
        frame.snr = math.nextafter(goal, 0.0)
        search(frame, relays, nodes, min(source_cap, frame.budget), min(source, frame.budget), goal, goal)
        if frame.snr < goal:
            frame.snr, proven = snr, True
            break
        for relay in relays:
            relay.score = relay.best_power
        choose_best(frame, relays)
    frame.budget, frame.expected_source = budget, 0.0
    return proven


@kernel
def _best_source(frame: Record, relays: Records, source_cap: float, goal: float, reselect: bool) -> float:
    """The source power of a local optimum, whose relay powers are left in `relay.power`.

    There, more power adds as much at the relays as at the source. The ratio of the two is nearly linear in the source
    power, so the secant method finds where it is 1.
    """
    source, low, high = min(frame.source, source_cap), 0.0, source_cap
    last, last_ratio = min(goal / frame.max_gain, 0.999 * source), 0.0
    for attempt in range(SECANT_ROUNDS):
        level = _fill_to_reach(frame, relays, source, goal - source * frame.sd)
        if reselect and attempt < 3 and level < math.inf:
            set_costs(frame, relays, source, 1.0 / (level * level))
            if upper_bound(frame, relays, source, 0.0)[1]:
                level, low, high = _fill_to_reach(frame, relays, source, goal - source * frame.sd), 0.0, source_cap
        gain = frame.sd
        for relay in relays:
            y = relay.power * relay.rd
            gain += relay.sr * y * (y + 1.0) / (source * relay.sr + y + 1.0) ** 2
        marginal_ratio = 1.0 / (level * math.sqrt(gain))
        low, high = (low, source) if marginal_ratio > 1.0 else (source, high)
        guess = source + (1.0 - marginal_ratio) * (source - last) / (marginal_ratio - last_ratio)
        if level < math.inf and (abs(guess - source) < 1e-8 * source or high - low < 1e-11 * high):
            break
        last, last_ratio = source, marginal_ratio
        source = guess if low < guess < high else source_cap if high == source_cap <= guess else 0.5 * (low + high)
    return float(last if attempt == SECANT_ROUNDS - 1 else source)


@kernel
def _fill_to_reach(frame: Record, relays: Records, source: float, need: float) -> float:
    """Give the chosen relays the least powers that add `need`. Returns the water level; inf if they cannot."""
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
