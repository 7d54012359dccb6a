"""A mode table, for reading in a terminal."""

from collections.abc import Iterator
from typing import Any

_NAMES = ("tm", "mode", "rate", "secure up to (dB)", "reliable from (dB)", "security rests on")
_ALIGNMENTS = "><>>><"


def table_lines(listed: dict[str, Any]) -> Iterator[str]:
    """A `ModeList`: the modes, then their targets and notes."""
    modes = listed["modes"]
    rows = [_NAMES, *map(_cells, modes)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(row, _ALIGNMENTS, widths, strict=True)
        ).rstrip()
    yield ""
    remarks: dict[str, list[str]] = {}
    for mode in modes:
        targets = ", ".join(f"{name} {target:g}" for name, target in mode["targets"].items())
        for remark in filter(None, (f"{targets}.", mode["note"])):
            remarks.setdefault(remark, []).append(str(mode["tm"]))
    for remark, numbers in remarks.items():
        whom = "All modes" if len(numbers) == len(modes) else f"Mode{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
        yield f"{whom}: {remark}"


def _cells(mode: dict[str, Any]) -> tuple[str, ...]:
    name = mode.get("name") or " ".join(filter(None, (mode["modulation"], mode["code_rate"])))
    levels = (f"{mode[side]:.2f}" for side in ("secure_snr_db", "reliable_snr_db"))
    return str(mode["tm"]), " ".join(name.split()), f"{mode['rate']:.4g}", *levels, mode["security_basis"]
