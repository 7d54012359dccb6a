"""The ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial

from fastapi import FastAPI

from laura_engine import __version__
from laura_service.context import Context
from laura_service.decisions import routes as decisions
from laura_service.decisions import stream
from laura_service.http.gate import Gate
from laura_service.http.replies import handle_errors
from laura_service.info import metrics
from laura_service.info import routes as info
from laura_service.modes import routes as modes
from laura_service.openapi import DESCRIPTION, TAGS, build_schema
from laura_service.settings import Settings, load_settings
from laura_service.sweeps import routes as sweeps
from laura_service.sweeps.jobs import routes as jobs
from laura_service.traces import preview
from laura_service.traces import routes as traces
from laura_service.web import routes as web


def create_app(settings: Settings | None = None) -> FastAPI:
    """The service. It answers nothing, `/health` included, until its kernels are warm."""
    settings = settings or load_settings()
    context = Context(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Context]]:
        async with context.running():
            yield {"context": context}

    app = FastAPI(
        title="LAURA",
        version=__version__,
        description=DESCRIPTION,
        openapi_tags=TAGS,
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        separate_input_output_schemas=False,
        telemetry={"tracing": False, "metrics": False, "logs": False},  # The gate does this, for less.
    )
    # One flat list, matched in order: `include_router` would match each route three times over.
    modules = decisions, stream, traces, preview, sweeps, jobs, info, modes, metrics, web
    app.router.routes[:0] = [route for module in modules for route in module.router.routes]
    app.openapi = cache(partial(build_schema, app))  # type: ignore[method-assign]
    app.add_middleware(Gate, settings=settings, metrics=context.metrics)
    handle_errors(app)
    return app
