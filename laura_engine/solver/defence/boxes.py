"""Branch and bound over boxes: a range of source powers, and a range of odds for each relay."""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.branching import SOURCE, choose_branch, choose_widest, split_relay, split_source
from laura_engine.solver.defence.candidates import try_odds
from laura_engine.solver.defence.cuts import box_cut, listener_cut, loudest_listener, power_cut, read_vertex
from laura_engine.solver.defence.levels import level_below
from laura_engine.solver.defence.narrowing import narrow, set_odds_factors
from laura_engine.solver.defence.simplex import add_cut, excess, proven_bound, start_basis, vertex_snr
from laura_engine.solver.defence.workspace import Workspace
from laura_engine.solver.records import Record, Records
from laura_engine.units import Floats

# Within a mode, snr_eq is proven to this, relatively: 0.009 dB.
SNR_TOLERANCE = 0.002
# A mode is ruled out if it cannot pass its threshold by this, relatively.
MODE_TOLERANCE = 1e-6
CUTS_PER_RELAY = 12
MIN_WIDTH = 1e-9


@kernel
def snr_to_beat(frame: Record, min_snr: float) -> float:
    """The snr_eq that a box's bound must exceed for the box to be searched."""
    return float(frame.snr * (1.0 + SNR_TOLERANCE) if frame.snr >= min_snr else min_snr * (1.0 + MODE_TOLERANCE))


@kernel
def search_boxes(
    plan: Record,
    frame: Record,
    relays: Records,
    workspace: Workspace,
    source_cap: float,
    snr_bound: float,
    min_snr: float,
    stop_snr: float,
) -> None:
    """As `search`, under every constraint. `snr_bound` is a known bound on snr_eq."""
    boxes, root = workspace.boxes, workspace.boxes[0]
    root.low, root.high, root.bound, root.depth = frame.least_source, level_below(plan, source_cap), snr_bound, 0
    for span in workspace.spans[0]:
        span.low, span.high, span.on = 0.0, 1e100, False
    used, missed = 1, 0.0
    while frame.snr < stop_snr:
        target = snr_to_beat(frame, min_snr)
        slot, free, used, highest = _next_box(boxes, used, target)
        frame.work_left -= used // 2
        if slot < 0 or frame.work_left <= 0:
            missed = max(missed, highest)
            break
        if _solve(plan, frame, relays, workspace, slot, source_cap, min_snr) and frame.snr < stop_snr:
            if free < len(boxes) and frame.branch_error >= MIN_WIDTH:
                _split(plan, frame, relays, workspace, slot, free)
                used = max(used, free + 1)
                continue
            missed = max(missed, boxes[slot].bound)
        boxes[slot].bound = 0.0
    if frame.snr < stop_snr and missed > snr_to_beat(frame, min_snr):
        frame.gap = max(frame.gap, missed / max(frame.snr, min_snr, missed * 1e-30))


@kernel
def _next_box(boxes: Records, used: int, target: float) -> tuple[int, int, int, float]:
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
def _solve(
    plan: Record, frame: Record, relays: Records, workspace: Workspace, slot: int, source_cap: float, min_snr: float
) -> bool:
    """Bound a box, and try a split from it. If it stays open, the frame says where to divide it."""
    box, spans, basis, listeners = (
        workspace.boxes[slot],
        workspace.spans[slot],
        workspace.bases[slot],
        workspace.listeners,
    )
    target = snr_to_beat(frame, min_snr)
    if not narrow(plan, frame, relays, listeners, box, spans, target):
        return False
    if box.depth == 0:  # The others go on from their parent's basis, whose inequalities hold for them too.
        start_basis(frame, relays, box.high, basis)
    tolerance = 1.0
    for _ in range(4):
        broken = _tighten(frame, relays, listeners, box, spans, basis, workspace.cut, target, tolerance)
        if not box.bound > target:
            return False
        source = min(max(read_vertex(relays, spans, basis), box.low), box.high)
        choose_branch(plan, frame, relays, listeners, box, spans, source)
        try_odds(plan, frame, relays, listeners, source, source_cap)
        set_odds_factors(relays, box.high)
        target = snr_to_beat(frame, min_snr)
        if not box.bound > target:
            return False
        if frame.branch_error >= broken or broken < MIN_WIDTH:
            break
        tolerance = 0.1 * broken
    if frame.branch_error < MIN_WIDTH:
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
    for _ in range(CUTS_PER_RELAY * (size + 2)):
        snr, price = vertex_snr(frame, relays, basis), 0.0
        frame.work_left -= size * (size + 8)
        if snr > target:
            if not box_cut(frame, relays, box, spans, basis, cut):
                source = read_vertex(relays, spans, basis)
                frame.work_left -= (frame.num_listeners + 3) * size
                broken = power_cut(frame, relays, box, spans, basis, cut)
                loudest, heard = loudest_listener(frame, relays, listeners, source)
                if heard > frame.secure * (1.0 + max(broken, 0.0)):
                    broken = heard / frame.secure - 1.0
                    listener_cut(relays, listeners[loudest], frame.secure, cut)
                if broken <= min(tolerance, 0.7 * (1.0 - target / snr)) or frame.work_left <= 0:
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
def _split(plan: Record, frame: Record, relays: Records, workspace: Workspace, slot: int, free: int) -> None:
    """Divide the box in `slot` in two, the upper part going to `free`."""
    lower, upper, size = workspace.boxes[slot], workspace.boxes[free], len(relays) + 1
    lower.depth += 1
    workspace.boxes[free] = lower
    for position in range(len(relays)):
        workspace.spans[free, position] = workspace.spans[slot, position]
    basis, copy = workspace.bases[slot], workspace.bases[free]
    for row in range(-2, 2 * size):
        for column in range(size + 1):
            copy[row, column] = basis[row, column]
    frame.work_left -= size * size
    source, position = read_vertex(relays, workspace.spans[slot], basis), frame.branch_relay
    if frame.branch_kind == SOURCE:
        split_source(plan, lower, upper, min(source, lower.high))
    else:
        split_relay(
            plan,
            relays[position],
            lower,
            frame.branch_kind,
            workspace.spans[slot, position],
            workspace.spans[free, position],
        )
