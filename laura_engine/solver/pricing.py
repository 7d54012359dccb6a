"""Upper bounds on snr_eq, from putting a price on power.

A relay that pays `cost` for each unit of y = p * rd makes at most this profit:

    max over y of  x y / (x + y + 1) - cost * y  =  max(sqrt(x) - sqrt(cost (x + 1)), 0) ^ 2

The best profits, the direct link and the price of the relays' budget add up to a bound that holds for every
subset and split, at any price. The profit is convex in x, so the bound is convex in the source power: over
a range of source powers, it peaks at one of the ends. With jamming, `x + 1` becomes all that the relay receives.
The profit is convex in the two together, and a line stands in for the jammer's power, so the same holds.
"""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.groups import choose_best
from laura_engine.solver.records import Record, Records
from laura_engine.solver.splits import (
    jamming_power,
    received,
    relayed_snr,
    select_jamming_line,
    spare_power,
    try_powers,
    water_fill,
)

# A relative difference in snr_eq below this is no improvement.
TOLERANCE = 1e-10
# Any price gives a valid bound. One that has not settled by then only leads to more branching.
PRICE_ROUNDS = 8


@kernel
def upper_bound(frame: Record, relays: Records, source: float, price: float) -> tuple[float, bool]:
    """The bound at a source power, for the costs last set, and whether it chose other relays than before."""
    jamming = jamming_power(frame, source)
    for relay in relays:
        relay.score = _profit(source * relay.sr, received(relay, source, jamming), relay.cost) + relay.limit_refund
    return _sum_best(frame, relays, source, price)


@kernel
def bound_from(frame: Record, relays: Records, trial: float, end: float, price: float) -> float:
    """The bound at an end of a range. With that at the source power `trial`, it bounds everything between the two.

    A relay's profit within its limit is convex in x until it reaches the limit, and concave from there. So a line
    from `trial` lies above it too, and is far tighter than the refund when the relay's demand is sensitive.
    """
    refunds = 0.0
    for relay in relays:
        refunds += relay.limit_refund
    if not (end or refunds):  # A relay makes no profit from a silent source.
        return price * spare_power(frame, end)
    jamming = jamming_power(frame, end)
    for relay in relays:
        x = end * relay.sr
        relay.score = _profit(x, received(relay, end, jamming), relay.cost) + relay.limit_refund
        if relay.limit < math.inf and not frame.num_jammed:
            start, y, cost = trial * relay.sr, relay.limit * relay.rd, price / relay.rd
            line = _limited_profit(start, y, cost) + (x - start) * y * (y + 1.0) / (start + y + 1.0) ** 2
            if end < trial:
                line = max(line, _limited_profit(x, y, cost)) if relay.limit_refund else relay.score
            relay.score = min(relay.score, line)
    return _sum_best(frame, relays, end, price)[0]


@kernel
def _profit(x: float, total: float, cost: float) -> float:
    return max(math.sqrt(x) - math.sqrt(cost * total), 0.0) ** 2


@kernel
def _limited_profit(x: float, most: float, cost: float) -> float:
    if x * (x + 1.0) > cost * (x + most + 1.0) ** 2:
        return relayed_snr(x, most, 0.0) - cost * most
    return _profit(x, x + 1.0, cost)


@kernel
def _sum_best(frame: Record, relays: Records, source: float, price: float) -> tuple[float, bool]:
    frame.work_left -= 4 * len(relays)
    changed = choose_best(frame, relays)
    bound = source * frame.sd + price * spare_power(frame, source)
    for relay in relays:
        bound += relay.score * relay.chosen
    return bound, changed


@kernel
def set_costs(frame: Record, relays: Records, source: float, price: float) -> None:
    """Price each relay's power. One that would exceed its limit pays more, and is refunded up to the limit."""
    jamming = jamming_power(frame, source)
    for relay in relays:
        relay.cost, relay.limit_refund = price / relay.rd, 0.0
        if relay.limit < math.inf:
            x, total = source * relay.sr, received(relay, source, jamming)
            at_limit = x * total / (total + relay.limit * relay.rd) ** 2
            if at_limit > relay.cost:
                relay.cost, relay.limit_refund = at_limit, (at_limit - relay.cost) * relay.rd * relay.limit


@kernel
def set_demands(frame: Record, relays: Records, source: float) -> float:
    """Work out the power that each relay buys at its cost. Returns the chosen relays' total."""
    total = 0.0
    jamming = jamming_power(frame, source)
    for relay in relays:
        x, heard = source * relay.sr, received(relay, source, jamming)
        relay.demand = min(max(math.sqrt(x * heard / relay.cost) - heard, 0.0) / relay.rd, 1e100)
        total += relay.demand * relay.chosen
    return total


@kernel
def promising_source(frame: Record, relays: Records, source_cap: float, goal: float) -> float:
    """A source power to try for the goal, or 0 if one bound shows that none up to `source_cap` can reach it.

    The price is the highest at which the bound is below the goal for a silent source, so only the cap is checked.
    """
    price = goal / frame.budget
    for relay in relays:  # Limits are ignored: their refunds would lift the bound for a silent source.
        relay.cost, relay.limit_refund = price / relay.rd, 0.0
    if upper_bound(frame, relays, source_cap, price)[0] < goal:
        return 0.0
    return float(source_cap * min(frame.budget / (source_cap + set_demands(frame, relays, source_cap)), 1.0))


@kernel
def settle_price(frame: Record, relays: Records, source: float, stop_snr: float) -> tuple[float, float, float]:
    """Seek the price with the lowest bound at one source power, trying each subset met on the way.

    Returns the price, its bound, and the best snr_eq found. Returns at once when that reaches `stop_snr`.
    """
    frame.swapped_in = frame.swapped_out = -1
    select_jamming_line(frame, source)
    price = water_fill(frame, relays, source)
    found = try_powers(frame, relays, source)
    # The bound is convex in the price. These are its tangents on either side of the minimum.
    cheap, cheap_bound, cheap_slope = 0.0, 0.0, 0.0
    dear, dear_bound, dear_slope = math.inf, 0.0, 0.0
    bound, rounds = math.inf, 0
    while found < stop_snr:
        set_costs(frame, relays, source, price)
        bound, changed = upper_bound(frame, relays, source, price)
        rounds += 1
        frame.work_left -= 6 * len(relays)
        if bound <= found * (1.0 + TOLERANCE) or rounds == PRICE_ROUNDS or (rounds == 1 and not changed):
            break
        slope = spare_power(frame, source) - set_demands(frame, relays, source)
        if slope < 0.0:
            cheap, cheap_bound, cheap_slope = price, bound, slope
        else:
            dear, dear_bound, dear_slope = price, bound, slope

        proposal = water_fill(frame, relays, source)
        found = max(found, try_powers(frame, relays, source))
        if not cheap < proposal < dear and cheap_slope < 0.0 and dear < math.inf:
            rise = dear_bound - cheap_bound - dear_slope * (dear - cheap)
            proposal = min(max(cheap + rise / (cheap_slope - dear_slope), cheap), dear)
        price = proposal
    return price, bound, found
