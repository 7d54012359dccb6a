"""Linear inequalities that every allowed split in a box obeys.

A relay's setting is its odds `y = t / (1 - t)`, so its power is `y * (s * sr + noise) / rd`. A listener that hears it
`r` times as well as the destination does gets the share `r t / (1 + (r - 1) t)` of its first hop. That is convex in
`t` for r < 1, so a tangent lies below it; and concave for r > 1, so the secant over the box does.
"""

from laura_engine.solver.compiler import kernel
from laura_engine.solver.defence.listeners import DIRECT, RELAYED
from laura_engine.solver.defence.simplex import VERTEX, excess
from laura_engine.solver.records import Record, Records
from laura_engine.units import Floats

# Past these odds a relay passes on all but this fraction of what it hears, and a tangent would be too steep to use.
SATURATED = 1e7
ROUNDING = 1e-11


@kernel
def read_vertex(relays: Records, spans: Records, basis: Floats) -> float:
    """Set each relay's share and odds from the vertex, within the box. Returns the source power."""
    source: float = basis[VERTEX, 0]
    inverse = 1.0 / source if source > 0.0 else 0.0
    for position in range(len(relays)):
        relay, span = relays[position], spans[position]
        relay.share = min(max(basis[VERTEX, 1 + position] * inverse, relay.low_share), relay.high_share)
        odds = relay.share / (1.0 - relay.share) if span.low < SATURATED else span.low
        relay.odds = min(max(odds, span.low), span.high)
    return source


@kernel
def line_below(relay: Record, snr: float) -> tuple[float, float]:
    """The intercept and slope of a line in `t`, under the share that a listener with this link gets."""
    r = snr * relay.odds_factor
    start, end = (relay.low_share, relay.high_share) if r > 1.0 else (relay.share, relay.share)
    if r * SATURATED < 1.0 and start > 1.0 - 1.0 / SATURATED:
        return r * relay.odds / (r * relay.odds + 1.0) * (relay.share == relay.low_share), 0.0
    slope = r / ((1.0 - start + r * start) * (1.0 - end + r * end))
    return slope * (r - 1.0) * start * end, slope


@kernel
def _clear(size: int, cut: Floats) -> None:
    for column in range(size + 1):
        cut[column] = 0.0


@kernel
def box_cut(frame: Record, relays: Records, box: Record, spans: Records, basis: Floats, cut: Floats) -> bool:
    """Write the side of the box, or the limit on how many relays forward, that the vertex passes, if there is one."""
    size, source = len(relays) + 1, basis[VERTEX, 0]
    if source > box.high * (1.0 + ROUNDING) or source < box.low * (1.0 - ROUNDING):
        _clear(size, cut)
        cut[0], cut[size] = (1.0, box.high) if source > box.high else (-1.0, -box.low)
        return True
    worst, farthest, sign, free, used = -1, 0.0, 0.0, frame.num_chosen, 0.0
    for position in range(len(relays)):
        relay, value = relays[position], basis[VERTEX, 1 + position]
        above, below = value - source * relay.high_share, source * relay.low_share - value
        distance = max(above, below) * relay.sr
        if distance > farthest and distance > ROUNDING * box.bound:
            worst, farthest, sign = position, distance, 1.0 if above > below else -1.0
        free -= spans[position].on
        used += value / relay.high_share if relay.high_share and not spans[position].on else 0.0
    if worst >= 0:
        _clear(size, cut)
        cut[0], cut[1 + worst] = -relays[worst].high_share if sign > 0.0 else relays[worst].low_share, sign
        return True
    if not used > free * source * (1.0 + 1e-3):
        return False
    cut[0], cut[size] = -free, 0.0
    for position in range(len(relays)):
        high = relays[position].high_share
        cut[1 + position] = 1.0 / high if high and not spans[position].on else 0.0
    return True


@kernel
def power_line(relay: Record, box: Record, span: Record, source: float) -> tuple[float, float, float]:
    """A relay's power is at least `constant + per_source * s + per_share * s * t`. Returns those three.

    `s * y` is convex, and has a tangent. `y` alone is that over `s`, for which McCormick's inequalities serve.
    """
    odds = min(relay.odds, SATURATED)
    intercept, slope = (-odds * odds, (1.0 + odds) ** 2) if span.low < SATURATED else (span.low, 0.0)
    corner, end = span.low, box.high
    if (span.high - odds) * (source - box.low) * box.high < (odds - span.low) * (box.high - source) * box.low:
        corner, end = span.high, box.low
    noise = (1.0 + box.jamming * relay.dr_upper) / relay.rd
    weight = relay.sr / relay.rd + noise / end
    return noise * corner, weight * intercept - noise * corner / end, weight * slope


@kernel
def is_affordable(frame: Record, relays: Records, source: float, jamming: float) -> bool:
    """Whether the relays' odds obey every limit on power. They mostly do, and this costs less than the lines."""
    spent, within = source + jamming, True
    for relay in relays:
        power = relay.odds * (source * relay.sr + jamming * relay.dr_upper + 1.0) / relay.rd
        spent, within = spent + power, within & (power <= relay.limit)
    return within and spent <= frame.budget


@kernel
def power_cut(frame: Record, relays: Records, box: Record, spans: Records, basis: Floats, cut: Floats) -> float:
    """Write the budget, or a relay's limit if the vertex is further over that. Returns how far, relatively."""
    size, source = len(relays) + 1, basis[VERTEX, 0]
    if is_affordable(frame, relays, source, box.jamming):
        return 0.0
    worst, farthest = -1, 0.0
    cut[0], cut[size] = 1.0, frame.budget - box.jamming
    for position in range(len(relays)):
        relay = relays[position]
        cut[1 + position] = 0.0
        if relay.high_share:
            constant, per_source, per_share = power_line(relay, box, spans[position], source)
            cut[0], cut[1 + position], cut[size] = cut[0] + per_source, per_share, cut[size] - constant
            power = constant + per_source * source + per_share * basis[VERTEX, 1 + position]
            if power > relay.limit * (1.0 + farthest):
                worst, farthest = position, power / relay.limit - 1.0
    over: float = excess(size, cut, basis) / frame.budget
    if worst < 0 or over > farthest:
        return over
    constant, per_source, per_share = power_line(relays[worst], box, spans[worst], source)
    _clear(size, cut)
    cut[0], cut[1 + worst], cut[size] = per_source, per_share, relays[worst].limit - constant
    return farthest


@kernel
def loudest_listener(frame: Record, relays: Records, listeners: Floats, source: float) -> tuple[int, float]:
    """The listener that hears most by the lines, and how much."""
    loudest, most = -1, 0.0
    for row in range(frame.num_listeners):
        snr = listeners[row, DIRECT]
        for position in range(len(relays)):
            relay = relays[position]
            if relay.share:
                intercept, slope = line_below(relay, listeners[row, RELAYED + position])
                snr += relay.sr_upper * (intercept + slope * relay.share)
        if snr > most:
            loudest, most = row, snr
    return loudest, source * most


@kernel
def listener_cut(relays: Records, listener: Floats, secure: float, cut: Floats) -> None:
    """Write a listener's inequality."""
    cut[0], cut[len(relays) + 1] = listener[DIRECT], secure
    for position in range(len(relays)):
        relay = relays[position]
        intercept, slope = line_below(relay, listener[RELAYED + position]) if relay.high_share else (0.0, 0.0)
        cut[0] += relay.sr_upper * intercept
        cut[1 + position] = relay.sr_upper * slope
