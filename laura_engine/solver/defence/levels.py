"""The powers that a radio can be set to: none, or from a minimum up, perhaps in steps."""

import math

from laura_engine.solver.compiler import kernel
from laura_engine.solver.records import Record

# A power this close to a level, in steps, is that level: a limit given in dBm must not lose a step to rounding.
LEVEL_TOLERANCE = 1e-10


@kernel
def _steps(plan: Record, power: float) -> float:
    return float(10.0 * math.log10(power) / plan.power_step)


@kernel
def _level(plan: Record, steps: int) -> float:
    """As a caller would work it out, so that 10 dB is exactly 10."""
    return float(10.0 ** (steps * plan.power_step / 10.0))


@kernel
def level_below(plan: Record, power: float) -> float:
    """The highest level up to a power, or 0."""
    if plan.power_step and 0.0 < power < math.inf:
        power = min(_level(plan, math.floor(_steps(plan, power) + LEVEL_TOLERANCE)), power)
    return max(power, plan.min_power) if power >= plan.min_power * (1.0 - 1e-13) else 0.0


@kernel
def level_above(plan: Record, power: float) -> float:
    """The lowest level from a power up, other than silence."""
    power = max(power, plan.min_power)
    if plan.power_step and 0.0 < power < math.inf:
        return max(_level(plan, math.ceil(_steps(plan, power) - LEVEL_TOLERANCE)), power)
    return power
