"""`laura modes import` and `laura modes list`."""

from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from laura_service.files.terminal import print_json, reporting_errors, warn

app = typer.Typer(no_args_is_help=True, help="Work with mode tables.")

Flags = list[str] | None


def _caution(message: str) -> None:
    warn(f"Warning: {message}")


@app.command("import")
def import_curves(
    curves: Annotated[list[Path], typer.Argument(help="Error-rate curves: tables, AFF3CT's output or Sionna's JSON.")],
    rates: Annotated[str, typer.Option(help="Each curve's information bits a symbol, such as 1/2,1.5,3.")],
    by: Annotated[Flags, typer.Option(help="A column that tells curves apart: a mode for each of its values.")] = None,
    where: Annotated[Flags, typer.Option(help="Keep only the rows with COLUMN=VALUE.")] = None,
    snr: Annotated[Flags, typer.Option(help="The column of Es/N0.")] = None,
    ebn0: Annotated[Flags, typer.Option(help="The column of Eb/N0, which the rate converts.")] = None,
    ber: Annotated[Flags, typer.Option(help="Columns of bit error rates: a mode for each.")] = None,
    bler: Annotated[Flags, typer.Option(help="Columns of block, frame or packet error rates: a mode for each.")] = None,
    errors: Annotated[Flags, typer.Option(help="Columns of error counts, out of --bits or --blocks.")] = None,
    bits: Annotated[Flags, typer.Option(help="The bits sent at each point: a column or a number.")] = None,
    blocks: Annotated[Flags, typer.Option(help="The blocks sent at each point: a column or a number.")] = None,
    one_curve: Annotated[bool, typer.Option("--one-curve", help="The rows are one curve, whatever it seems.")] = False,
    scale: Annotated[str | None, typer.Option(help="What to multiply the SNRs by: 0.1 for tenths of a dB.")] = None,
    columns: Annotated[str, typer.Option(help="For a file without a header, its columns, such as ebn0,ber.")] = "",
    sheet: Annotated[str | None, typer.Option(help="A workbook's sheet, if several have curves.")] = None,
    encoding: Annotated[str | None, typer.Option(help="For a file in neither Unicode nor Windows-1252.")] = None,
) -> None:
    """Print a mode table made from measured error rates, ready to merge into a request."""
    from laura_engine.limits import RATE
    from laura_service.files.names import show, split_names
    from laura_service.files.paths import open_path
    from laura_service.files.reading import Reading
    from laura_service.http.parsing import validate
    from laura_service.modes.curve_columns import Choice
    from laura_service.modes.importing import find_curves, make_mode
    from laura_service.modes.schemas import ModeFile, to_spec

    try:
        values = [float(Fraction(rate)) for rate in rates.split(",")]
    except (ValueError, ArithmeticError):
        values = [0]
    if not all(RATE[0] <= value <= RATE[1] for value in values):
        raise typer.BadParameter(f"Give positive numbers up to {RATE[1]:g} between commas.", param_hint="--rates")
    if len(values) < len(curves):
        raise typer.BadParameter(f"Give at least {len(curves)}: one a curve.", param_hint="--rates")
    roles = {"snr": snr, "ebn0": ebn0, "ber": ber, "bler": bler, "errors": errors, "bits": bits, "blocks": blocks}
    choice = Choice({role: flags for role, flags in roles.items() if flags}, by or (), where or (), one_curve, scale)
    with reporting_errors(), ExitStack() as held:
        reading = Reading(held, encoding, sheet, split_names(columns))
        found = find_curves([open_path(path, held) for path in curves], choice, reading, _caution)
        if len(values) != len(found):
            message = f"Give {len(found)}, one a curve in this order: {show(each.name for each in found)}"
            raise typer.BadParameter(message, param_hint="--rates")
        modes = [make_mode(each, rate, _caution) for each, rate in zip(found, values, strict=True)]
        if len(found) > len(curves):
            warn(f"Rates: {show(f'{mode.name} at {mode.rate:g}' for mode in modes)}")
        table = validate(ModeFile, {"modes": [to_spec(mode) for mode in sorted(modes, key=lambda mode: mode.rate)]})
        print_json(table.model_dump(exclude_none=True))


@app.command("list")
def list_modes(
    table: Annotated[
        str | None, typer.Argument(help="A table's name, or a JSON file. By default the server's.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print what GET /modes answers.")] = False,
    ber_target_relay: Annotated[float, typer.Option(help="The relays' lowest BER.")] = 0.1,
    ber_target_destination: Annotated[float | None, typer.Option(help="The destination's highest BER.")] = None,
    bler_target_relay: Annotated[float | None, typer.Option(help="The relays' lowest block error rate.")] = None,
    bler_target_destination: Annotated[float | None, typer.Option(help="The destination's highest one.")] = None,
    any_decoder: Annotated[bool, typer.Option("--any-decoder", help="Be secure against any decoder.")] = False,
) -> None:
    """Print a mode table with its thresholds."""
    from laura_engine.internal import Targets, named_table, table_name
    from laura_service.files.terminal import read_request
    from laura_service.http.parsing import parse
    from laura_service.modes.default_table import load_modes
    from laura_service.modes.display import table_lines
    from laura_service.modes.listing import list_table
    from laura_service.modes.schemas import ModeFile, to_modes
    from laura_service.settings import load_settings

    with reporting_errors():
        if table is None:
            modes = load_modes(load_settings().modes_file)
        elif table == "-" or table.lower().endswith(".json") or Path(table).is_file():
            modes = to_modes(parse(ModeFile, read_request(Path(table))).modes)
        else:
            modes = named_table(table_name(table))
        targets = Targets(ber_target_relay, ber_target_destination, bler_target_relay, bler_target_destination)
        listed = list_table(modes, targets, "any" if any_decoder else "table")
    if as_json:
        print_json(listed)
    else:
        typer.echo("\n".join(table_lines(listed)))
