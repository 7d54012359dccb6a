"""Branch and bound over the source's power and the subset of relays together."""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.groups import choose_best, restore_groups, split_group
from laura_engine.solver.pricing import TOLERANCE, bound_from, set_demands, settle_price
from laura_engine.solver.records import Record, Records
from laura_engine.solver.source_power import best_source
from laura_engine.solver.splits import jamming_power, source_gain

MAX_OPEN_NODES = 2048
# A range of source powers this narrow, relatively, is a single point to floating-point arithmetic.
MIN_WIDTH = 1e-15
# How far from an expected optimum the next trial lies, as a fraction of the range.
NEAR_END = 0.003


@kernel
def search(
    frame: Record, relays: Records, nodes: Records, source_cap: float, first: float, min_snr: float, stop_snr: float
) -> None:
    """Raise `frame.snr` to its maximum over source powers up to `source_cap`, trying `first` first.

    Nothing below `min_snr` is of interest, and reaching `stop_snr` ends the search. It always takes one step.
    If it then runs out of steps, `frame.gap` says what it may have missed.
    """
    count = _push(frame, nodes, 0, frame.least_source, source_cap, first, source_cap * frame.max_gain, 0)
    started = False
    while count and frame.snr < stop_snr:
        node = nodes[count - 1]
        if node.bound <= max(frame.snr, min_snr) * (1.0 + TOLERANCE):
            count -= 1
        elif (started and frame.work_left <= 0) or count + frame.num_chosen + 2 > len(nodes):
            for position in range(count):
                frame.gap = max(frame.gap, nodes[position].bound / frame.snr)
            break
        else:
            started = True
            frame.work_left -= 6 * len(relays) + 20
            restore_groups(frame, relays, node.num_groups, node.quota)
            if node.num_groups > 1:
                choose_best(frame, relays)
            count = _branch(frame, relays, nodes, count - 1, min_snr, stop_snr)
    restore_groups(frame, relays, 1, 0)
    frame.expected_source = 0.0


@kernel
def _branch(frame: Record, relays: Records, nodes: Records, count: int, min_snr: float, stop_snr: float) -> int:
    """Replace `nodes[count]` by those of its parts that may hold something better. Returns the new count."""
    node = nodes[count]
    low, high, trial, inherited, quota = node.low, node.high, node.trial, node.bound, node.quota
    price, at_trial, found = settle_price(frame, relays, trial, stop_snr)
    if found >= stop_snr:
        return count
    swapped_in, swapped_out = frame.swapped_in, frame.swapped_out
    at_low = bound_from(frame, relays, trial, low, price) if jamming_power(frame, low) >= 0.0 else math.inf
    at_high = at_trial if trial == high else bound_from(frame, relays, trial, high, price)
    bound = max(at_low, at_high, at_trial)
    if bound <= max(frame.snr, min_snr) * (1.0 + TOLERANCE):
        return count

    # The bound is loose for two reasons: no one subset attains it at `trial`, and it rises towards an
    # end of the range. Branch on the larger.
    narrow = high - low <= MIN_WIDTH * high
    if swapped_in >= 0 and (narrow or at_trial - found > bound - at_trial):
        set_demands(frame, relays, trial)
        least, most = split_group(frame, relays, relays[swapped_in], relays[swapped_out])
        for share in range(least, most + 1):
            count = _push(frame, nodes, count, low, high, trial, min(bound, inherited), share)
        return count
    if narrow:
        return count

    rising = source_gain(frame, relays, trial) > price * (1.0 + frame.jam_slope)
    if not (rising or min_snr or frame.expected_source or frame.num_jammed):
        frame.expected_source = best_source(frame, relays, trial, trial, math.inf, True)

    # The side on which snr_eq rises is searched first. The other would give tiny improvements, and prune nothing.
    below = (low, trial, min(max(at_low, at_trial), inherited, trial * frame.max_gain))
    above = (trial, high, min(max(at_trial, at_high), inherited))
    for start, end, limit in (below, above) if rising else (above, below):
        if start < end:
            count = _push(frame, nodes, count, start, end, _next_trial(frame, start, end), limit, quota)
    return count


@kernel
def _next_trial(frame: Record, start: float, end: float) -> float:
    """The expected optimum if the range holds it, or near it if it is an end: only there must ranges be narrow."""
    expected: float = frame.expected_source
    if start < expected < end:
        return expected
    return start + (end - start) * (NEAR_END if 0.0 < start == expected else 1.0 - NEAR_END if end == expected else 0.5)


@kernel
def _push(
    frame: Record, nodes: Records, count: int, low: float, high: float, trial: float, bound: float, quota: int
) -> int:
    node = nodes[count]
    node.low, node.high, node.trial, node.bound = low, high, trial, bound
    node.num_groups, node.quota = frame.num_groups, quota
    return count + 1
