"""Deciding frames from their links' SNRs."""

import numpy as np
from numpy.typing import ArrayLike

from laura_engine.decisions.frames import Frames, read_dr
from laura_engine.decisions.inputs import Unit, as_floats, in_linear, one_frame
from laura_engine.decisions.listeners import Eavesdroppers, read_listener_links
from laura_engine.decisions.many import Decisions
from laura_engine.decisions.policy import Policy
from laura_engine.decisions.results import Decision
from laura_engine.decisions.solving import solve
from laura_engine.errors import InputError, without_frame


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
    dr: ArrayLike | None = None,
    unit: Unit = "linear",
) -> Decision:
    """The fastest mode that the destination can decode and no listener can, with its relays and powers.

    This is the problem of Khodakarami and Lahouti, arXiv:1208.6070, section III, solved to its global optimum.
    If the search runs out of steps first, the decision is still safe, and `optimal` is False.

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
        dr: for jamming, the SNR from the destination to each relay; None or NaN for one that is not jammed. Without
            it, `rd` stands in, which is right only if every relay has the destination's noise power.
        unit: `db` if every SNR is given in dB.

    Examples:
        >>> decision = decide(3, [4, 6, 5, 1, 2], [20, 12, 18, 25, 9], Policy(num_cooperating=2), unit="db")
        >>> decision.tm, decision.cooperating_relays, round(decision.source_power, 4)
        (5, [1, 2], 1.6286)
    """
    if unit != "linear":
        sd, sr, rd, mean_sr, rr, eavesdroppers, dr = in_linear(
            unit, sd=sd, sr=sr, rd=rd, mean_sr=mean_sr, rr=rr, eavesdroppers=eavesdroppers, dr=dr
        )
    links = one_frame(sd, sr, rd)
    shape = (len(links) // 2,)
    listener_links = read_listener_links(shape, rr, eavesdroppers)
    frames = Frames(links[None], mean_sr, listener_links, None if dr is None else read_dr(dr, shape))
    try:
        return solve(frames, policy, offset_db).decision(0)
    except InputError as error:
        raise without_frame(error) from None


def decide_many(
    sd: ArrayLike,
    sr: ArrayLike,
    rd: ArrayLike,
    policy: Policy,
    *,
    mean_sr: ArrayLike | None = None,
    rr: ArrayLike | None = None,
    eavesdroppers: Eavesdroppers | None = None,
    dr: ArrayLike | None = None,
    unit: Unit = "linear",
) -> Decisions:
    """`decide` for many frames: `sd` has shape (frames,), and `sr`, `rd` and `dr` (frames, relays).

    `mean_sr` has shape (relays,) or (frames, relays), and `rr` (relays, relays) or (frames, relays, relays).

    Examples:
        >>> decide_many([0.1, 30.0], [[0.5], [0.5]], [[1.0], [1.0]], Policy()).tm.tolist()
        [0, 6]
    """
    if unit != "linear":
        sd, sr, rd, mean_sr, rr, eavesdroppers, dr = in_linear(
            unit, sd=sd, sr=sr, rd=rd, mean_sr=mean_sr, rr=rr, eavesdroppers=eavesdroppers, dr=dr
        )
    direct, first, second = as_floats(sd, "sd"), as_floats(sr, "sr"), as_floats(rd, "rd")
    if direct.ndim != 1:
        raise InputError(f"Give shape (frames,), not {direct.shape}.", "sd")
    if first.ndim != 2 or len(first) != len(direct):
        raise InputError(f"Give shape ({len(direct)}, relays), not {first.shape}.", "sr")
    if second.shape != first.shape:
        raise InputError(f"Give the shape of sr, {first.shape}, not {second.shape}.", "rd")
    listener_links = read_listener_links(first.shape, rr, eavesdroppers)
    frames = Frames(np.column_stack((direct, first, second)), mean_sr, listener_links, read_dr(dr, first.shape))
    return solve(frames, policy).arrays()
