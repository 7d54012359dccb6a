"""Deciding frames from their links' SNRs."""

import numpy as np
from numpy.typing import ArrayLike

from laura_engine.decisions.feedback import probe
from laura_engine.decisions.inputs import Unit, as_floats, bad_snr, in_linear, mean_sr_rows, offset_factor, one_frame
from laura_engine.decisions.listeners import Eavesdroppers, ListenerLinks, read_listener_links
from laura_engine.decisions.many import Decisions
from laura_engine.decisions.own_rules import follow_rule, selected
from laura_engine.decisions.policy import Policy, check_link_margins
from laura_engine.decisions.problem import SolverProblem, problem_for
from laura_engine.decisions.results import Decision, build_decision
from laura_engine.errors import InputError
from laura_engine.limits import SNR_LINEAR
from laura_engine.solver import kernels
from laura_engine.solver.records import RESULT, Obstacle, Records
from laura_engine.units import Floats


def decide(
    sd: float,
    sr: ArrayLike,
    rd: ArrayLike,
    policy: Policy,
    *,
    mean_sr: ArrayLike | None = None,
    offset_db: float = 0.0,
    rr: ArrayLike | None = None,
    eavesdroppers: Eavesdroppers | None = None,
    unit: Unit = "linear",
) -> Decision:
    """The fastest mode that the destination can decode and no listener can, with its relays and powers.

    This is the problem of Khodakarami and Lahouti, arXiv:1208.6070, section III, solved to its global optimum.

    Args:
        sd: the linear SNR from source to destination, at nominal power.
        sr: the same from the source to each relay. Shape (relays,).
        rd: the same from each relay to the destination; None or NaN where not measured. Shape (relays,).
        policy: the scheme, targets and limits.
        mean_sr: the long-term means of `sr`, which the LAURA3 schemes select by.
        offset_db: added to the reliable thresholds for this frame, as an `OuterLoop` sets it.
        rr: `rr[i][j]` is the SNR from relay i to relay j. Giving it guards against relays that overhear one another.
            Shape (relays, relays); the diagonal is ignored.
        eavesdroppers: outsiders to guard against.
        unit: `db` if every SNR is given in dB.

    >>> decision = decide(3, [4, 6, 5, 1, 2], [20, 12, 18, 25, 9], Policy(num_cooperating=2), unit="db")
    >>> decision.tm, decision.cooperating_relays, round(decision.source_power, 4)
    (5, [1, 2], 1.6286)
    """
    if unit != "linear":
        sd, sr, rd, mean_sr, rr, eavesdroppers = in_linear(
            unit, sd=sd, sr=sr, rd=rd, mean_sr=mean_sr, rr=rr, eavesdroppers=eavesdroppers
        )
    links = one_frame(sd, sr, rd)
    listener_links = read_listener_links((len(links) // 2,), rr, eavesdroppers, policy.leak_probability)
    return decide_counting(links, policy, mean_sr, offset_db, listener_links)[0]


def decide_many(
    sd: ArrayLike,
    sr: ArrayLike,
    rd: ArrayLike,
    policy: Policy,
    *,
    mean_sr: ArrayLike | None = None,
    rr: ArrayLike | None = None,
    eavesdroppers: Eavesdroppers | None = None,
    unit: Unit = "linear",
) -> Decisions:
    """`decide` for many frames: `sd` has shape (frames,), and `sr` and `rd` (frames, relays).

    `mean_sr` has shape (relays,) or (frames, relays), and `rr` (relays, relays) or (frames, relays, relays).

    >>> decide_many([0.1, 30.0], [[0.5], [0.5]], [[1.0], [1.0]], Policy()).tm.tolist()
    [0, 6]
    """
    if unit != "linear":
        sd, sr, rd, mean_sr, rr, eavesdroppers = in_linear(
            unit, sd=sd, sr=sr, rd=rd, mean_sr=mean_sr, rr=rr, eavesdroppers=eavesdroppers
        )
    direct, first, second = as_floats(sd, "sd"), as_floats(sr, "sr"), as_floats(rd, "rd")
    if direct.ndim != 1:
        raise InputError(f"Give shape (frames,), not {direct.shape}.", "sd")
    if first.ndim != 2 or len(first) != len(direct):
        raise InputError(f"Give shape ({len(direct)}, relays), not {first.shape}.", "sr")
    if second.shape != first.shape:
        raise InputError(f"Give the shape of sr, {first.shape}, not {second.shape}.", "rd")
    listener_links = read_listener_links(first.shape, rr, eavesdroppers, policy.leak_probability)
    return decide_rows(np.column_stack((direct, first, second)), policy, mean_sr, listener_links)


def decide_links(
    links: Floats,
    policy: Policy,
    mean_sr: ArrayLike | None,
    offset_db: float,
    listener_links: ListenerLinks | None = None,
) -> Decision:
    """`decide` for one vector of sd, every sr, then every rd."""
    return decide_counting(links, policy, mean_sr, offset_db, listener_links)[0]


def decide_counting(
    links: Floats,
    policy: Policy,
    mean_sr: ArrayLike | None,
    offset_db: float,
    listener_links: ListenerLinks | None,
    max_steps: int | None = None,
) -> tuple[Decision, float]:
    """`decide_links`, and the steps that it took.

    `max_steps` may lower the policy's budget. A frame that takes under half of it gets the same decision.
    """
    problem = problem_for(policy, len(links) // 2, listener_links, max_steps)
    try:
        results, powers = _solve(links[None], policy, mean_sr, offset_factor(offset_db), problem, listener_links)
    except InputError as error:
        raise InputError(error.message, *(error.field[1:] if error.field[0] == 0 else error.field)) from None
    result = results.item(0)
    decision, spent = build_decision(policy, problem, result, powers.tolist()[0], offset_db), result[-1]
    if not decision.tm and results["outage"][0] == Obstacle.UNKNOWN_RD:
        raise _unmeasured(links, policy, mean_sr)
    if offset_db > 0 and decision.outage:
        unshifted, more = decide_counting(links, policy, mean_sr, 0.0, listener_links, max_steps)
        spent += more
        if unshifted.tm:
            decision.outage_reason = "offset"
    return decision, spent


def decide_rows(
    links: Floats, policy: Policy, mean_sr: ArrayLike | None, listener_links: ListenerLinks | None = None
) -> Decisions:
    """`decide_many` for rows of sd, every sr, then every rd. An error's field starts with its frame."""
    return Decisions(policy, *solve_rows(links, policy, mean_sr, listener_links))


def solve_rows(
    links: Floats, policy: Policy, mean_sr: ArrayLike | None, listener_links: ListenerLinks | None
) -> tuple[Records, Floats, SolverProblem]:
    """`decide_rows`, as the `RESULT` records, the relays' powers and the problem."""
    problem = problem_for(policy, links.shape[1] // 2, listener_links)
    results, powers = _solve(links, policy, mean_sr, 1.0, problem, listener_links)
    for frame in np.flatnonzero(results["outage"] == Obstacle.UNKNOWN_RD.value)[:1].tolist():
        means = mean_sr_rows(policy, mean_sr, *powers.shape)
        own_means = None if mean_sr is None else means[frame % len(means)]
        raise _unmeasured(links[frame], policy, own_means).inside(frame)
    return results, powers, problem


def solve(
    links: Floats, policy: Policy, mean_sr: ArrayLike | None, listener_links: ListenerLinks | None = None
) -> tuple[Records, Floats]:
    """Run the solver on rows of links. Returns the `RESULT` records and the relays' powers."""
    return _solve(links, policy, mean_sr, 1.0, problem_for(policy, links.shape[1] // 2, listener_links), listener_links)


def run_solver(
    problem: SolverProblem, links: Floats, mean_sr: Floats, offset: float, why: bool, listener_links: Floats | None
) -> tuple[Records, Floats, int]:
    """The records and powers, and the flat position of the first link that is out of range, or -1."""
    n = links.shape[1] // 2
    results, powers = np.zeros(len(links), RESULT), np.zeros((len(links), n))
    if problem.own_policy:
        bad = ~((links >= SNR_LINEAR[0]) & (links <= SNR_LINEAR[1]) | np.isnan(links) & (np.arange(1 + 2 * n) > n))
        if bad.any():
            return results, powers, int(bad.argmax())
        if problem.own_policy.rule:
            return *follow_rule(problem.own_policy, problem, links, offset, listener_links), -1
        mean_sr = selected(problem.own_policy, links)
    arguments = problem.plans, np.ascontiguousarray(links), mean_sr, offset, why, results, powers
    if problem.plain:
        return results, powers, kernels().decide_frames(*arguments)
    listener_links = np.zeros((1, n, 1 + n)) if listener_links is None else listener_links
    return results, powers, kernels().defend_frames(*arguments, listener_links, problem.coalitions)


def _solve(
    links: Floats,
    policy: Policy,
    mean_sr: ArrayLike | None,
    offset: float,
    problem: SolverProblem,
    listener_links: ListenerLinks | None,
) -> tuple[Records, Floats]:
    num_frames, num_relays = len(links), links.shape[1] // 2
    check_link_margins(policy._margins)
    means = mean_sr_rows(policy, mean_sr, num_frames, num_relays)
    results, powers, fault = run_solver(problem, links, means, offset, True, listener_links and listener_links.snrs)
    if fault >= 0:
        frame, column = divmod(fault, links.shape[1])
        hop, relay = divmod(column - 1, num_relays or 1)
        raise bad_snr(links[frame, column], frame, *((("sr", "rd")[hop], relay) if column else ("sd",)))
    return results, powers


def _unmeasured(links: Floats, policy: Policy, mean_sr: ArrayLike | None) -> InputError:
    if policy.selection:
        return InputError("It chose a relay whose rd is not measured. Leave out those whose rd is NaN.", "selection")
    sr, rd = np.split(links[1:], 2)
    missing = [relay for relay in probe(sr, policy, mean_sr=mean_sr).measure_relays if np.isnan(rd[relay])]
    return InputError(
        f"{policy.scheme} selects relays whose rd is not measured. Measure relays {missing}, "
        "or use a LAURA1 scheme, which leaves them out.",
        "rd",
    )
