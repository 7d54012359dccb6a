"""WebPlotDigitizer's CSV: a line of data sets' names above `X,Y,X,Y`. It does not say what the axes are."""

from collections.abc import Callable

from laura_service.files.names import plain
from laura_service.files.reading import Table
from laura_service.modes.curve_columns import Choice, Series


def has_xy_pairs(header: list[str]) -> bool:
    """Whether the names are X and Y, once or over and over. A line may end in a separator."""
    return len(header) > 1 and ",".join(map(plain, header)).removesuffix(",") == ",".join(["x,y"] * (len(header) // 2))


def digitized_series(table: Table, choice: Choice, warn: Callable[[str], object]) -> list[Series] | None:
    """A curve for each data set. None for any other table, or if the user chose more than what X and Y are."""
    header, names = table.header, table.line_above[: len(table.header) - 1 : 2]
    if not has_xy_pairs(header) or len(names) != len(header) // 2 or not all(names) or any(table.line_above[1::2]):
        return None
    roles = {plain(",".join(flags)): role for role, flags in choice.columns.items()}
    axis, rate = roles.get("x", "snr"), roles.get("y", "ber")
    if roles.keys() - {"x", "y"} or axis not in ("snr", "ebn0") or rate not in ("ber", "bler"):
        return None
    if "x" not in roles:
        warn("X is taken for Es/N0. If the plot shows Eb/N0, give --ebn0 X.")
    if "y" not in roles:
        warn("Y is taken for a BER. If the plot shows block errors, give --bler Y, or the mode will look too secure.")
    return [Series(name, {axis: 2 * place, rate: 2 * place + 1}, {}) for place, name in enumerate(names)]
