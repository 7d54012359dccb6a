"""Sionna's JSON tables of block error rates, as a table with a row a point."""

import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from pydantic_core import from_json

from laura_engine import InputError
from laura_service.files.arrays import ArrayTable
from laura_service.files.kinds import head_of, unicode_form
from laura_service.files.reading import Reading, Table
from laura_service.files.text import read_json_text

LEVELS = ("category", "index", "MCS", "CBS")


def read_sionna(file: BinaryIO, reading: Reading) -> Table | None:
    """None for any other kind of file."""
    head = head_of(file)
    if not re.match(r'\s*\{.*?"(category|index|MCS)"\s*:\s*\{', head.decode(unicode_form(head), "replace"), re.DOTALL):
        return None
    text = read_json_text(file, reading.warn)
    try:
        document = from_json(text)
    except ValueError as error:
        raise InputError(f"The file is no valid JSON: {error}.") from None
    if not (rows := list(_points(document, {}, None))):
        raise InputError("The JSON holds no BLER and SNR_db lists, as Sionna's tables do.")
    names = [name for name in (*LEVELS, "SNR_db", "BLER") if name in rows[0]]
    return ArrayTable([(name, np.array([str(row.get(name))[:40] for row in rows])) for name in names], reading)


def _points(node: Any, place: dict[str, str], snrs: Any) -> Iterator[dict[str, Any]]:
    if not isinstance(node, dict):
        return
    snrs = node.get("SNR_db", snrs)
    if isinstance(rates := node.get("BLER"), list):
        if not isinstance(snrs, list) or len(snrs) != len(rates):
            where = ", ".join(f"{level} {key[:40]}" for level, key in place.items())
            raise InputError(f"Give as many values in SNR_db as in BLER, at {where}.")
        yield from ({**place, "SNR_db": snr, "BLER": rate} for snr, rate in zip(snrs, rates, strict=True))
    for level in LEVELS:
        if isinstance(inner := node.get(level), dict):
            for key, child in sorted(inner.items(), key=lambda item: (len(item[0]), item[0])):  # By number.
                yield from _points(child, {**place, level: key}, snrs)
