"""The best split in a mode under every constraint, with the paper's problem as the first bound."""

import math

from laura_engine.schemes import PowerRule
from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.boxes import search_boxes, target_of
from laura_engine.solver.defence.candidates import offer_odds
from laura_engine.solver.defence.jamming import start_jamming, stop_jamming
from laura_engine.solver.defence.listeners import highest_secure_source
from laura_engine.solver.defence.narrowing import power_per_odds
from laura_engine.solver.defence.subsets import search_subsets
from laura_engine.solver.defence.workspace import Workspace
from laura_engine.solver.paper import maximise, reaches, source_limit
from laura_engine.solver.records import Record, Records


@kernel
def defend(
    plan: Record, frame: Record, relays: Records, nodes: Records, work: Workspace, secure: float, goal: float
) -> None:
    """Raise the frame's split, which is allowed or has an snr_eq of 0, to the goal; to its maximum if that is inf."""
    frame.maximised &= frame.snr > 0.0
    frame.secure = secure
    for jamming in range(1 + (plan.jamming and secure < math.inf)):
        top = start_jamming(plan, frame, relays, work.links, secure) if jamming else source_limit(plan, frame, secure)
        if frame.snr < goal and top > frame.least_source:
            _improve(plan, frame, relays, nodes, work, top, goal)
    stop_jamming(plan, frame, work.links)


@kernel
def _improve(
    plan: Record, frame: Record, relays: Records, nodes: Records, work: Workspace, top: float, goal: float
) -> None:
    before, gap = (frame.snr, frame.source, frame.jamming), frame.gap
    for relay in relays:
        relay.kept_power = relay.best_power
    frame.gap, floor = 1.0, goal if goal < math.inf else 0.0
    if floor:
        found = reaches(plan, frame, relays, nodes, top, goal)
    else:
        maximise(plan, frame, relays, nodes, top)
        found = frame.snr > before[0]
    for relay in relays:
        relay.power = relay.best_power
    if found and is_allowed(plan, frame, relays, work):
        frame.gap = max(gap, frame.gap)
        return

    guess, jamming, ceiling = frame.source, frame.jamming, top * frame.slope if floor else frame.snr * frame.gap
    frame.snr, frame.source, frame.jamming = before
    for relay in relays:
        relay.best_power = relay.kept_power
    frame.gap = gap if found else max(gap, frame.gap)
    if not found:
        return
    frame.defended = True
    # Looking for a mode leaves half of the work for the slower ones.
    reserve = max(frame.work // 2, 0) if floor else 0
    frame.work -= reserve
    if plan.power_rule != PowerRule.ADAPTIVE:
        search_subsets(plan, frame, relays, work.listeners, top, floor, goal)
    else:
        for relay in relays:
            relay.odds = relay.power / power_per_odds(relay, guess, jamming)
            relay.share = relay.odds / (1.0 + relay.odds)
        offer_odds(plan, frame, relays, work.listeners, guess, top)
        if frame.snr < goal and ceiling > target_of(frame, floor) and (floor or not frame.maximised):
            # A mode that works will need its best split, and going straight on spares a second tree.
            thorough = floor > 0.0 and not (plan.least_power or plan.jamming) and frame.secure < math.inf
            frame.gap = 1.0
            search_boxes(plan, frame, relays, work, top, ceiling, floor, math.inf if thorough else goal)
            frame.maximised = thorough and frame.snr >= goal and frame.gap == 1.0
            frame.gap = gap if floor and frame.snr >= goal else max(gap, frame.gap)
    frame.work += reserve


@kernel
def is_allowed(plan: Record, frame: Record, relays: Records, work: Workspace) -> bool:
    """Whether the frame's split, which the relays hold as their trial powers, also obeys what the paper leaves out."""
    if plan.power_step or plan.min_power:
        weakest = min(frame.source, frame.jamming or math.inf)
        for relay in relays:
            weakest = min(weakest, relay.power or math.inf)
        if weakest < plan.min_power or (plan.power_step and plan.power_rule != PowerRule.CONSTANT):
            return False
    return bool(highest_secure_source(frame, relays, work.listeners, frame.source, frame.secure) == frame.source)
