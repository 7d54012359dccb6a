"""The route that Prometheus reads."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse

from laura_service.context import context_of
from laura_service.http.replies import RefusingRoute

router = APIRouter(tags=["Service"], route_class=RefusingRoute)


@router.get("/metrics", operation_id="metrics", summary="Read the metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> Response:
    """Decisions, outages, latency and jobs for Prometheus, summed over all workers."""
    return Response(context_of(request).metrics.render(), media_type="text/plain; version=0.0.4")
