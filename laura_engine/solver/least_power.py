"""The least power that reaches a goal: solved directly for the chosen relays, then proven by one search."""

import math

from laura_engine.limits import GUARD
from laura_engine.solver.compiler import kernel
from laura_engine.solver.groups import choose_best
from laura_engine.solver.records import Record, Records
from laura_engine.solver.search import search
from laura_engine.solver.source_power import best_source
from laura_engine.solver.splits import try_powers

POWER_TOLERANCE = 1e-9
ATTEMPTS = 8


@kernel
def lower_power(frame: Record, relays: Records, nodes: Records, source_cap: float, goal: float) -> bool:
    """Replace the frame's split, which reaches the goal, by the cheapest that does. False if that stays unproven."""
    budget, proven = frame.budget, False
    aim = goal * (1.0 + 4.0 * GUARD)
    most = min(source_cap, aim / frame.sd * (1.0 + 1e-15))
    for attempt in range(ATTEMPTS):
        source = best_source(frame, relays, frame.source, most, aim, attempt == 0)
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
    frame.budget = budget
    return proven
