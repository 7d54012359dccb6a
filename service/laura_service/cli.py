"""The `laura` command. Each command imports what it needs, so that `--help` is quick."""

from importlib.metadata import version
from typing import Annotated

import typer

from laura_service.decisions import command as decisions
from laura_service.files.terminal import load_kernels, reporting_errors, warn
from laura_service.modes import command as modes
from laura_service.sweeps import command as sweeps
from laura_service.traces import command as traces
from laura_service.waveforms import command as waveforms


def serve(
    host: Annotated[str, typer.Option(envvar="LAURA_HOST", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(envvar="LAURA_PORT", min=0, max=65535, help="The port.")] = 8000,
    workers: Annotated[int, typer.Option(envvar="LAURA_WORKERS", min=1, max=256, help="Server processes.")] = 1,
    root_path: Annotated[
        str, typer.Option(envvar="LAURA_ROOT_PATH", help="The prefix that a proxy takes off each path, such as /laura.")
    ] = "",
) -> None:
    """Run the service, its page and its API docs."""
    from laura_service import server

    with reporting_errors():
        server.serve(host, port, workers, root_path)


def warm_up() -> None:
    """Compile the whole solver now, so that no request or command has to wait for that later."""
    import laura_engine

    with reporting_errors():
        load_kernels()
        laura_engine.warm_up()
        warn("The solver is ready.")


app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve)
app.command()(warm_up)
app.command()(decisions.decide)
app.command()(sweeps.evaluate)
app.command()(traces.replay)
app.command()(sweeps.figures)
app.command()(waveforms.verify)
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
