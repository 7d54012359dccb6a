"""Settling the mode of easy frames many at a time. What stays open goes to the search.

These are the first tests of `base_problem.reaches`, rearranged so that every inner loop runs over frames without a
branch, which the compiler makes into vector instructions. A test counts only if it passes by `RELATIVE_MARGIN`, so
rounding cannot make the modes differ from the search's.
"""

import math

from laura_engine.schemes import PowerRule, Selection
from laura_engine.solver.base_problem import FIRST_SOURCE_SHARE
from laura_engine.solver.compiler import kernel
from laura_engine.solver.records import Record, Records
from laura_engine.units import Floats

RELATIVE_MARGIN = 1e-9


@kernel
def screen(plan: Record, block: Record, relays: Records, means: Floats, fades: Floats, counts: Floats) -> int:
    """Add to `counts` the modes that cheap tests settle, for up to `LANES` frames. Returns how many stay open."""
    count, left = len(fades), 0
    for lane in range(count):
        block.row[lane], block.modes_left[lane] = lane, plan.num_allowed
    while count:
        _load(plan, block, relays, means, fades, count)
        _next_mode(plan, block, count)
        if plan.power_rule != PowerRule.ADAPTIVE:
            _try_constant(plan, block, relays, count)
        elif 32 * _try_even_split(plan, block, relays, count) >= count:
            _try_priced(plan, block, relays, count)
        again = 0
        for lane in range(count):
            mode_index, goal = int(block.mode_index[lane]), block.goal[lane]
            if mode_index == 0 or block.found[lane] > goal * (1.0 + RELATIVE_MARGIN):
                counts[plan.allowed_modes[mode_index - 1] if mode_index else 0] += 1
            elif block.bound[lane] < goal * (1.0 - RELATIVE_MARGIN):
                block.row[again], block.modes_left[again] = block.row[lane], mode_index - 1
                again += 1
            else:
                block.open_row[left], block.open_modes[left] = block.row[lane], mode_index
                left += 1
        count = again
    return left


@kernel
def _load(plan: Record, block: Record, relays: Records, means: Floats, fades: Floats, count: int) -> None:
    """As `load_frame`."""
    n, by_mean = len(relays), plan.selection == Selection.HIGHEST_MEAN_SR
    for lane in range(count):
        block.sd[lane] = means[0] * fades[block.row[lane], 0] * plan.sd_lower_factor
        block.listener_gain[lane], block.max_gain[lane] = 0.0, block.sd[lane]
    for index in range(n):
        relay, first, second = relays[index], means[1 + index], means[1 + n + index]
        sr_security_factor, sr_lower_factor, rd_lower_factor = (
            plan.sr_security_factor[index],
            plan.sr_lower_factor,
            plan.rd_lower_factor,
        )
        for lane in range(count):
            row = block.row[lane]
            relay.sr[lane], relay.rd[lane] = first * fades[row, 1 + index], second * fades[row, 1 + n + index]
        for lane in range(count):
            block.listener_gain[lane] = _higher(block.listener_gain[lane], relay.sr[lane] * sr_security_factor)
            relay.score[lane] = first if by_mean else relay.sr[lane]
            relay.sr[lane] *= sr_lower_factor
            relay.rd[lane] *= rd_lower_factor
    _choose(plan, block, relays, count)
    for relay in relays:
        for lane in range(count):
            block.max_gain[lane] += relay.sr[lane] * relay.chosen[lane]


@kernel
def _either(condition: bool, new: float, old: float) -> float:
    """Adding 0 keeps the compiler from storing only the new values, by a masked store that is slow on AMD's cores."""
    return (new if condition else old) + 0.0


@kernel
def _higher(one: float, other: float) -> float:
    """Unlike `max` and `min`, these two spend nothing on NaN."""
    return _either(one > other, one, other)


@kernel
def _lower(one: float, other: float) -> float:
    return one if one < other else other


@kernel
def _choose(plan: Record, block: Record, relays: Records, count: int) -> None:
    """Choose the highest scores, by counting the relays that beat each. Ties go to the earlier relay."""
    size = float(plan.num_cooperating)
    for index in range(len(relays)):
        relay = relays[index]
        for lane in range(count):
            block.rank[lane] = 0.0
        if size < len(relays):
            for earlier in relays[:index]:
                for lane in range(count):
                    block.rank[lane] += 0.0 if relay.score[lane] > earlier.score[lane] else 1.0
            for later in relays[index + 1 :]:
                for lane in range(count):
                    block.rank[lane] += 1.0 if later.score[lane] > relay.score[lane] else 0.0
        for lane in range(count):
            relay.chosen[lane] = 1.0 if block.rank[lane] < size else 0.0


