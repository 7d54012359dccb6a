"""The work behind the sweeps' routes, as tasks for a thread or a helper."""

import math
from contextlib import closing
from typing import Any

from laura_engine import InputError
from laura_engine.warming import kernels_of
from laura_service.errors import as_refusal, refuse
from laura_service.limits import EVALUATE_WORK, JOB_WORK, SMALL_POINTS
from laura_service.offload.desk import Desk
from laura_service.sweeps.evaluation import Evaluation
from laura_service.sweeps.exports import Format, export
from laura_service.sweeps.jobs.runner import resume
from laura_service.sweeps.requests import EvaluateRequest

# Those that take little time to write.
TEXT_FORMATS = ("json", "csv")


def is_small(data: bytes, desk: Desk) -> bool:
    """Whether a sweep takes little work to check, hand out and sum up."""
    body = desk.parse(EvaluateRequest, data)
    axes = body.mean_sd_db, body.scheme_names, body.num_cooperating, body.total_power, body.network.relay_distance
    plain = not (isinstance(body.modes, tuple) or body.threats or body.colluding > 1)
    return plain and math.prod(len(axis or (None,)) for axis in axes) <= SMALL_POINTS


def run_sweep(data: bytes, file_format: Format, measure: str, desk: Desk) -> bytes:
    """The answer of `/evaluate`."""
    remedy = "Post it to /evaluations to run it as a job, or ask for fewer frames or points."
    evaluation = _checked(data, desk, EVALUATE_WORK, remedy)
    if desk.may_load:  # In the server, `Compute` sees to the kernels.
        for kernel in kernels_of(evaluation.run):
            desk.need(kernel)
    with closing(desk.compute.advance(evaluation.run)) as steps:
        for _ in steps:
            desk.check_caller()
    return _exported(evaluation.result(), file_format, measure)


def check_job(data: bytes, desk: Desk) -> tuple[dict[str, Any], int]:
    """A job's settings in full, and its number of points."""
    evaluation = _checked(data, desk, JOB_WORK, "Ask for fewer frames or points, or split it.")
    return evaluation.settings, len(evaluation.sweep.cases)


def export_job(job_id: str, file_format: Format, measure: str, desk: Desk) -> bytes:
    """A job's result so far."""
    contents = desk.store.contents(job_id)
    return _exported(contents.result or resume(contents).result(), file_format, measure)


def _checked(data: bytes, desk: Desk, limit: float, remedy: str) -> Evaluation:
    evaluation = Evaluation(desk.parse(EvaluateRequest, data), desk.decider.modes)
    if evaluation.work > limit:
        message = f"This sweep is the work of {evaluation.work:,.0f} frame decisions, and the limit is {limit:,.0f}. "
        raise refuse(422, "too_much_work", message + remedy, ("body", "frames"))
    return evaluation


def _exported(result: dict[str, Any], file_format: Format, measure: str) -> bytes:
    try:
        return export(result, file_format, measure)
    except InputError as error:
        raise as_refusal(error, "query") from None
