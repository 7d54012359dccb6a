"""The page and the API browser. All that they load comes from this server."""

from pathlib import Path

import fastapi_swagger
from fastapi import APIRouter
from fastapi.responses import FileResponse

from laura_service.errors import refuse

router = APIRouter(include_in_schema=False)

_WEB = Path(__file__).parent / "static"
_SWAGGER = Path(fastapi_swagger.__file__).parent / "resources"
_FILES = {path.name: path for path in (*_WEB.iterdir(), *_SWAGGER.glob("swagger-ui*"))}
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
    "frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


@router.get("/static/{name}")
async def static(name: str) -> FileResponse:
    """One of a fixed set of files."""
    if name not in _FILES:
        raise refuse(404, "not_found", "There is no such file.", ("path", "name"))
    return FileResponse(_FILES[name], headers=_HEADERS, media_type=_MEDIA_TYPES.get(_FILES[name].suffix))


@router.get("/")
async def page() -> FileResponse:
    """The page."""
    return await static("index.html")


@router.get("/docs")
async def docs() -> FileResponse:
    """The API browser."""
    return await static("docs.html")
