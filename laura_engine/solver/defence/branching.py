"""Where to divide a box in two: at whatever makes its linear programme overestimate snr_eq most."""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.cuts import is_affordable, line_below, power_line
from laura_engine.solver.defence.jamming import jamming_level
from laura_engine.solver.defence.levels import level_above, level_below
from laura_engine.solver.defence.listeners import DIRECT, RELAYED
from laura_engine.solver.defence.narrowing import power_per_odds
from laura_engine.solver.records import Record, Records
from laura_engine.units import Floats

# What to divide: the source's range, a relay's odds, whether it forwards, or the gap between two of its levels.
SOURCE, ODDS, ON_OFF, LEVEL = 0, 1, 2, 3
# Each part keeps at least this fraction of the range.
MIN_PART = 0.05


@kernel
def _keep_largest_error(frame: Record, error: float, kind: int, position: int) -> None:
    if error > frame.branch_error:
        frame.branch_error, frame.branch_kind, frame.branch_relay = error, kind, position


@kernel
def choose_branch(
    plan: Record, frame: Record, relays: Records, listeners: Floats, box: Record, spans: Records, source: float
) -> None:
    """Note in the frame the relaxation's largest relative error at the vertex, and what to divide for it."""
    frame.branch_error = 0.0
    _listener_error(frame, relays, listeners, source)
    _keep_largest_error(frame, _power_error(plan, frame, relays, box, spans, source), SOURCE, 0)
    count, gain, weakest, strongest, least, most = 0, frame.sd, -1, -1, math.inf, 0.0
    for position in range(len(relays)):
        relay, given = relays[position], relays[position].sr * relays[position].share
        count, gain = count + (given > 0.0), gain + given
        if given and not spans[position].on:
            if given < least:
                weakest, least = position, given
            if given > most:
                strongest, most = position, given
    if count > frame.num_chosen and weakest >= 0:
        _keep_largest_error(frame, least * (count - frame.num_chosen) / gain, ON_OFF, strongest)
    if not (plan.power_step or plan.min_power):
        return

    _keep_largest_error(frame, 1.0 - level_below(plan, source * (1.0 + 1e-9)) / source, SOURCE, 0)
    jamming = jamming_level(plan, frame, source)
    for position in range(len(relays)):
        relay = relays[position]
        if relay.odds:
            unit = power_per_odds(relay, source, jamming)
            odds = level_below(plan, relay.odds * unit * (1.0 + 1e-9)) / unit
            kind = ON_OFF if not odds and not spans[position].on else SOURCE if box.low < box.high else LEVEL
            if not odds and kind != ON_OFF:  # It must send, so it is the minimum that it misses.
                odds = plan.min_power / unit
            _keep_largest_error(frame, relay.sr * abs(relay.share - odds / (1.0 + odds)) / gain, kind, position)


@kernel
def _listener_error(frame: Record, relays: Records, listeners: Floats, source: float) -> None:
    """How much more the loudest listener really hears than the lines say, and its largest cause."""
    loudest, most = -1, frame.secure
    frame.work_left -= (frame.num_listeners + 6) * len(relays)
    for row in range(frame.num_listeners):
        snr = listeners[row, DIRECT]
        for position in range(len(relays)):
            relay = relays[position]
            snr += relay.sr_upper * _true_share(relay, listeners[row, RELAYED + position], source)
        if source * snr > most:
            loudest, most = row, source * snr
    if loudest < 0:
        return
    missed, by_margin, culprit, largest = 0.0, 0.0, 0, 0.0
    for position in range(len(relays)):
        relay, link = relays[position], listeners[loudest, RELAYED + position]
        if relay.odds and link:
            intercept, slope = line_below(relay, link)
            odds = relay.odds * link * relay.odds_factor
            error = relay.sr_upper * (odds / (1.0 + odds) - intercept - slope * relay.share)
            missed += error
            by_margin += relay.sr_upper * (_true_share(relay, link, source) - odds / (1.0 + odds))
            if error > largest:
                culprit, largest = position, error
    error = min(1.0 - frame.secure / most, (missed + by_margin) * source / most)
    _keep_largest_error(frame, error, ODDS if largest > by_margin else SOURCE, culprit)


@kernel
def _true_share(relay: Record, link: float, source: float) -> float:
    y = relay.odds * link * (source * relay.sr + 1.0)
    return float(y / (y + (source * relay.sr_upper + 1.0) * relay.rd))


@kernel
def _power_error(plan: Record, frame: Record, relays: Records, box: Record, spans: Records, source: float) -> float:
    """The share of snr_eq that goes if the relays give up the power that the lines did not count."""
    jamming = min(jamming_level(plan, frame, source), frame.budget)
    if is_affordable(frame, relays, source, jamming):
        return 0.0
    spent, missed, wanted, gain, loss, over_limits = source + jamming, jamming - box.jamming, 0.0, frame.sd, 0.0, 0.0
    for position in range(len(relays)):
        relay = relays[position]
        if relay.odds:
            constant, per_source, per_share = power_line(relay, box, spans[position], source)
            power = relay.odds * power_per_odds(relay, source, jamming)
            error = power - constant - source * (per_source + per_share * relay.share)
            slope = relay.sr * relay.share * (1.0 - relay.share)  # what it gives, per relative change of its power
            wanted, missed, gain, loss = wanted + power, missed + error, gain + relay.sr * relay.share, loss + slope
            over_limits += slope * max(min(error, power - relay.limit), 0.0) / power
    over = max(min(missed, spent + wanted - frame.budget), 0.0)
    by_budget = min(over / frame.budget, over * loss / (wanted * gain)) if over < wanted else over / frame.budget
    return float(by_budget + over_limits / gain if box.low < box.high else 0.0)


@kernel
def choose_widest(frame: Record, relays: Records, box: Record) -> None:
    """What to divide when no error shows: the range that moves snr_eq most."""
    _keep_largest_error(frame, 1.0 - box.low / box.high, SOURCE, 0)
    for position in range(len(relays)):
        relay = relays[position]
        _keep_largest_error(
            frame, box.high * relay.sr * (relay.high_share - relay.low_share) / box.bound, ODDS, position
        )


@kernel
def split_source(plan: Record, lower: Record, upper: Record, source: float) -> None:
    """Give two copies of a box the source powers below and above a point near the vertex."""
    low, high = lower.low, lower.high
    middle = math.sqrt(max(low, 1e-3 * high) * high)
    lower.high = upper.low = middle if plan.min_power or plan.power_step else math.sqrt(middle * max(source, low))
    if plan.power_step:
        lower.high = level_below(plan, middle)
        upper.low = level_above(plan, max(lower.high * (1.0 + 1e-6), middle))


@kernel
def split_relay(plan: Record, relay: Record, box: Record, kind: int, lower: Record, upper: Record) -> None:
    """Give two copies of a relay's span the settings below and above a dividing point."""
    upper.on = True
    if kind == ON_OFF:
        lower.high = 0.0
    elif kind == LEVEL:
        unit = power_per_odds(relay, box.low, box.jamming)
        lower.high = level_below(plan, relay.odds * unit) / unit
        upper.low = level_above(plan, relay.odds * unit) / unit
    else:
        edge = MIN_PART * (relay.high_share - relay.low_share)
        share = min(max(relay.share, relay.low_share + edge), relay.high_share - edge)
        lower.high = upper.low = min(max(share / (1.0 - share), lower.low), lower.high)
