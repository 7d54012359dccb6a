"""The warnings that only a request can give cause for. The engine's `doubts` has the others."""

from collections.abc import Iterable, Iterator
from typing import Any

from laura_service.decisions.settings import CommonSettings
from laura_service.http.schemas import as_list

# What radios report when they have measured nothing. A power from `SATURATED_DBM` up would saturate a receiver.
PLACEHOLDERS = (-140.0, -128.0, -127.0, -99.9)
SATURATED_DBM = -1.0

STUCK = (
    "The slowest mode keeps losing frames, and the outer loop has no slower one to go to. Check the SNR estimates and "
    "the mode table, or raise reliability_offset_db so that such frames are not sent."
)


def with_warnings(reply: dict[str, Any], warnings: Iterable[str]) -> dict[str, Any]:
    """Give an answer its `warning`, a line for each, if there are any."""
    if text := "\n".join(warnings):
        reply["warning"] = text
    return reply


def settings_warnings(settings: CommonSettings) -> tuple[str, ...]:
    """Trusted relays go by position, and whole numbers as names invite the mistake of giving those."""
    if not (settings.trusted_relays and (ids := settings.relay_ids)):
        return ()
    if not any(
        (isinstance(name, int) or name.isdecimal()) and int(name) != position for position, name in enumerate(ids)
    ):
        return ()
    trusted = [ids[relay] for relay in settings.trusted_relays if relay < len(ids)]
    return (
        f"trusted_relays holds positions from 0, not relay_ids, so it trusts the relays named {trusted}. If you meant "
        'others, give their positions. Names such as "r1" end this warning.',
    )


def request_warnings(settings: CommonSettings, frame: Any, unit: str) -> tuple[str, ...]:
    """About the settings, and about a frame as it was given."""
    found = settings_warnings(settings)
    if unit != "rx_power_dbm":
        return found
    suspects = [f"{name} has {level:g} dBm" for name, row in _links(frame, settings) for level in _unread(row)]
    if not suspects:
        return found
    return (
        *found,
        f"{', '.join(suspects[:3])}, which is probably no reading, so this decision may not be secure. In its "
        "place give the most that the listener could hear, or null for a relay's link with the destination.",
    )


def _unread(levels: Any) -> list[float]:
    return [each for each in as_list(levels) if each is not None and (each in PLACEHOLDERS or each >= SATURATED_DBM)]


def _links(frame: Any, settings: CommonSettings) -> Iterator[tuple[str, Any]]:
    """The links that security rests on, by name."""
    yield "sr", frame.sr
    if settings.jamming:
        link = "rd" if getattr(frame, "dr", None) is None else "dr"
        yield link, getattr(frame, link, None)
    for sender, row in enumerate(frame.rr or ()):
        yield f"rr[{sender}]", row[:sender] + row[sender + 1 :]  # The diagonal is ignored.
    for index, eavesdropper in enumerate(frame.eavesdroppers):
        yield from ((f"eavesdroppers[{index}].{link}", levels) for link, levels in eavesdropper)
