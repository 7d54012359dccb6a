"""Branch and bound over the source's power and the subset of relays together."""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.groups import choose_best, restore_groups, split_group
from laura_engine.solver.pricing import TOLERANCE, bound_from, bound_rises, set_demands, settle_price
from laura_engine.solver.records import Record, Records
from laura_engine.solver.splits import jamming_power

MAX_OPEN_NODES = 2048
# A range of source powers this narrow, relatively, is a single point to floating-point arithmetic.
NARROWEST = 1e-15
LEAN = 0.04


@kernel
def search(
    frame: Record, relays: Records, nodes: Records, top: float, first: float, floor: float, enough: float
) -> None:
    """Raise `frame.snr` to its maximum over source powers up to `top`, trying `first` first.

    Nothing below `floor` is of interest, and reaching `enough` ends the search. It always takes one step.
    If it then runs out of steps, `frame.gap` says what it may have missed.
    """
    count = _push(frame, nodes, 0, frame.least_source, top, first, top * frame.slope, 0)
    started = False
    while count and frame.snr < enough:
        node = nodes[count - 1]
        if node.bound <= max(frame.snr, floor) * (1.0 + TOLERANCE):
            count -= 1
        elif (started and frame.work <= 0) or count + frame.size + 2 > len(nodes):
            for position in range(count):
                frame.gap = max(frame.gap, nodes[position].bound / frame.snr)
            break
        else:
            started = True
            frame.work -= 6 * len(relays) + 20
            restore_groups(frame, relays, node.num_groups, node.quota)
            if node.num_groups > 1:
                choose_best(frame, relays)
            count = _branch(frame, relays, nodes, count - 1, floor, enough)
    restore_groups(frame, relays, 1, 0)


@kernel
def _branch(frame: Record, relays: Records, nodes: Records, count: int, floor: float, enough: float) -> int:
    """Replace `nodes[count]` by those of its parts that may hold something better. Returns the new count."""
    node = nodes[count]
    low, high, probe, inherited, quota = node.low, node.high, node.probe, node.bound, node.quota
    price, at_probe, found = settle_price(frame, relays, probe, enough)
    if found >= enough:
        return count
    entered, left, rising = frame.entered, frame.left, bound_rises(frame, relays, probe, price)
    at_low = bound_from(frame, relays, probe, low, price) if jamming_power(frame, low) >= 0.0 else math.inf
    at_high = at_probe if probe == high else bound_from(frame, relays, probe, high, price)
    bound = max(at_low, at_high, at_probe)
    if bound <= max(frame.snr, floor) * (1.0 + TOLERANCE):
        return count

    # The bound is loose for two reasons: no one subset attains it at the probe, and it rises towards an
    # end of the range. Branch on the larger.
    narrow = high - low <= NARROWEST * high
    if entered >= 0 and (narrow or at_probe - found > bound - at_probe):
        set_demands(frame, relays, probe)
        least, most = split_group(frame, relays, relays[entered], relays[left])
        for share in range(least, most + 1):
            count = _push(frame, nodes, count, low, high, probe, min(bound, inherited), share)
        return count
    if narrow:
        return count

    # Uphill first. Starting downhill would improve the best split by a sliver at a time, and prune nothing.
    below = (low, probe, min(max(at_low, at_probe), inherited, probe * frame.slope))
    above = (probe, high, min(max(at_probe, at_high), inherited))
    for start, end, limit in (below, above) if rising else (above, below):
        if start < end:
            count = _push(frame, nodes, count, start, end, _next_probe(frame, start, end), limit, quota)
    return count


@kernel
def _next_probe(frame: Record, start: float, end: float) -> float:
    """The middle of a range, or near the end at which the optimum is known to lie: only there must ranges be narrow."""
    lean = LEAN if 0.0 < start == frame.peak else 1.0 - LEAN if end == frame.peak else 0.5
    return start + lean * (end - start) if lean != 0.5 else 0.5 * (start + end)


@kernel
def _push(
    frame: Record, nodes: Records, count: int, low: float, high: float, probe: float, bound: float, quota: int
) -> int:
    node = nodes[count]
    node.low, node.high, node.probe, node.bound = low, high, probe, bound
    node.num_groups, node.quota = frame.num_groups, quota
    return count + 1
