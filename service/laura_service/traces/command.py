"""`laura replay`."""

import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from laura_service.files.terminal import (
    load_kernels,
    print_json,
    progress_bar,
    read_request,
    replacing,
    reporting_errors,
    warn,
)

_ROWS_AN_UPDATE = 4096


def replay(
    trace: Annotated[Path, typer.Argument(help="A CSV file with a row a frame, or - for standard input.")],
    sd: Annotated[str, typer.Option(help="The column of the source-destination SNR.")],
    sr: Annotated[list[str], typer.Option(help="The columns of the source-relay SNRs, between commas.")],
    rd: Annotated[list[str], typer.Option(help="The columns of the relay-destination SNRs, in the same order.")],
    unit: Annotated[str, typer.Option(help="db or linear.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The CSV file for the decisions.")] = None,
    scheme: Annotated[str | None, typer.Option(help="LAURA1 by default.")] = None,
    num_cooperating: Annotated[int | None, typer.Option(help="All relays by default.")] = None,
    total_power: Annotated[float | None, typer.Option(help="Relays + 1 by default.")] = None,
    margin_db: Annotated[float | None, typer.Option(help="The measurement error to withstand on every link.")] = None,
    settings: Annotated[Path | None, typer.Option(help="A JSON file with any settings of /decide.")] = None,
    mean_sr: Annotated[
        list[str] | None, typer.Option(help="For LAURA3 schemes: a column or a number for each relay.")
    ] = None,
    id_column: Annotated[str | None, typer.Option("--id", help="A column to copy into frame_id.")] = None,
    unknown_sr: Annotated[
        str,
        typer.Option(help="For a missing sr: skip the frame, count the relay as unheard, or assume --assumed-sr-db."),
    ] = "skip",
    assumed_sr_db: Annotated[float | None, typer.Option(help="The highest SNR of a relay whose sr is missing.")] = None,
    decimal: Annotated[str, typer.Option(help="point or comma, if a linear trace leaves 1,234 in doubt.")] = "auto",
    encoding: Annotated[str | None, typer.Option(help="For a file in neither Unicode nor Windows-1252.")] = None,
) -> None:
    """Decide every frame of a recorded trace, and print a summary."""
    from laura_service.decisions.deciding import Decider
    from laura_service.decisions.settings import DecideSettings
    from laura_service.files.rows import csv_lines
    from laura_service.http.parsing import parse, validate
    from laura_service.modes.default_table import load_modes
    from laura_service.settings import load_settings
    from laura_service.traces.replaying import Replay
    from laura_service.traces.schemas import TraceSpec

    if output and output.resolve() == trace.resolve():
        raise typer.BadParameter("That would overwrite the trace. Name another file.", param_hint="--output")
    # A repeated flag adds columns. If the last one won, as is usual, a relay would go unseen.
    listed = {name: ",".join(flags) for name, flags in (("sr", sr), ("rd", rd), ("mean_sr", mean_sr)) if flags}
    columns = {"sd": sd, **listed, "id": id_column, "unit": unit}
    reading = {"unknown_sr": unknown_sr, "assumed_sr_db": assumed_sr_db, "decimal": decimal, "encoding": encoding}
    flags = {"scheme": scheme, "num_cooperating": num_cooperating, "total_power": total_power, "margin_db": margin_db}
    with reporting_errors(), ExitStack() as stack:
        spec = validate(TraceSpec, columns | reading)
        filed = parse(DecideSettings, read_request(settings) if settings else b"{}")
        chosen = validate(
            DecideSettings, dict(filed) | {name: value for name, value in flags.items() if value is not None}
        )
        policy = Decider(load_modes(load_settings().modes_file)).policy(chosen)
        file, size = _open_trace(trace, stack)
        load_kernels()
        run = Replay(file, spec, policy)
        chosen.check_relay_ids(run.num_relays)
        target = stack.enter_context(replacing(output)) if output else None
        with progress_bar("Replaying") as show:
            for index, line in enumerate(csv_lines(run)):
                if target:
                    target.write(line)
                if index % _ROWS_AN_UPDATE == 0:
                    show(file.tell() / size)
    summary = run.summary()
    print_json(summary)
    if unreadable := sum(summary["not_transmitted"].get(reason, 0) for reason in ("invalid_value", "malformed_row")):
        warn(f"Warning: {unreadable} rows could not be read. The output's note column says why.")


def _open_trace(path: Path, stack: ExitStack) -> tuple[BinaryIO, int]:
    """A seekable file and its size. A pipe is copied to a temporary file."""
    file: BinaryIO = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
    if not file.seekable():
        pipe, file = file, stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(pipe, file)
    size = file.seek(0, 2)
    file.seek(0)
    return file, size
