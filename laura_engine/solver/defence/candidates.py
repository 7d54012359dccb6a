"""From a guess to a split that is allowed. Whatever the bounds say, only what passes here becomes a decision."""

import math

from laura_engine.limits import GUARD
from laura_engine.schemes import PowerRule
from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.jamming import jamming_level
from laura_engine.solver.defence.levels import level_below
from laura_engine.solver.defence.listeners import DIRECT, RELAYED, highest_secure_source
from laura_engine.solver.defence.narrowing import power_per_odds, set_odds_factors
from laura_engine.solver.records import Record, Records
from laura_engine.solver.splits import relayed_snr
from laura_engine.units import Floats


@kernel
def _total_power(relays: Records, source: float, jamming: float) -> float:
    """Added up in the order in which an answer's total is."""
    for relay in relays:
        source += relay.power
    return source + jamming


@kernel
def try_within_constraints(plan: Record, frame: Record, relays: Records, listeners: Floats, source: float) -> float:
    """Try the relays' trial powers, with the source lowered until every constraint holds. Returns that source."""
    source = level_below(plan, highest_secure_source(frame, relays, listeners, source, frame.secure))
    jamming, relayed = jamming_level(plan, frame, source), 0.0
    over = _total_power(relays, source, jamming) - frame.budget if plan.power_rule == PowerRule.ADAPTIVE else 0.0
    if 0.0 < over < 1e-14 * source and source - 2.0 * over >= plan.min_power:  # A budget met exactly, but for rounding.
        source -= 2.0 * over
        over = _total_power(relays, source, jamming) - frame.budget
    for relay in relays:
        x, y = source * relay.sr, relay.power * relay.rd
        relayed += min(x, y) if plan.min_bound else relayed_snr(x, y, jamming * relay.dr_upper)
    snr = source * frame.sd + relayed * (1.0 - GUARD)
    if snr > frame.snr and over <= 0.0:
        frame.snr, frame.source, frame.jamming = snr, source, jamming
        for relay in relays:
            relay.best_power = relay.power
    return source


@kernel
def keep_strongest(frame: Record, relays: Records) -> float:
    """Silence the weakest relays until at most `num_chosen` forward. Returns what they gave, per source power."""
    lost = 0.0
    while True:
        count, weakest, least = 0, -1, math.inf
        for position in range(len(relays)):
            relay = relays[position]
            if relay.odds:
                count += 1
                if relay.sr * relay.share < least:
                    weakest, least = position, relay.sr * relay.share
        frame.work_left -= len(relays)
        if count <= frame.num_chosen:
            return lost
        relays[weakest].odds, lost = 0.0, lost + least


@kernel
def try_odds(plan: Record, frame: Record, relays: Records, listeners: Floats, guess: float, source_cap: float) -> None:
    """Try the relays' odds. At fixed odds every SNR and power is linear in the source's, so its best is known."""
    keep_strongest(frame, relays)
    source = level_below(plan, guess * (1.0 + 1e-9)) if plan.power_step else guess
    source = min(source, source_cap)
    if not plan.power_step:
        source = _source_for_odds(plan, frame, relays, listeners, source, source if frame.num_jammed else source_cap)
        source = min(max(source, plan.min_power), source_cap)
    jamming, gain = jamming_level(plan, frame, source), frame.sd
    for relay in relays:
        gain += relay.sr * relay.share * (relay.odds > 0.0)
    if not source * gain > frame.snr or not source + jamming <= frame.budget:
        return
    # A relay keeps the minimum if it wants half of that, and all give up the same share of the rest.
    least, kept, wanted = 0.0 if plan.power_step else plan.min_power, 0.0, 0.0
    for relay in relays:
        power = min(relay.odds * power_per_odds(relay, source, jamming), relay.limit)
        relay.power = max(power, least) if power > 0.5 * least and least <= relay.limit else 0.0
        if relay.power:
            kept, wanted = kept + least, wanted + relay.power - least
    source = min(source, frame.budget - jamming - kept)
    spare = (frame.budget - source - jamming - kept) * (1.0 + 1e-9 if plan.power_step else 1.0) - GUARD * frame.budget
    scale = min(max(spare, 0.0) / wanted, 1.0) if wanted else 0.0
    for relay in relays:
        if relay.power:
            power = least + (relay.power - least) * scale
            relay.power = min(level_below(plan, power * (1.0 + 1e-8)) if plan.power_step else power, relay.limit)
    if source > 0.0:
        try_within_constraints(plan, frame, relays, listeners, source)


@kernel
def _source_for_odds(
    plan: Record, frame: Record, relays: Records, listeners: Floats, guess: float, source_cap: float
) -> float:
    jamming = jamming_level(plan, frame, guess)
    fixed, per_source = jamming, 1.0
    for relay in relays:
        fixed += relay.odds * power_per_odds(relay, 0.0, jamming)
        per_source += relay.odds * relay.sr / relay.rd
    # Where the relays alone would spend it all, the source keeps its power and theirs is cut.
    source: float = min(source_cap, max((frame.budget * (1.0 - 2.0 * GUARD) - fixed) / per_source, 0.9 * guess))
    set_odds_factors(relays, guess)
    frame.work_left -= frame.num_listeners * len(relays)
    for row in range(frame.num_listeners):
        snr = listeners[row, DIRECT]
        for position in range(len(relays)):
            relay = relays[position]
            if relay.odds:
                odds = relay.odds * listeners[row, RELAYED + position] * relay.odds_factor
                snr += relay.sr_upper * odds / (1.0 + odds)
        source = min(source, frame.secure * (1.0 - GUARD) / snr)
    return source
