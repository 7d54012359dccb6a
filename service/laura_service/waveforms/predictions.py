"""What a measured table says of an error rate, and how well it knows that."""

import math
from bisect import bisect_left
from typing import Literal, NamedTuple

from laura_engine import BerCurve, Mode
from laura_service.waveforms.intervals import binomial

Kind = Literal["ber", "bler"]

_TABLE_TAIL = 1e-3
# The logarithm of a waterfall bends downwards, so a straight line between two points runs under it. That errs on the
# safe side for a listener. At the destination, steps of 0.25 dB can make it this factor too hopeful.
_BEND = 1.15
_INSIDE_DB = 1e-9


class Prediction(NamedTuple):
    """Beyond the table's ends, the rate at the nearer end is a bound."""

    rate: float
    relation: Literal["about", "at_least", "at_most"]


def predict(mode: Mode, kind: Kind, snr_db: float | None, listening: bool) -> Prediction:
    """The rate as decisions read it: the lowest for a listener, and the highest for the destination."""
    curve = _curve(mode)
    if kind == "bler":
        curve = BerCurve(snr_db=curve.snr_db, ber=curve.bler, bits=curve.blocks)
    assert curve.ber
    with_errors = [*curve.ber, 0.0].index(0.0)
    first, last = curve.snr_db[0], curve.snr_db[with_errors - 1]
    level = -math.inf if snr_db is None else snr_db
    inside = 10 ** (min(max(level, first + _INSIDE_DB), last - _INSIDE_DB) / 10)
    rate = curve.lowest_ber(inside) if listening else curve.highest_ber(inside)
    assert rate is not None
    return Prediction(rate, "at_least" if level < first else "at_most" if level > last else "about")


def tolerated(mode: Mode, target: float, threshold: float, trials_per_block: float, listening: bool) -> float:
    """The worst that the true rate may be at a linear threshold, given the blocks that the table has beside it."""
    curve = _curve(mode)
    assert curve.blocks
    above = bisect_left(curve.snr_db, 10 * math.log10(threshold))
    blocks = min(curve.blocks[max(above - 1, 0) : above + 1])
    known = binomial(target, blocks * trials_per_block, _TABLE_TAIL)
    return known.low if listening else min(known.high * _BEND, (1 + known.high) / 2)


def _curve(mode: Mode) -> BerCurve:
    assert isinstance(mode.performance, BerCurve)
    return mode.performance
