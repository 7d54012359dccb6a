"""Reading one curve in this process."""

import io
from contextlib import ExitStack

from laura_service.files.reading import Reading
from laura_service.modes.curve_columns import Choice
from laura_service.modes.curves import read_curves


def read(data, rate=0.5, **choice):
    """The curve and the warnings."""
    with ExitStack() as held:
        reading = Reading(held)
        [measured] = read_curves(
            io.BytesIO(data.encode() if isinstance(data, str) else data), Choice(**choice), reading
        )
    return measured.at_rate(rate, reading.warn), reading.warnings
