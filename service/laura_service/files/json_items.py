"""The items of JSON lists, such as the gateways that heard a packet. Their order may change from line to line."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from laura_service.files.names import plain
from laura_service.files.units import words

_INDEX = re.compile(r"\[[\d*]*\]")
_IDENTITY = re.compile(r"(\w*(eui|addr|address|name)|id|mac|b?ssid|rnti|imsi|pci|ue|gw|node|link|relay|rx)s?")
_DEVICE = re.compile(r"(gateway|gw|station|receiver|device|node|cell|relay)(id)?s?")
# An identifier of one of these is new in every line.
_MESSAGES = {"uplink", "downlink", "message", "msg", "packet", "frame", "correlation", "deduplication", "harq"}


class Place(NamedTuple):
    """Where a value lies. For `rxInfo[1].snr`, the item is `rxInfo[1]` and the key `rxInfo.snr`."""

    item: str
    key: str


@lru_cache(maxsize=8192)
def place_of(name: str) -> Place | None:
    """None outside any list. Lists side by side, such as `gateway[1]` and `snr[1]`, share their items."""
    found = re.fullmatch(r"(.*\[\d+\])\..*|(.*?)[^.]*(\[\d+\])", name)
    return Place(found[1] or found[2] + found[3], _INDEX.sub("", name)) if found else None


@lru_cache(maxsize=8192)
def is_identity(name: str) -> bool:
    """Whether a value within a list says which radio its item is about, as `rxInfo[0].gatewayId` does."""
    terms = words(name.rpartition(".")[2])
    if not terms or not place_of(name) or not _MESSAGES.isdisjoint(terms):
        return False
    return bool(_IDENTITY.fullmatch(terms[-1]) or _DEVICE.fullmatch(terms[-1]))


@lru_cache(maxsize=8192)
def plain_key(key: str) -> str:
    """A key as users may write it: in any letter case, and with or without `[]`."""
    return plain(re.sub(r"\[\*?\]", "", key))


class NamedItems(NamedTuple):
    """One line's links: the value of each by its name, and why the line cannot be used, if so."""

    values: dict[str, Any]
    fault: str | None


def name_items(row: Mapping[str, Any], link: Sequence[str], value: str | None, spellings: dict[str, str]) -> NamedItems:
    """The key `value` of each list item, named by its keys `link`. `spellings` keeps how each name first came."""
    items: dict[str, dict[str, list[Any]]] = {}
    for name, cell in row.items():
        if cell is not None and (place := place_of(name)):
            items.setdefault(place.item, {}).setdefault(plain_key(place.key), []).append(cell)
    values, fault = dict[str, Any](), None
    for item in items.values():
        parts = [str(item.get(plain_key(key), [""])[0]).strip()[:200] for key in link]
        name, cells = "-".join(parts), item.get(plain_key(value or ""), [None])
        name = spellings.setdefault(plain_key(name), name)
        if not all(parts):
            fault = fault or (None if cells == [None] else f"a {value} without its {link[0]}")
        elif len({values.setdefault(name, cells[0]), *cells}) > 1 or name in row:
            fault = fault or f"two values for {name}"
    return NamedItems(values, fault)
