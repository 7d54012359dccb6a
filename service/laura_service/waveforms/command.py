"""`laura verify`."""

from pathlib import Path
from typing import Annotated

import typer

from laura_service.files.terminal import load_kernels, print_json, progress_bar, read_request, reporting_errors

MISSED_STATUS = 3


def verify(
    request: Annotated[
        Path, typer.Argument(help="A JSON file with the body of /decide or /audit, or - for standard input.")
    ],
    blocks: Annotated[int, typer.Option(min=20, max=10**6, help="Coded blocks to send.")] = 1000,
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, help="The seed of the data and the noise.")] = 1,
    defend: Annotated[
        bool, typer.Option(help="With --no-defend, decide without rr, eavesdroppers and colluding, but send with them.")
    ] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
) -> None:
    """Send real coded blocks through a decision, and exit with status 3 if a target is clearly missed."""
    from laura_service.decisions.policies import build_policy
    from laura_service.decisions.requests import DecideRequest
    from laura_service.modes.default_table import load_modes
    from laura_service.settings import load_settings
    from laura_service.waveforms.codes import coded_link
    from laura_service.waveforms.judging import judge
    from laura_service.waveforms.printing import as_text
    from laura_service.waveforms.sending import send_blocks
    from laura_service.waveforms.trials import check_request, make_trial, read_body

    with reporting_errors():
        body, modes = read_body(read_request(request)), load_modes(load_settings().modes_file)
        check_request(body, build_policy(body, modes), defend)  # Before the waits below.
        _load_sionna()
        if isinstance(body, DecideRequest):
            load_kernels()
        trial, receptions = make_trial(body, modes, defend), []
        if trial.promise:
            assert trial.promise.mode.index is not None
            link = coded_link(trial.table, trial.promise.mode.index)
            receivers = [party.receiver for party in trial.parties]
            with progress_bar("Sending") as show:
                receptions = send_blocks(link, receivers, len(trial.powers.relays), blocks, seed, show)
        report = judge(trial, receptions, seed)
        if as_json:
            print_json(report)
        else:
            typer.echo(as_text(report))
    if report["verdict"] == "failed":
        raise typer.Exit(MISSED_STATUS)


def _load_sionna() -> None:
    from laura_engine import LauraError

    try:
        import sionna.phy  # noqa: F401
        import torch
    except ImportError as error:
        raise LauraError(
            f"laura verify needs Sionna, which did not load ({error}). "
            "Install the extra: run pip install '.[phy]' in your clone of LAURA."
        ) from None
    torch.set_num_threads(1)  # It only encodes, in batches too small to share out.
