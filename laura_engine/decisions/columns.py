"""Many decisions as lists, for an answer that has no use for a `Decision` a frame."""

import math
from typing import NamedTuple

import numpy as np

from laura_engine.decisions.policy import Policy
from laura_engine.decisions.problem import Listener, SolverProblem
from laura_engine.decisions.results import REASONS, Decision, Reason, build_decision
from laura_engine.solver.records import Records
from laura_engine.units import Floats


class DecisionColumns(NamedTuple):
    """A list for each field of `Decision` that the mode does not settle, equal to the last digit.

    Attributes:
        examples: by mode number, one decision in that mode.
        steps: what the solver took for all the frames.
    """

    examples: dict[int, Decision]
    steps: float
    tm: list[int]
    outage_reason: list[Reason | None]
    source_power: list[float]
    relay_powers: list[list[float]]
    destination_power: list[float]
    next_mode: list[tuple[int, Reason, float | None] | None]
    optimality_gap_db: list[float]
    equivalent_snr_db: list[float | None]
    reliability_margin_db: list[float | None]
    security_margin_db: list[float | None]
    ber_destination: list[float | None]
    ber_relay: list[float | None]
    closest_listener: list[Listener | None]
    listener_snr_db: list[float | None]


def name_columns(policy: Policy, results: Records, powers: Floats, problem: SolverProblem) -> DecisionColumns:
    """`build_decision` for many records, without an offset."""
    tm, sent = results["tm"], results["tm"] > 0
    secure, reliable = (np.array([np.nan, *side]) for side in policy.thresholds)
    snr, heard, following = results["snr"] * sent, results["heard"] * sent, np.array(policy._ladder.above)[tm]
    numbers, rows, overheard = tm.tolist(), powers.tolist(), heard.tolist()
    with np.errstate(all="ignore"):
        shortfalls = _levels(reliable[following] / results["next_snr"])
        margins = _levels(snr / reliable[tm]), _levels(secure[tm] / heard)
    offset_db, known = policy.reliability_offset_db, [mode.performance for mode in policy._table]
    return DecisionColumns(
        examples={
            number: build_decision(policy, problem, results.item(row), rows[row], 0.0)
            for number, row in dict(zip(numbers, range(len(rows)), strict=True)).items()
        },
        steps=float(results["spent"].sum()),
        tm=numbers,
        outage_reason=[REASONS[each] for each in (results["outage"] * ~sent).tolist()],
        source_power=(results["source"] * sent).tolist(),
        relay_powers=rows,
        destination_power=(results["jamming"] * sent).tolist(),
        next_mode=[
            (above, REASONS[obstacle], None if short is None else short + offset_db) if obstacle else None
            for above, obstacle, short in zip(
                following.tolist(), results["next_obstacle"].tolist(), shortfalls, strict=True
            )
        ],
        optimality_gap_db=[0.0 if gap == 1 else 10 * math.log10(gap) for gap in results["gap"].tolist()],
        equivalent_snr_db=_levels(snr),
        reliability_margin_db=margins[0],
        security_margin_db=margins[1],
        ber_destination=[
            known[n - 1].highest_ber(x) if n else None for n, x in zip(numbers, snr.tolist(), strict=True)
        ],
        ber_relay=[known[n - 1].lowest_ber(x) if x else None for n, x in zip(numbers, overheard, strict=True)],
        closest_listener=[
            problem.listeners[each] if x else None
            for each, x in zip(results["closest"].tolist(), overheard, strict=True)
        ],
        listener_snr_db=_levels(heard),
    )


def _levels(ratios: Floats) -> list[float | None]:
    """`finite_db` of each. NumPy's logarithm may differ from it in the last digit."""
    log10, infinity = math.log10, math.inf
    return [10.0 * log10(ratio) if 0.0 < ratio < infinity else None for ratio in ratios.tolist()]
