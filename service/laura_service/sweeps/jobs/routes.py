"""Sweeps that run as jobs."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from laura_service.context import Context, context_of
from laura_service.http.bodies import refuse_query
from laura_service.http.operations import BUSY, json_body
from laura_service.http.replies import json_reply
from laura_service.http.schemas import Schema, within
from laura_service.limits import SMALL_POINTS
from laura_service.sweeps import examples
from laura_service.sweeps.replies import EvaluateResponse, Job, JobList
from laura_service.sweeps.requests import EvaluateRequest
from laura_service.sweeps.routes import RESULT_RESPONSES, ResultQuery, read_sweep, result_reply
from laura_service.sweeps.tasks import TEXT_FORMATS, check_job, export_job

router = APIRouter(tags=["Sweeps"], prefix="/evaluations")

JobId = Annotated[str, Path(description="The job's id.")]
_MISSING: dict[int | str, dict[str, Any]] = {404: {"description": "No job has this id."}}


class PageQuery(Schema):
    """A part of the list."""

    limit: Annotated[int, within((1, 1000))] = 100
    """How many jobs to list, at most."""
    offset: Annotated[int, within((0, 10**9))] = 0
    """How many newer jobs to skip."""


class DeleteQuery(Schema):
    """What deleting may do."""

    only_cancel: bool = False
    """Never remove. Use it to cancel a job that may be finishing at this moment."""


def _with_holdup(context: Context, job: dict[str, Any]) -> dict[str, Any]:
    holdup = context.runner.holdup
    return job | {"error": holdup} if holdup and job["status"] in ("queued", "running") else job


@router.post(
    "",
    operation_id="start_job",
    summary="Start a job",
    status_code=202,
    response_model=Job,
    responses=BUSY,
    openapi_extra=json_body(EvaluateRequest, examples.EVALUATE),
)
async def start(request: Request) -> Response:
    """Queue the body of `/evaluate`. An accepted job survives a crash, and then gives the same result."""
    refuse_query(request)
    context, (data, small) = context_of(request), await read_sweep(request)
    task, lane = partial(check_job, data), context.dispatcher.large
    if small:
        settings, num_points = await run_in_threadpool(task, context.desk)
    else:
        with lane:
            settings, num_points = await context.dispatcher.run(lane, task)
    job = await run_in_threadpool(context.store.add, settings, num_points)
    context.runner.wake()
    return json_reply(job, 202, {"Location": f"/evaluations/{job['id']}"})


@router.get("", operation_id="list_jobs", summary="List jobs", response_model=JobList)
def list_jobs(request: Request, page: Annotated[PageQuery, Query()]) -> Response:
    """Stored jobs, newest first."""
    context = context_of(request)
    return json_reply(
        {"evaluations": [_with_holdup(context, job) for job in context.store.jobs(page.limit, page.offset)]}
    )


@router.get("/{id}", operation_id="get_job", summary="See a job's progress", response_model=Job, responses=_MISSING)
def get_job(request: Request, id: JobId) -> Response:
    """A job's status and progress."""
    context = context_of(request)
    return json_reply(_with_holdup(context, context.store.job(id)))


@router.delete(
    "/{id}",
    operation_id="delete_job",
    summary="Cancel or remove a job",
    response_model=Job,
    responses={
        200: {"description": "The job, cancelled unless it had ended."},
        204: {"description": "Removed."},
        **_MISSING,
    },
)
def delete_job(request: Request, id: JobId, query: Annotated[DeleteQuery, Query()]) -> Response:
    """Cancel a queued or running job, keeping its results so far. Remove a job that has ended."""
    job = context_of(request).store.cancel_or_remove(id, keep=query.only_cancel)
    return json_reply(job) if job else Response(status_code=204)


@router.post(
    "/{id}/retry", operation_id="retry_job", summary="Retry a job", response_model=Job, responses=BUSY | _MISSING
)
def retry_job(request: Request, id: JobId) -> Response:
    """Queue a failed or cancelled job again. It goes on from its results so far. Any other job stays as it is."""
    refuse_query(request)
    context = context_of(request)
    job = context.store.retry(id)
    context.runner.wake()
    return json_reply(job)


@router.get(
    "/{id}/result",
    operation_id="get_job_result",
    summary="Get a job's result",
    response_model=EvaluateResponse,
    responses=RESULT_RESPONSES | _MISSING,
)
async def get_result(request: Request, id: JobId, query: Annotated[ResultQuery, Query()]) -> Response:
    """The answer of `/evaluate`. Until the job is done it holds the points so far, and `complete` is false."""
    context = context_of(request)
    task = partial(export_job, id, query.format, query.measure)
    with context.exports:
        job = await run_in_threadpool(context.store.job, id)
        if job["num_points"] <= SMALL_POINTS and query.format in TEXT_FORMATS:
            content = await run_in_threadpool(task, context.desk)
        else:
            content = await context.dispatcher.run(context.exports, task)
    return result_reply(content, query.format, f"laura-{id}")
