"""`laura evaluate` and `laura figures`."""

from contextlib import closing, nullcontext
from pathlib import Path
from typing import Annotated

import typer

from laura_service.files.terminal import (
    RequestFile,
    load_kernels,
    print_json,
    progress_bar,
    read_request,
    replacing,
    reporting_errors,
    warn,
)


def evaluate(
    request: RequestFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .json, .csv, .mat, .png or .svg file.")
    ] = None,
) -> None:
    """Run a sweep, as POST /evaluate does, with no limit on its size."""
    from laura_service.http.parsing import parse
    from laura_service.modes.default_table import load_modes
    from laura_service.settings import load_settings
    from laura_service.sweeps.compute import Compute
    from laura_service.sweeps.evaluation import Evaluation
    from laura_service.sweeps.exports import MEDIA_TYPES, export
    from laura_service.sweeps.requests import EvaluateRequest

    file_format = next((name for name in MEDIA_TYPES if output and output.suffix.lower() == f".{name}"), None)
    if output and (not file_format or output.resolve() == request.resolve()):
        raise typer.BadParameter(
            f"Name a file other than the request, ending in one of {', '.join(MEDIA_TYPES)}.", param_hint="--output"
        )
    with reporting_errors():
        settings = load_settings()
        evaluation = Evaluation(parse(EvaluateRequest, read_request(request)), load_modes(settings.modes_file))
        load_kernels()
        with replacing(output) if output else nullcontext() as file:
            with closing(Compute(settings, background=False)) as compute, progress_bar("Sweeping") as show:
                for _ in compute.advance(evaluation.run):
                    show(evaluation.run.progress)
            if file and file_format:
                file.write(export(evaluation.result(), file_format))
            else:
                print_json(evaluation.result())


def figures(
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to write to.")],
    frames: Annotated[int, typer.Option(min=1, max=10**9, help="Frames a point.")] = 400_000,
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, help="The seed of the channel draws.")] = 1,
) -> None:
    """Draw the paper's figures as PNG and SVG, with their data as CSV."""
    from laura_service.sweeps.figures import FIGURES

    with reporting_errors():
        output.mkdir(parents=True, exist_ok=True)
        load_kernels()
        with progress_bar("Drawing") as show:
            for done, (name, draw) in enumerate(FIGURES.items(), 1):
                for suffix, content in draw(frames, seed).items():
                    (output / f"{name}.{suffix}").write_bytes(content)
                show(done / len(FIGURES))
        warn(f"Wrote {', '.join(FIGURES)} to {output}.")
