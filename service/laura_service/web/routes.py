"""The page and the API browser. All that they load comes from this server."""

from importlib.metadata import distribution
from pathlib import Path

import fastapi_swagger
from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from laura_service.errors import refuse
from laura_service.http.replies import RefusingRoute

router = APIRouter(include_in_schema=False, route_class=RefusingRoute)

_WEB = Path(__file__).parent / "static"
_SWAGGER = Path(fastapi_swagger.__file__).parent / "resources"
_FILES = {
    **{path.relative_to(_WEB).as_posix(): path for path in _WEB.rglob("*.*")},
    **{path.name: path for path in _SWAGGER.glob("swagger-ui*")},
    "plotly.min.js": Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js"))),
}
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
    "frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


@router.get("/static/{name:path}")
async def static(request: Request, name: str) -> Response:
    """One of a fixed set of files, unless the browser has it already."""
    if name not in _FILES:
        raise refuse(404, "not_found", "There is no such file.", ("path", "name"))
    path = _FILES[name]
    reply = FileResponse(path, headers=_HEADERS, media_type=_MEDIA_TYPES.get(path.suffix), stat_result=path.stat())
    if request.headers.get("if-none-match") == reply.headers["etag"]:
        return Response(status_code=304, headers=_HEADERS | {"ETag": reply.headers["etag"]})
    return reply


@router.get("/")
async def page(request: Request) -> Response:
    """The page."""
    return await static(request, "index.html")


@router.get("/docs")
async def docs(request: Request) -> Response:
    """The API browser."""
    return await static(request, "docs.html")
