"""The warnings of `/decide`, for a whole trace: each once, however many frames it concerns."""

from collections.abc import Iterable, Sequence

from laura_engine import Policy
from laura_engine.internal import Frames, link_warnings, mode_warnings, probability_warnings
from laura_service.decisions.doubts import settings_warnings
from laura_service.decisions.settings import DecideSettings


def first_link_warning(frames: Frames, lines: Sequence[int]) -> str | None:
    """For a faint link that the readers let pass: one that the user typed or trusts, or a very deep fade."""
    for frame, warnings in link_warnings(frames).items():
        return f"First on line {lines[frame]}: {' '.join(warnings)} In a replay, in_dbm lists the received powers."
    return None


def policy_warnings(settings: DecideSettings, policy: Policy, tms_sent: Iterable[int], by_means: bool) -> list[str]:
    """About the settings, and about the modes in which frames were sent. `by_means`: an eavesdropper has means."""
    found = [
        *settings_warnings(settings),
        *probability_warnings(policy, by_means),
        *(text for tm in tms_sent for text in mode_warnings(policy, tm)),
    ]
    return list(dict.fromkeys(found))
