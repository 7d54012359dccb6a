"""From a frame's measured SNRs to the relays that its scheme may use."""

import math

from laura_engine.limits import GUARD
from laura_engine.schemes import PowerRule, Selection
from laura_engine.solver.compiler import kernel
from laura_engine.solver.records import WORK_PER_STEP, Record, Records
from laura_engine.units import Floats

# A weaker link cannot move any threshold, and would underflow in the water-filling.
DEAD_LINK = 1e-40


@kernel
def load_frame(plan: Record, frame: Record, relays: Records, links: Floats, sr_upper: Floats, mean_sr: Floats) -> int:
    """Fill `frame` and the first few `relays` from `links`, which holds sd, every sr, then every rd.

    Security is checked with `sr_upper` in the place of sr.
    Returns how many relays are candidates, with the highest ranked of them chosen; or -1 if the scheme
    selects a relay whose rd is NaN. A relay with a negative `mean_sr` is never selected by it.
    """
    n = plan.num_relays
    any_subset = plan.selection == Selection.BEST_SUBSET
    adaptive = plan.power_rule == PowerRule.ADAPTIVE
    listener_gain = 0.0
    for i in range(n):
        sr, rd = links[1 + i], links[1 + n + i]
        listener_gain = max(listener_gain, sr_upper[i] * plan.sr_security_factor[i])
        key = mean_sr[i] if plan.selection == Selection.HIGHEST_MEAN_SR else sr
        if any_subset and not _usable(adaptive, sr, rd, plan.max_relay[i]):
            key = -1.0
        # Ranking by counting needs no branch, which beats sorting a few. Ties go to the earlier relay.
        rank = i
        for j in range(i):
            overtakes = key > relays[j].score
            relays[j].rank += overtakes
            rank -= overtakes
        relays[i].score, relays[i].rank = key, rank

    count, size, sr_sum = 0, 0, 0.0
    for i in range(n):
        sr, rd = links[1 + i], links[1 + n + i]
        chosen = relays[i].rank < plan.num_cooperating and (any_subset or relays[i].score >= 0.0)
        if not any_subset and math.isnan(rd) and chosen:
            return -1
        if (any_subset or chosen) and _usable(adaptive, sr, rd, plan.max_relay[i]):
            relay = relays[count]
            relay.index, relay.limit, relay.group, relay.chosen = i, plan.max_relay[i], 0, chosen
            relay.sr, relay.rd = sr * plan.sr_lower_factor, rd * plan.rd_lower_factor
            count, size, sr_sum = count + 1, size + chosen, sr_sum + relay.sr * chosen

    frame.sd = frame.unjammed_sd = links[0] * plan.sd_lower_factor
    frame.listener_gain, frame.source_cap_factor = listener_gain, (1.0 - GUARD) / abs(listener_gain)
    frame.sr_sum, frame.max_gain = sr_sum, frame.sd + sr_sum  # A relay adds less than it hears.
    frame.budget = plan.total_power if adaptive else plan.total_power - size
    frame.num_chosen, frame.quota[0], frame.num_groups = size, size, 1
    frame.work_left, frame.gap = (
        (plan.max_search_steps - 1) * WORK_PER_STEP,
        1.0,
    )  # A search's first step is always taken.
    return count


@kernel
def _usable(adaptive: bool, sr: float, rd: float, limit: float) -> bool:
    """Constant-power schemes switch on a selected relay even if it is of no use."""
    return (sr > DEAD_LINK and rd > DEAD_LINK and limit > 0.0) if adaptive else not math.isnan(rd)
