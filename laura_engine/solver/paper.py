"""The paper's problem in one mode: a cap on the source's power, and a budget."""

import math

from laura_engine.schemes import PowerRule
from laura_engine.solver.compiler import kernel
from laura_engine.solver.groups import choose_best
from laura_engine.solver.pricing import promising_source
from laura_engine.solver.records import Record, Records
from laura_engine.solver.search import search
from laura_engine.solver.splits import offer, offer_even_split, relayed_snr

# The source's share of the budget in the first split tried. It affects speed only.
FIRST_SHARE = 0.85


@kernel
def source_limit(plan: Record, frame: Record, secure: float) -> float:
    """The most that the source may send with in a mode of this secure threshold."""
    if plan.power_rule == PowerRule.CONSTANT:
        return 1.0 if frame.exposure <= secure else 0.0
    return float(min(secure * frame.headroom, plan.max_source, frame.budget))


@kernel
def _offer_constant_relays(plan: Record, frame: Record, relays: Records, source: float) -> None:
    """At constant power each relay's part is its own, so the best subset is the top scores."""
    for relay in relays:
        x = source * relay.sr
        relay.score = min(x, relay.rd) if plan.min_bound else relayed_snr(x, relay.rd, 0.0)
    choose_best(frame, relays)
    relayed = 0.0
    for relay in relays:
        relay.power = 1.0 * relay.chosen
        relayed += relay.score * relay.power
    offer(frame, relays, source, relayed)


@kernel
def reaches(plan: Record, frame: Record, relays: Records, nodes: Records, top: float, goal: float) -> bool:
    """Whether snr_eq can reach the goal with source power up to `top`. If so, the frame holds such a split."""
    if top * frame.slope < goal:
        return False
    frame.snr = 0.0
    if plan.power_rule != PowerRule.ADAPTIVE:
        _offer_constant_relays(plan, frame, relays, top)
    elif top * frame.sd >= goal:
        for relay in relays:
            relay.power = 0.0
        offer(frame, relays, top, 0.0)
    elif frame.num_jammed:
        search(frame, relays, nodes, top, top, goal, goal)
    elif offer_even_split(frame, relays, min(top, FIRST_SHARE * frame.budget)) < goal:
        first = promising_source(frame, relays, top, goal)
        if first:
            search(frame, relays, nodes, top, first, goal, goal)
    return bool(frame.snr >= goal)


@kernel
def maximise(plan: Record, frame: Record, relays: Records, nodes: Records, top: float) -> None:
    """Raise the frame's split to the best with source power up to `top`."""
    if plan.power_rule == PowerRule.ADAPTIVE:
        search(frame, relays, nodes, top, top, 0.0, math.inf)
    else:
        _offer_constant_relays(plan, frame, relays, top)
