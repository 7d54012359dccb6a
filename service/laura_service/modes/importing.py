"""From files of curves to modes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from laura_engine import BerCurve, InputError, Mode
from laura_engine.limits import MAX_MODES
from laura_engine.terms import BER_TARGET_DESTINATION, BER_TARGET_RELAY
from laura_service.files.packed import unpack
from laura_service.files.reading import NamedFile, Reading, errors_in
from laura_service.modes.curve_columns import Choice
from laura_service.modes.curves import Measured, read_curves

_BY_THE_BOUND = "Its secure threshold will be the bound that holds against any decoder."


class Found(NamedTuple):
    """A curve, its file, and the name that its mode will have."""

    file: str
    name: str
    measured: Measured


def find_curves(
    sources: list[NamedFile], choice: Choice, reading: Reading, warn: Callable[[str], object]
) -> list[Found]:
    """Every curve, in the order of the files and within each."""
    files, found = [], list[Found]()
    for source in sources:
        with errors_in(source.name):
            files += unpack(source, reading)
    for name, file in files:
        own, stem = replace(reading, warnings=[]), PurePath(name.removesuffix(".gz")).stem
        with errors_in(name):
            for curve in read_curves(file, choice, own):
                parts = [stem * (len(files) > 1 or not curve.name), curve.name]
                found.append(Found(name, " ".join(filter(None, parts))[:200], curve))
                if len(found) > MAX_MODES:
                    raise InputError(f"A table has at most {MAX_MODES} modes. Choose curves with --where.")
        for message in own.warnings:
            warn(f"{name}: {message}")
    return found


def make_mode(found: Found, rate: float, warn: Callable[[str], object]) -> Mode:
    """A curve's mode, with a warning for each default target that it cannot serve."""
    place = ": ".join(filter(None, (found.file, found.measured.name)))

    def caution(message: str) -> None:
        warn(f"{place}: {message}")

    with errors_in(place):
        curve = found.measured.at_rate(rate, caution)
        mode = Mode(name=found.name, rate=rate, performance=curve)
    for message in _shortcomings(curve):
        caution(message)
    return mode


def _shortcomings(curve: BerCurve) -> Iterator[str]:
    if curve.ber is None:
        yield f"It has block error rates and no BER, so requests need bler_target_destination. {_BY_THE_BOUND}"
        return
    try:
        curve.secure_snr(BER_TARGET_RELAY)
    except InputError as error:
        yield f"{error.message} {_BY_THE_BOUND}" if curve.bler else error.message
    try:
        curve.reliable_snr(BER_TARGET_DESTINATION)
    except InputError as error:
        yield error.message + " Or set bler_target_destination." * bool(curve.bler)
