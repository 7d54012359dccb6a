"""Branch and bound over boxes: a range of source powers, and a range of odds for each relay."""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.branching import SOURCE, choose_cut, choose_widest, split_relay, split_source
from laura_engine.solver.defence.candidates import offer_odds
from laura_engine.solver.defence.cuts import box_cut, listener_cut, loudest_listener, power_cut, read_vertex
from laura_engine.solver.defence.levels import level_below
from laura_engine.solver.defence.narrowing import narrow, set_reach
from laura_engine.solver.defence.simplex import add_cut, excess, proven_bound, start_basis, vertex_snr
from laura_engine.solver.defence.workspace import Workspace
from laura_engine.solver.records import Record, Records
from laura_engine.units import Floats

# Within a mode, snr_eq is proven to this, relatively: 0.009 dB.
SNR_TOLERANCE = 0.002
# A mode is ruled out if it cannot pass its threshold by this, relatively.
MODE_TOLERANCE = 1e-6
CUTS_A_RELAY = 12
NARROWEST = 1e-9


@kernel
def target_of(frame: Record, floor: float) -> float:
    """The snr_eq that a box must promise to be worth a look."""
    return float(frame.snr * (1.0 + SNR_TOLERANCE) if frame.snr >= floor else floor * (1.0 + MODE_TOLERANCE))


@kernel
def search_boxes(
    plan: Record,
    frame: Record,
    relays: Records,
    work: Workspace,
    top: float,
    ceiling: float,
    floor: float,
    enough: float,
) -> None:
    """As `search`, under every constraint. `ceiling` is a known bound on snr_eq."""
    boxes, root = work.boxes, work.boxes[0]
    root.low, root.high, root.bound, root.depth = frame.least_source, level_below(plan, top), ceiling, 0
    for span in work.spans[0]:
        span.low, span.high, span.on = 0.0, 1e100, False
    used, missed = 1, 0.0
    while frame.snr < enough:
        target = target_of(frame, floor)
        slot, free, used, highest = _survey(boxes, used, target)
        frame.work -= used // 2
        if slot < 0 or frame.work <= 0:
            missed = max(missed, highest)
            break
        if _solve(plan, frame, relays, work, slot, top, floor) and frame.snr < enough:
            if free < len(boxes) and frame.cut_error >= NARROWEST:
                _split(plan, frame, relays, work, slot, free)
                used = max(used, free + 1)
                continue
            missed = max(missed, boxes[slot].bound)
        boxes[slot].bound = 0.0
    if frame.snr < enough and missed > target_of(frame, floor):
        frame.gap = max(frame.gap, missed / max(frame.snr, floor, missed * 1e-30))


@kernel
def _survey(boxes: Records, used: int, target: float) -> tuple[int, int, int, float]:
    """The slot to take next (or -1), a free one, how many are in use, and the highest bound.

    The most promising box goes first. When room runs short the deepest does, which soon frees some.
    """
    best, deepest, free, count, last = -1, -1, used, 0, 0
    for slot in range(used - 1, -1, -1):
        box = boxes[slot]
        if not box.bound > target:
            free = slot
            continue
        count, last = count + 1, max(last, slot + 1)
        if best < 0 or box.bound > boxes[best].bound:
            best = slot
        if deepest < 0 or box.depth > boxes[deepest].depth:
            deepest = slot
    return (deepest if 2 * count > len(boxes) else best), free, last, (boxes[best].bound if count else 0.0)


@kernel
def _solve(plan: Record, frame: Record, relays: Records, work: Workspace, slot: int, top: float, floor: float) -> bool:
    """Bound a box, and offer a split from it. If it stays open, the frame says where to cut it."""
    box, spans, basis, listeners = work.boxes[slot], work.spans[slot], work.bases[slot], work.listeners
    target = target_of(frame, floor)
    if not narrow(plan, frame, relays, listeners, box, spans, target):
        return False
    if box.depth == 0:  # The others go on from their parent's basis, whose inequalities hold for them too.
        start_basis(frame, relays, box.high, basis)
    tolerance = 1.0
    for _ in range(4):
        broken = _tighten(frame, relays, listeners, box, spans, basis, work.cut, target, tolerance)
        if not box.bound > target:
            return False
        source = min(max(read_vertex(relays, spans, basis), box.low), box.high)
        choose_cut(plan, frame, relays, listeners, box, spans, source)
        offer_odds(plan, frame, relays, listeners, source, top)
        set_reach(relays, box.high)
        target = target_of(frame, floor)
        if not box.bound > target:
            return False
        if frame.cut_error >= broken or broken < NARROWEST:
            break
        tolerance = 0.1 * broken
    if frame.cut_error < NARROWEST:
        choose_widest(frame, relays, box)
    return True


@kernel
def _tighten(
    frame: Record,
    relays: Records,
    listeners: Floats,
    box: Record,
    spans: Records,
    basis: Floats,
    cut: Floats,
    target: float,
    tolerance: float,
) -> float:
    """Add cuts until the box's bound falls to the target, or more could not bring it there.

    Returns how far, relatively, the vertex still breaks a constraint.
    """
    size, broken, restarted = len(relays) + 1, 0.0, False
    for _ in range(CUTS_A_RELAY * (size + 2)):
        snr, price = vertex_snr(frame, relays, basis), 0.0
        frame.work -= size * (size + 8)
        if snr > target:
            if not box_cut(frame, relays, box, spans, basis, cut):
                source = read_vertex(relays, spans, basis)
                frame.work -= (frame.num_listeners + 3) * size
                broken = power_cut(frame, relays, box, spans, basis, cut)
                loudest, heard = loudest_listener(frame, relays, listeners, source)
                if heard > frame.secure * (1.0 + max(broken, 0.0)):
                    broken = heard / frame.secure - 1.0
                    listener_cut(relays, listeners[loudest], frame.secure, cut)
                if broken <= min(tolerance, 0.7 * (1.0 - target / snr)) or frame.work <= 0:
                    break
            if not excess(size, cut, basis) > 0.0:
                break
            price = add_cut(size, cut, basis, snr - target)
            if not price:
                continue
        box.bound = min(box.bound, proven_bound(frame, relays, box, basis, cut, price))
        if box.bound <= target:
            return 0.0
        start_basis(frame, relays, box.high, basis)  # Rounding has spoilt the inverse.
        if restarted:
            return 0.0
        restarted = True
    box.bound = min(box.bound, proven_bound(frame, relays, box, basis, cut, 0.0))
    return broken if broken < math.inf else 0.0


@kernel
def _split(plan: Record, frame: Record, relays: Records, work: Workspace, slot: int, free: int) -> None:
    """Cut the box in `slot` in two, the upper part going to `free`."""
    lower, upper, size = work.boxes[slot], work.boxes[free], len(relays) + 1
    lower.depth += 1
    work.boxes[free] = lower
    for position in range(len(relays)):
        work.spans[free, position] = work.spans[slot, position]
    basis, copy = work.bases[slot], work.bases[free]
    for row in range(-2, 2 * size):
        for column in range(size + 1):
            copy[row, column] = basis[row, column]
    frame.work -= size * size
    source, position = read_vertex(relays, work.spans[slot], basis), frame.cut_relay
    if frame.cut_kind == SOURCE:
        split_source(plan, lower, upper, min(source, lower.high))
    else:
        split_relay(
            plan, relays[position], lower, frame.cut_kind, work.spans[slot, position], work.spans[free, position]
        )
