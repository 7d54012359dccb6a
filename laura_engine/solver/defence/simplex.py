"""A dual simplex that takes its inequalities one at a time, and remembers only those that bind.

The unknowns are the source power `s`, then `s * t` for each relay, where `t` is the share of its first hop that
reaches the destination. So snr_eq is linear. With `size` unknowns, the rows of a basis are:

    0 to size - 1         the binding inequalities, each with its right side last
    size to 2 size - 1    the inverse's columns: how the vertex moves with each right side
    -2                    each inequality's price
    -1                    the vertex
"""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.records import Record, Records
from laura_engine.units import Floats

PRICES, VERTEX = -2, -1
# A smaller pivot, relative to the terms that make it up, is rounding noise.
LEAST_PIVOT = 1e-11


@kernel
def start_basis(frame: Record, relays: Records, source_cap: float, basis: Floats) -> None:
    """The corner of the current box at which the source and every relay give their most."""
    size = len(relays) + 1
    for row in range(2 * size):
        for column in range(size + 1):
            basis[row, column] = row % size == column
    basis[0, size], basis[VERTEX, 0], basis[PRICES, 0] = source_cap, source_cap, frame.sd
    for unknown in range(1, size):
        relay = relays[unknown - 1]
        basis[unknown, 0], basis[size, unknown] = -relay.high_share, relay.high_share
        basis[VERTEX, unknown], basis[PRICES, unknown] = source_cap * relay.high_share, relay.sr
        basis[PRICES, 0] += relay.sr * relay.high_share
    frame.work_left -= size * size


@kernel
def vertex_snr(frame: Record, relays: Records, basis: Floats) -> float:
    """The relaxation's snr_eq."""
    snr: float = frame.sd * basis[VERTEX, 0]
    for position in range(len(relays)):
        snr += relays[position].sr * basis[VERTEX, 1 + position]
    return snr


@kernel
def excess(size: int, cut: Floats, basis: Floats) -> float:
    """By how much the vertex breaks an inequality."""
    total: float = -cut[size]
    for unknown in range(size):
        total += cut[unknown] * basis[VERTEX, unknown]
    return total


@kernel
def add_cut(size: int, cut: Floats, basis: Floats, surplus: float) -> float:
    """Move the vertex onto an inequality that it breaks, and return 0.

    If that would lower snr_eq by well over `surplus`, only the prices move, and the cut's own price is returned.
    """
    over = excess(size, cut, basis)
    price, leaving = 2.0 * surplus / over, -1
    for row in range(size):
        rate = scale = 0.0
        for unknown in range(size):
            term = cut[unknown] * basis[size + row, unknown]
            rate, scale = rate + term, scale + abs(term)
        basis[size + row, size] = rate
        if rate > LEAST_PIVOT * scale and basis[PRICES, row] < price * rate:
            price, leaving = basis[PRICES, row] / rate, row
    for row in range(size):
        basis[PRICES, row] = max(basis[PRICES, row] - price * basis[size + row, size], 0.0)
    if leaving < 0:
        return price

    edge, scale = size + leaving, 1.0 / basis[size + leaving, size]
    for unknown in range(size):
        basis[edge, unknown] *= scale
        basis[VERTEX, unknown] -= over * basis[edge, unknown]
        basis[leaving, unknown] = cut[unknown]
    basis[leaving, size], basis[PRICES, leaving] = cut[size], price
    for row in range(size, 2 * size):
        rate = basis[row, size]
        if row != edge and rate:
            for unknown in range(size):
                basis[row, unknown] -= rate * basis[edge, unknown]
    return 0.0


@kernel
def proven_bound(frame: Record, relays: Records, box: Record, basis: Floats, cut: Floats, cut_price: float) -> float:
    """The bound on snr_eq that the prices prove. It holds for any prices, so errors in the inverse cannot spoil it."""
    size = len(relays) + 1
    bound = per_source = noise = 0.0
    for column in range(size + 1):
        paid = cut_price * cut[column] if cut_price else 0.0
        scale = abs(paid)
        for row in range(size):
            term = basis[PRICES, row] * basis[row, column]
            paid, scale = paid + term, scale + abs(term)
        if column == size:
            bound = paid + 1e-15 * scale
        elif column == 0:
            per_source, noise = frame.sd - paid, scale
        else:
            relay = relays[column - 1]
            per_source += (relay.sr - paid) * (relay.high_share if relay.sr > paid else relay.low_share)
            noise += scale * relay.high_share
    per_source += 1e-15 * noise
    bound += per_source * (box.high if per_source > 0.0 else box.low)
    return math.inf if math.isnan(bound) else bound
