"""The engine's policy for a request's settings."""

from collections.abc import Callable
from functools import lru_cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from laura_engine import Mode, Policy
from laura_service.decisions.locating import locating
from laura_service.decisions.settings import DecideSettings

if TYPE_CHECKING:
    from laura_service.context import TaskContext

_settings_of = attrgetter(*(name for name in DecideSettings.model_fields if name != "noise_floor_dbm"))


def build_policy(settings: DecideSettings, default_modes: tuple[Mode, ...]) -> Policy:
    """This takes milliseconds for a mode table or targets that the engine has not seen lately."""
    with locating(settings):
        total = settings.limit("total_power")
        return settings.to_policy(default_modes, settings.scheme, settings.num_cooperating, total)


class PolicyCache:
    """The policies of recent requests, for a controller that keeps sending the same settings. Threads may share it."""

    def __init__(self, default_modes: tuple[Mode, ...]) -> None:
        self._modes = default_modes
        # Each key has a list that is empty or holds its policy, so that a look-up need not build one.
        self._place_for: Callable[[tuple[Any, ...]], list[Policy]] = lru_cache(maxsize=128)(lambda _: [])

    def known(self, settings: DecideSettings) -> Policy | None:
        """The policy, if it is built already."""
        place = self._place_for(_settings_of(settings))
        return place[0] if place else None

    def get(self, settings: DecideSettings) -> Policy:
        """The policy, built now if need be."""
        if not (place := self._place_for(_settings_of(settings))):
            place.append(build_policy(settings, self._modes))
        return place[0]


@lru_cache(maxsize=8)
def policies_of(context: "TaskContext") -> PolicyCache:
    """The cache of a server or a worker."""
    return PolicyCache(context.modes)
