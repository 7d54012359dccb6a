"""The links that security is checked on, where some are only estimated or known by their means.

Each such link gets an equal share of `leak_probability`, and is replaced by a level that it passes with no more than
that chance. A listener hears more as any link to it grows, and less as the jamming does. So unless some link passes its
level, no listener hears more than the decision allowed for. This holds however the links depend on one another.
"""

from typing import NamedTuple

import numpy as np

from laura_engine.decisions.estimation import SnrBounds
from laura_engine.decisions.frames import Frames
from laura_engine.decisions.hearing import Channel
from laura_engine.decisions.listeners import ListenerLinks
from laura_engine.decisions.problem import SolverProblem
from laura_engine.errors import InputError
from laura_engine.limits import GUARD
from laura_engine.units import Floats


class SecurityLinks(NamedTuple):
    """The most that the listeners may hear, before margins.

    Attributes:
        sr: shape (frames, relays). None if it is taken as given.
        dr: the least that each relay may hear of the jammer. None if it is taken as given.
        listener_links: laid out as `ListenerLinks.snrs`. None if there are none.
    """

    sr: Floats | None = None
    dr: Floats | None = None
    listener_links: Floats | None = None


_AS_GIVEN = SecurityLinks()


def security_links(problem: SolverProblem, frames: Frames) -> SecurityLinks:
    """The levels for these frames."""
    listener_links = frames.listener_links and _listener_levels(problem, frames.listener_links)
    if (bounds := problem.bounds) is None:
        return _AS_GIVEN if listener_links is None else SecurityLinks(listener_links=listener_links)
    dr = _least_dr(bounds, frames) if bounds.with_lower else None
    return SecurityLinks(bounds.upper(frames.sr), dr, listener_links)


def listeners_channel(problem: SolverProblem, frames: Frames) -> Channel:
    """The frames at those levels, for judging what the listeners hear."""
    sr, dr, listener_links = security_links(problem, frames)
    channel = Channel.of(frames.links, listener_links, frames.dr if dr is None else dr)
    return channel if sr is None else channel._replace(sr=sr)


def _least_dr(bounds: SnrBounds, frames: Frames) -> Floats:
    """dr may be an estimate of its own, or that of rd times a ratio of noise floors. The weaker is the less certain."""
    dr = frames.jamming_links
    weaker = np.abs(np.fmin(dr, frames.rd))  # The solver refuses a negative one later.
    return np.asarray(dr * bounds.lower(weaker) / np.where(weaker > 0, weaker, 1.0))


def _listener_levels(problem: SolverProblem, links: ListenerLinks) -> Floats:
    snrs, probability, by_means = links.snrs, problem.leak_probability, list(links.by_means)
    if problem.bounds:
        n, snrs = snrs.shape[2] - 1, problem.bounds.upper(snrs)
        snrs[:, :n] *= ~np.eye(n, n + 1, 1, bool) & (np.arange(n + 1) > 0) & links.overhearing  # The rest are no links.
    if by_means:
        if probability is None:
            raise InputError(
                "An eavesdropper that is known by its means can hear any SNR. Say what chance of a leak you accept.",
                "leak_probability",
            )
        share = len(by_means) * snrs.shape[2] / problem.num_uncertain if problem.bounds else 1.0
        snrs = snrs.copy()
        snrs[:, by_means] = _fading_levels(links.snrs[:, by_means], probability * share)
    return snrs


def _fading_levels(means: Floats, probability: float) -> Floats:
    """Levels that no link of a frame passes, but with this probability. `means` has shape (frames, listeners, links).

    Under Rayleigh fading a link passes `-mean * ln(e)` with probability `e`. Dead links need no share.
    """
    live = np.maximum(np.count_nonzero(means, axis=(1, 2), keepdims=True), 1)
    return np.asarray(means * np.log(live / probability) * (1 + GUARD))