@kernel
def _next_mode(plan: Record, block: Record, count: int) -> None:
    """The fastest mode that is left and that perfect second hops would reach, with its source cap and goal."""
    constant = plan.power_rule == PowerRule.CONSTANT
    spare = plan.total_power - plan.num_cooperating * (plan.power_rule != PowerRule.ADAPTIVE)
    least, most = (1.0 - RELATIVE_MARGIN, 1.0) if constant else (0.0, min(plan.max_source, spare))
    for lane in range(count):
        block.listener_gain[lane] = 1.0 / block.listener_gain[lane]
        block.mode_index[lane], block.source_cap[lane], block.goal[lane] = 0.0, 1.0, 1.0
    for mode_index in range(plan.num_allowed):
        secure, goal, number = (
            plan.secure[plan.allowed_modes[mode_index] - 1],
            plan.reliable[plan.allowed_modes[mode_index] - 1],
            mode_index + 1.0,
        )
        for lane in range(count):
            source_cap = _lower(secure * block.listener_gain[lane], most)
            takes = (
                (source_cap * block.max_gain[lane] > goal * (1.0 - RELATIVE_MARGIN))
                & (source_cap >= least)
                & (number <= block.modes_left[lane])
            )
            block.mode_index[lane] = _either(takes, number, block.mode_index[lane])
            block.source_cap[lane] = _either(takes, source_cap, block.source_cap[lane])
            block.goal[lane] = _either(takes, goal, block.goal[lane])


@kernel
def _try_constant(plan: Record, block: Record, relays: Records, count: int) -> None:
    """At constant power the best snr_eq is known, so it is both what is found and the bound."""
    min_bound, needed = plan.min_bound, 1.0 * (plan.power_rule == PowerRule.CONSTANT)
    for relay in relays:
        for lane in range(count):
            x, y = block.source_cap[lane] * relay.sr[lane], relay.rd[lane]
            relay.score[lane] = _lower(x, y) if min_bound else x * y / (x + y + 1.0)
    _sum_best(plan, block, relays, count)
    for lane in range(count):
        block.found[lane] = block.bound[lane] if block.source_cap[lane] >= needed else 0.0


@kernel
def _sum_best(plan: Record, block: Record, relays: Records, count: int) -> None:
    """Set the bound to the direct link plus the chosen relays' scores."""
    if plan.selection == Selection.BEST_SUBSET:
        _choose(plan, block, relays, count)
    for lane in range(count):
        block.bound[lane] = block.source_cap[lane] * block.sd[lane]
    for relay in relays:
        for lane in range(count):
            block.bound[lane] += relay.score[lane] * relay.chosen[lane]


@kernel
def _try_even_split(plan: Record, block: Record, relays: Records, count: int) -> int:
    """As `try_even_split`. Returns how many frames that leaves short of their goal."""
    budget, per_relay, short = plan.total_power, 1.0 / max(plan.num_cooperating, 1), 0
    most = FIRST_SOURCE_SHARE * budget
    for lane in range(count):
        block.found[lane], block.bound[lane] = _lower(block.source_cap[lane], most) * block.sd[lane], math.inf
    for index in range(len(relays)):
        relay, limit = relays[index], plan.max_relay[index]
        for lane in range(count):
            source = _lower(block.source_cap[lane], most)
            x, y = source * relay.sr[lane], _lower((budget - source) * per_relay, limit) * relay.rd[lane]
            block.found[lane] += relay.chosen[lane] * x * y / (x + y + 1.0)
    for lane in range(count):
        short += (block.found[lane] < block.goal[lane]) & (block.mode_index[lane] > 0.0)
    return short


@kernel
def _try_priced(plan: Record, block: Record, relays: Records, count: int) -> None:
    """As `promising_source`: bound snr_eq at the price goal / budget, then try what the relays buy at that price."""
    budget = plan.total_power
    for relay in relays:
        for lane in range(count):
            x = block.source_cap[lane] * relay.sr[lane]
            # At this price a relay passes on this share of its first hop, and its profit is x times its square.
            share = _higher(1.0 - math.sqrt(block.goal[lane] * (x + 1.0) / (budget * relay.rd[lane] * x)), 0.0)
            relay.share[lane], relay.score[lane] = share, x * share * share
    _sum_best(plan, block, relays, count)
    for lane in range(count):
        block.bound[lane] += block.goal[lane] * (1.0 - block.source_cap[lane] / budget)
        block.gain[lane], block.fixed[lane], block.per_source[lane] = block.sd[lane], 0.0, 1.0
    for index in range(len(relays)):
        relay, limit = relays[index], plan.max_relay[index]
        for lane in range(count):
            # At a fixed amplifier gain, the relay's power and what it adds are both linear in the source's power.
            share = relay.share[lane] * relay.chosen[lane]
            amplifier = share / ((1.0 - share) * relay.rd[lane])
            within = 1.0 if amplifier * (block.source_cap[lane] * relay.sr[lane] + 1.0) < limit else 0.0
            block.gain[lane] += within * relay.sr[lane] * share
            block.fixed[lane] += within * amplifier
            block.per_source[lane] += within * amplifier * relay.sr[lane]
    for lane in range(count):
        source = _lower((budget - block.fixed[lane]) / block.per_source[lane], block.source_cap[lane])
        block.found[lane] = _higher(block.gain[lane] * source, block.found[lane])
