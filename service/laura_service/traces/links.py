"""The links that a trace gives, in the order of the solver's arrays."""

from collections.abc import Callable
from dataclasses import dataclass

from laura_engine import InputError
from laura_engine.limits import MAX_RELAYS, NOISE_FLOOR_DBM, SNR_DB, SNR_LINEAR
from laura_service.files.names import plain, split_names
from laura_service.traces.schemas import TraceSpec, Unit


@dataclass(frozen=True)
class Kind:
    """A kind of link. Its name is the option that lists its columns.

    Attributes:
        count: how many links there are of it, for a number of relays.
        receiver: whose noise floor holds for the link at a place: 0 for the destination, then the relays from 1.
        secret: whether security rests on it, so that reading it too low leaks.
        constant: whether numbers may stand for its columns.
    """

    name: str
    count: Callable[[int], int]
    receiver: Callable[[int], int]
    secret: bool = False
    constant: bool = False


KINDS = (
    Kind("sd", count=lambda _: 1, receiver=lambda _: 0),
    Kind("sr", count=lambda relays: relays, receiver=lambda relay: 1 + relay, secret=True),
    Kind("rd", count=lambda relays: relays, receiver=lambda _: 0),
    Kind("mean_sr", count=lambda relays: relays, receiver=lambda relay: 1 + relay, constant=True),
)


@dataclass(frozen=True)
class Link:
    """Where one link's values are, and what they mean.

    Attributes:
        name: its column; or with a row or a file a link, its name there.
        floor: for dBm, the noise floor or its column.
        value: its value in every frame, if it has no column.
        trusted: whether the user vouches for its unit, whatever the file suggests.
    """

    kind: Kind
    name: str
    unit: Unit
    floor: float | str
    value: float | None
    trusted: bool


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _listed(spec: TraceSpec) -> dict[Kind, list[str]]:
    given = {kind: text for kind in KINDS if (text := getattr(spec, kind.name)) is not None}
    return {kind: [text] if kind.name == "sd" else split_names(text) for kind, text in given.items()}


def _is_constant(kind: Kind, names: list[str]) -> bool:
    return kind.constant and None not in map(_number, names)


def link_names(spec: TraceSpec) -> list[str]:
    """The names to look for."""
    return [name for kind, names in _listed(spec).items() if not _is_constant(kind, names) for name in names]


def find_links(spec: TraceSpec, expand: Callable[[str], list[str]] = lambda name: [name]) -> list[Link]:
    """Every link, kind by kind. `expand` gives the columns that a name stands for."""

    def expanded(names: list[str]) -> list[str]:
        return [each for name in names for each in expand(name)]

    listed = {kind: expanded(names) for kind, names in _listed(spec).items()}
    [num_relays] = (len(names) for kind, names in listed.items() if kind.name == "sr")
    if num_relays > MAX_RELAYS:
        raise InputError(f"Give up to {MAX_RELAYS} columns, not {num_relays}.", "sr")
    floors = _floors(expanded(split_names(spec.noise_floor_dbm or "")), num_relays)
    known = {plain(name) for names in listed.values() for name in names}
    in_dbm, trusted = (
        _chosen(expanded(split_names(getattr(spec, field) or "")), known, field) for field in ("in_dbm", "trust_unit")
    )
    links = []
    for kind, names in listed.items():
        if len(names) != (count := kind.count(num_relays)):
            raise InputError(f"sr names {num_relays} columns, so {kind.name} needs {count} too.", kind.name)
        for place, name in enumerate(names):
            unit = "dbm" if plain(name) in in_dbm else spec.unit
            floor = floors[kind.receiver(place)] if unit == "dbm" else 0.0
            value = _constant(kind, name, unit, floor) if _is_constant(kind, names) else None
            links.append(Link(kind, name, unit, floor, value, plain(name) in trusted))
    return links


def _chosen(names: list[str], known: set[str], field: str) -> set[str]:
    for name in names:
        if plain(name) not in known:
            raise InputError(f"No link is named {name!r}. Give names that stand in sd, sr, rd or mean_sr.", field)
    return set(map(plain, names))


def _floors(texts: list[str], num_relays: int) -> list[float | str]:
    """One for each receiver."""
    if len(texts) not in (0, 1, 1 + num_relays):
        message = f"Give one floor, or {1 + num_relays}: the destination's, then each relay's."
        raise InputError(message, "noise_floor_dbm")
    floors: list[float | str] = [text if (value := _number(text)) is None else value for text in texts]
    low, high = NOISE_FLOOR_DBM
    if not all(isinstance(floor, str) or low <= floor <= high for floor in floors):
        raise InputError(f"Give a floor from {low:g} to {high:g} dBm, such as -95.", "noise_floor_dbm")
    return floors * (1 + num_relays) if len(floors) == 1 else floors


def _constant(kind: Kind, text: str, unit: Unit, floor: float | str) -> float:
    if isinstance(floor, str):
        raise InputError("With the noise floor in a column, give columns here too.", kind.name)
    low, high = SNR_LINEAR if unit == "linear" else SNR_DB
    if not low <= (value := float(text) - floor) <= high:
        raise InputError(f"Give numbers from {low + floor:g} to {high + floor:g}.", kind.name)
    return value if unit == "linear" else 10 ** (value / 10)
