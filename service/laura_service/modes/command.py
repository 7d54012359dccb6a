"""`laura modes import`."""

import io
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from laura_service.files.terminal import print_json, reporting_errors, warn

if TYPE_CHECKING:
    from laura_engine import Mode

app = typer.Typer(no_args_is_help=True, help="Work with mode tables.")


@app.command("import")
def import_curves(
    curves: Annotated[list[Path], typer.Argument(help="BER curves, as CSV or AFF3CT's text output.")],
    rates: Annotated[str, typer.Option(help="Each curve's information bits a symbol, such as 1/2,1.5,3.")],
) -> None:
    """Print a mode table made from measured BER curves, ready to merge into a request."""
    from laura_service.http.parsing import validate
    from laura_service.modes.schemas import ModeFile, to_spec

    try:
        values = [float(Fraction(rate)) for rate in rates.split(",")]
    except (ValueError, ArithmeticError):
        values = []
    if len(values) != len(curves) or len(set(values)) != len(curves) or min(values) <= 0:
        raise typer.BadParameter(
            f"Give {len(curves)} different positive numbers between commas, one a curve.", param_hint="--rates"
        )
    with reporting_errors():
        modes = [_read_mode(path, rate) for rate, path in sorted(zip(values, curves, strict=True))]
        table = validate(ModeFile, {"modes": [to_spec(mode) for mode in modes]})
        print_json(table.model_dump(exclude_none=True))


def _read_mode(path: Path, rate: float) -> "Mode":
    from laura_engine import InputError, LauraError, Mode
    from laura_engine.internal import BER_TARGET_DESTINATION, BER_TARGET_RELAY
    from laura_service.modes.curves import read_curve

    def caution(message: str) -> None:
        warn(f"Warning: {path}: {message}")

    try:
        with path.open("rb") as file:
            curve = read_curve(file if file.seekable() else io.BytesIO(file.read()), rate, caution)
        mode = Mode(name=path.stem[:200], rate=rate, performance=curve)
    except InputError as error:
        raise LauraError(f"{path}: {error}") from None
    for threshold, target in ((curve.secure_snr, BER_TARGET_RELAY), (curve.reliable_snr, BER_TARGET_DESTINATION)):
        try:
            threshold(target)
        except InputError as error:
            caution(error.message)
    return mode
