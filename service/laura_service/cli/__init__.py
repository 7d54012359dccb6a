"""The `laura` command. Each command imports what it needs, so that `--help` is quick."""

from importlib.metadata import version
from typing import Annotated

import typer

from laura_service.cli import commands
from laura_service.decisions import command as decisions
from laura_service.modes import command as modes
from laura_service.traces import command as traces

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(commands.serve)
app.command()(decisions.decide)
app.command()(commands.evaluate)
app.command()(traces.replay)
app.command()(commands.figures)
app.add_typer(modes.app, name="modes")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(version("laura"))
        raise typer.Exit


@app.callback()
def main(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Link adaptation with untrusted relays: the fastest mode that the destination can decode and no relay can."""
