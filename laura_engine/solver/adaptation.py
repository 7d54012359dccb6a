"""The decision for a loaded frame: its mode, its powers, and what stops the next mode."""

import math

from laura_engine.limits import GUARD
from laura_engine.schemes import PowerRule
from laura_engine.solver.compiler import kernel
from laura_engine.solver.groups import choose_best
from laura_engine.solver.pricing import promising_source
from laura_engine.solver.records import Obstacle, Record, Records
from laura_engine.solver.search import search
from laura_engine.solver.splits import offer, offer_even_split, relayed_snr
from laura_engine.units import Floats

# The source's share of the budget in the first split tried. It affects speed only.
FIRST_SHARE = 0.85
POWER_TOLERANCE = 1e-9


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
        relay.score = min(x, relay.rd) if plan.min_bound else relayed_snr(x, relay.rd)
    choose_best(frame, relays)
    relayed = 0.0
    for relay in relays:
        relay.power = 1.0 * relay.chosen
        relayed += relay.score * relay.power
    offer(frame, relays, source, relayed)


@kernel
def _reaches(plan: Record, frame: Record, relays: Records, nodes: Records, top: float, goal: float) -> bool:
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
    elif offer_even_split(frame, relays, min(top, FIRST_SHARE * frame.budget)) < goal:
        first = promising_source(frame, relays, top, goal)
        if first:
            search(frame, relays, nodes, top, first, goal, goal)
    return bool(frame.snr >= goal)


@kernel
def fastest_mode(plan: Record, frame: Record, relays: Records, nodes: Records, offset: float) -> int:
    """The fastest secure and reliable mode, or 0. Feasibility is not monotone, so each is tried in turn."""
    for step in range(plan.num_steps - 1, -1, -1):
        tm: int = plan.ladder[step]
        top = source_limit(plan, frame, plan.secure[tm - 1])
        if _reaches(plan, frame, relays, nodes, top, plan.reliable[tm - 1] * offset):
            return tm
    return 0


@kernel
def saturated(plan: Record, frame: Record, tm: int) -> bool:
    """Whether security alone rules out every mode above `tm`, at any power and however far all SNRs are scaled up."""
    ratio, faster = frame.headroom * frame.slope, False
    for step in range(plan.num_steps - 1, -1, -1):
        mode = plan.ladder[step] - 1
        if mode + 1 == tm:
            break
        faster |= not plan.secure[mode] * ratio < plan.reliable[mode]
    return not faster


@kernel
def _keep(frame: Record, relays: Records, result: Record, powers: Floats) -> None:
    result.source, result.snr = frame.source, frame.snr
    for relay in relays:
        powers[relay.index] = relay.best_power


@kernel
def set_powers(
    plan: Record,
    frame: Record,
    relays: Records,
    nodes: Records,
    offset: float,
    result: Record,
    powers: Floats,
) -> None:
    """Improve the split that `fastest_mode` left in the frame to the best one for the objective."""
    secure = plan.secure[result.tm - 1]
    if plan.power_rule == PowerRule.ADAPTIVE and not plan.least_power:
        top = source_limit(plan, frame, secure)
        search(frame, relays, nodes, top, top, 0.0, math.inf)
    _keep(frame, relays, result, powers)
    if plan.power_rule == PowerRule.CONSTANT or not plan.least_power:
        return

    # More budget never lowers snr_eq, so bisect for the least that reaches the mode.
    goal, budget = plan.reliable[result.tm - 1] * offset * (1.0 + GUARD), frame.budget
    short, ample = goal / frame.slope, budget
    while ample > short * (1.0 + POWER_TOLERANCE):
        frame.budget = math.sqrt(short * ample)
        if _reaches(plan, frame, relays, nodes, source_limit(plan, frame, secure), goal):
            ample = frame.budget
            _keep(frame, relays, result, powers)
        else:
            short = frame.budget
    frame.budget = budget


@kernel
def explain(
    plan: Record, frame: Record, relays: Records, nodes: Records, offset: float, settled: bool, result: Record
) -> None:
    """Say what stops the next mode and, in outage, every mode. `settled`: no faster mode was left open."""
    following = plan.above[result.tm] - 1
    if following < 0:
        return
    top, frame.snr, frame.gap = source_limit(plan, frame, plan.secure[following]), 0.0, 1.0
    if plan.power_rule == PowerRule.ADAPTIVE:
        search(frame, relays, nodes, top, top, 0.0, math.inf)
    else:
        _offer_constant_relays(plan, frame, relays, top)
    exact = frame.gap == 1.0
    result.next_snr = frame.snr if exact else 0.0

    result.next_obstacle = _obstacle(plan, frame, relays, nodes, plan.reliable[following] * offset, settled and exact)
    if result.tm == 0:
        easiest = math.inf
        for step in range(plan.num_steps):
            easiest = min(easiest, plan.reliable[plan.ladder[step] - 1])
        result.outage = _obstacle(plan, frame, relays, nodes, easiest * offset, settled)


@kernel
def _obstacle(plan: Record, frame: Record, relays: Records, nodes: Records, goal: float, settled: bool) -> int:
    """Security is the obstacle if the goal is within reach once the cap is lifted."""
    if not settled:
        return Obstacle.SEARCH_LIMIT.value
    frame.gap = 1.0
    if _reaches(plan, frame, relays, nodes, source_limit(plan, frame, math.inf), goal):
        return Obstacle.SECURITY.value
    return Obstacle.WEAK_CHANNEL.value if frame.gap == 1.0 else Obstacle.SEARCH_LIMIT.value
