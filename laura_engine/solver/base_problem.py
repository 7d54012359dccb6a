"""The base problem, which is the paper's: in one mode, a cap on the source's power and a budget for all powers."""

import math

from laura_engine.schemes import PowerRule
from laura_engine.solver.compiler import kernel
from laura_engine.solver.groups import choose_best
from laura_engine.solver.pricing import promising_source
from laura_engine.solver.records import Record, Records
from laura_engine.solver.search import search
from laura_engine.solver.splits import keep_if_best, relayed_snr, try_even_split

# The source's share of the budget in the first split tried. It affects speed only.
FIRST_SOURCE_SHARE = 0.85


@kernel
def source_limit(plan: Record, frame: Record, secure: float) -> float:
    """The most that the source may send with in a mode of this secure threshold."""
    if plan.power_rule == PowerRule.CONSTANT:
        return 1.0 if frame.listener_gain <= secure else 0.0
    return float(min(secure * frame.source_cap_factor, plan.max_source, frame.budget))


@kernel
def _try_constant_relays(plan: Record, frame: Record, relays: Records, source: float) -> None:
    """At constant power no relay affects what another adds, so the best subset is those that add most."""
    for relay in relays:
        x = source * relay.sr
        relay.score = min(x, relay.rd) if plan.min_bound else relayed_snr(x, relay.rd, 0.0)
    choose_best(frame, relays)
    relayed = 0.0
    for relay in relays:
        relay.power = 1.0 * relay.chosen
        relayed += relay.score * relay.power
    keep_if_best(frame, relays, source, relayed)


@kernel
def reaches(plan: Record, frame: Record, relays: Records, nodes: Records, source_cap: float, goal: float) -> bool:
    """Whether snr_eq can reach the goal with source power up to `source_cap`. If so, the frame holds such a split."""
    if source_cap * frame.max_gain < goal:
        return False
    frame.snr = 0.0
    if plan.power_rule != PowerRule.ADAPTIVE:
        _try_constant_relays(plan, frame, relays, source_cap)
    elif source_cap * frame.sd >= goal:
        for relay in relays:
            relay.power = 0.0
        keep_if_best(frame, relays, source_cap, 0.0)
    elif frame.num_jammed:
        search(frame, relays, nodes, source_cap, source_cap, goal, goal)
    elif try_even_split(frame, relays, min(source_cap, FIRST_SOURCE_SHARE * frame.budget)) < goal:
        first = promising_source(frame, relays, source_cap, goal)
        if first:
            search(frame, relays, nodes, source_cap, first, goal, goal)
    return bool(frame.snr >= goal)


@kernel
def maximise(plan: Record, frame: Record, relays: Records, nodes: Records, source_cap: float) -> None:
    """Raise the frame's split to the best with source power up to `source_cap`."""
    if plan.power_rule == PowerRule.ADAPTIVE:
        search(frame, relays, nodes, source_cap, source_cap, 0.0, math.inf)
    else:
        _try_constant_relays(plan, frame, relays, source_cap)
