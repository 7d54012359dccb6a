"""The links that a trace gives, in the order of the solver's arrays."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from laura_engine import InputError
from laura_engine.limits import MAX_RELAYS, NOISE_FLOOR_DBM, SNR_DB, SNR_LINEAR
from laura_service.files.names import plain, show, split_names
from laura_service.traces.schemas import TraceSpec, Unit


class Sizes(NamedTuple):
    """How many relays a trace has, how many eavesdroppers with measured links, and how many with means."""

    relays: int
    measured: int
    by_means: int


@dataclass(frozen=True)
class Kind:
    """A kind of link. Its name is the option that lists its columns.

    Attributes:
        count: how many links there are of it.
        receiver: whose noise floor holds for the link at a place: 0 for the destination, then the relays from 1,
            then the eavesdroppers.
        to_listener: whether security rests on it, so that reading it too low leaks.
        constant: whether numbers may stand for its columns.
        order: how to list them, where that needs saying.
    """

    name: str
    count: Callable[[Sizes], int]
    receiver: Callable[[Sizes, int], int]
    to_listener: bool = False
    constant: bool = False
    order: str = ""


def _other_relay(sizes: Sizes, place: int) -> int:
    sender, other = divmod(place, sizes.relays - 1)
    return 1 + other + (other >= sender)


_BETWEEN = " List relay 0 to each other relay, then relay 1 to each other, and so on."
_OUTSIDE = " List each relay to the first eavesdropper, then each relay to the next."
KINDS = (
    Kind("sd", lambda _: 1, lambda _, place: 0),
    Kind("sr", lambda n: n.relays, lambda _, place: 1 + place, to_listener=True),
    Kind("rd", lambda n: n.relays, lambda _, place: 0),
    Kind("dr", lambda n: n.relays, lambda _, place: 1 + place),
    Kind("mean_sr", lambda n: n.relays, lambda _, place: 1 + place, constant=True),
    Kind("rr", lambda n: n.relays * (n.relays - 1), _other_relay, to_listener=True, constant=True, order=_BETWEEN),
    Kind("se", lambda n: n.measured, lambda n, place: 1 + n.relays + place, to_listener=True),
    Kind(
        "re",
        lambda n: n.measured * n.relays,
        lambda n, place: 1 + n.relays + place // n.relays,
        to_listener=True,
        order=_OUTSIDE,
    ),
    Kind(
        "mean_se",
        lambda n: n.by_means,
        lambda n, place: 1 + n.relays + n.measured + place,
        to_listener=True,
        constant=True,
    ),
    Kind(
        "mean_re",
        lambda n: n.by_means * n.relays,
        lambda n, place: 1 + n.relays + n.measured + place // n.relays,
        to_listener=True,
        constant=True,
        order=_OUTSIDE,
    ),
)
# No option lists these. They are the noise floors, in dBm, beside each sr and rd, from which a missing dr follows.
FLOOR_KINDS = {
    "sr": Kind("relay_floor", lambda n: n.relays, lambda _, place: 1 + place),
    "rd": Kind("destination_floor", lambda n: n.relays, lambda _, place: 0),
}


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


def find_links(spec: TraceSpec, jamming: bool, expand: Callable[[str], list[str]] = lambda name: [name]) -> list[Link]:
    """Every link, kind by kind. `expand` gives the columns that a name stands for."""

    def expanded(names: list[str]) -> list[str]:
        return [each for name in names for each in expand(name)]

    listed = {kind: expanded(names) for kind, names in _listed(spec).items()}
    counts = {kind.name: len(names) for kind, names in listed.items()}
    num_relays, *_ = sizes = Sizes(*(counts.get(kind, 0) for kind in ("sr", "se", "mean_se")))
    if num_relays > MAX_RELAYS:
        raise InputError(f"Give up to {MAX_RELAYS} columns, not {num_relays}.", "sr")
    floors = _floors(expanded(split_names(spec.noise_floor_dbm or "")), sizes)
    known = {plain(name) for names in listed.values() for name in names}
    in_dbm, trusted = (
        _chosen(expanded(split_names(getattr(spec, field) or "")), known, field) for field in ("in_dbm", "trust_unit")
    )
    links = []
    for kind, names in listed.items():
        if len(names) != (count := kind.count(sizes)):
            raise InputError(f"sr names {num_relays} columns, so {kind.name} needs {count} too.{kind.order}", kind.name)
        for place, name in enumerate(names):
            unit = "dbm" if plain(name) in in_dbm else spec.unit
            floor = floors[kind.receiver(sizes, place)] if unit == "dbm" else 0.0
            value = _constant(kind, name, unit, floor) if _is_constant(kind, names) else None
            links.append(Link(kind, name, unit, floor, value, plain(name) in trusted))
    if jamming and floors and not spec.dr:
        links += _floor_links(links, floors, sizes)
    return links


def _floor_links(links: list[Link], floors: list[float | str], sizes: Sizes) -> Iterator[Link]:
    """Each keeps its link's name, since a floor's column is read in that link's own row or file."""
    for name, kind in FLOOR_KINDS.items():
        for place, link in enumerate([link for link in links if link.kind.name == name]):
            floor = floors[kind.receiver(sizes, place)]
            yield replace(link, kind=kind, floor=floor, value=None if isinstance(floor, str) else floor)


def _chosen(names: list[str], known: set[str], field: str) -> set[str]:
    for name in names:
        if plain(name) not in known:
            raise InputError(f"No link is named {name!r}. Give names that stand in sd, sr, rd and so on.", field)
    return set(map(plain, names))


def _floors(texts: list[str], sizes: Sizes) -> list[float | str]:
    """One for each receiver."""
    if len(texts) not in (0, 1, 1 + sum(sizes)):
        outsiders = ", then each eavesdropper's" * any(sizes[1:])
        message = f"Give one floor, or {1 + sum(sizes)}: the destination's, then each relay's{outsiders}."
        raise InputError(message, "noise_floor_dbm")
    floors: list[float | str] = [text if (value := _number(text)) is None else value for text in texts]
    low, high = NOISE_FLOOR_DBM
    if not all(isinstance(floor, str) or low <= floor <= high for floor in floors):
        raise InputError(f"Give a floor from {low:g} to {high:g} dBm, such as -95.", "noise_floor_dbm")
    return floors * (1 + sum(sizes)) if len(floors) == 1 else floors


def _constant(kind: Kind, text: str, unit: Unit, floor: float | str) -> float:
    if isinstance(floor, str):
        raise InputError("With the noise floor in a column, give columns here too.", kind.name)
    low, high = SNR_LINEAR if unit == "linear" else SNR_DB
    if not low <= (value := float(text) - floor) <= high:
        raise InputError(f"Give numbers from {low + floor:g} to {high + floor:g}.", kind.name)
    return value if unit == "linear" else 10 ** (value / 10)


def warn_of_unused(names: Iterable[str], warn: Callable[[str], object]) -> None:
    """Name the links that a trace has and the user left out."""
    if listed := show(names):
        warn(f"These links are not used: {listed}. Security does not cover a relay that is left out.")
