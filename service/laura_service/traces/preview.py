"""`POST /replay/preview`: a trace's columns and first rows, as a replay would read them."""

from contextlib import AsyncExitStack, ExitStack
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from laura_service.context import TaskContext
from laura_service.files.names import find_column, numbered, plain, share_of, split_names
from laura_service.files.opening import open_table
from laura_service.files.packed import unpack
from laura_service.files.reading import NamedFile, Reading, errors_in
from laura_service.http.operations import BUSY
from laura_service.http.replies import RefusingRoute, json_reply
from laura_service.http.schemas import Label, Reply, Schema
from laura_service.limits import TRACE_BYTES
from laura_service.traces.receiving import run_on_upload
from laura_service.traces.schemas import Names

router = APIRouter(tags=["Decisions"], route_class=RefusingRoute)

_ROWS, _LINKS, _CELL_LENGTH = 5, 1000, 100
_BODY = {
    "text/csv": {"schema": {"type": "string"}, "example": "seq,link,snr\n1,direct,3\n1,up,4\n1,down,20\n"},
    "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
}


class PreviewQuery(Schema):
    """How to read the trace."""

    link: Names | None = None
    """The column, the columns or the key in a JSON list that names the link. The answer then lists its values."""
    columns: Names | None = None
    """For a file without a header: the names of all its columns in order, between commas."""
    sheet: Label | None = None
    """A workbook's sheet. By default, the first that holds a table."""
    encoding: Label | None = None
    """As in `/replay`."""


class FilePreview(Reply):
    """The top of one file."""

    name: str
    """Its name in the archive, or else `trace`."""
    columns: list[str]
    """The names to give `/replay`. Those that repeat are numbered, as `snr#2`."""
    rows: list[list[str]]
    """Up to five rows, with long cells cut."""
    list_keys: list[str] | None = None
    """If the file has JSON lists: the keys within them, such as `rxInfo.snr`, which `link` and `value` may name."""


class PreviewResponse(Reply):
    """What a trace holds."""

    files: list[FilePreview]
    """One, unless the trace is an archive of several."""
    links: list[str]
    """With `link`: the first 1,000 names of links in the whole trace, in order of appearance."""


@router.post(
    "/replay/preview",
    operation_id="preview_trace",
    summary="See a trace's columns",
    response_model=PreviewResponse,
    responses=BUSY,
    openapi_extra={"requestBody": {"required": True, "description": "The trace itself.", "content": _BODY}},
)
async def preview(request: Request, query: Annotated[PreviewQuery, Query()]) -> Response:
    """The columns and first rows of any file that `/replay` takes, to choose its parameters from."""
    async with AsyncExitStack() as held:
        found = await run_on_upload(request, held, _preview, query)
    return json_reply(found)


def _preview(_: TaskContext, query: PreviewQuery, path: Path) -> dict[str, Any]:
    with path.open("rb") as trace, ExitStack() as held:
        names = split_names(query.columns or "")
        reading = Reading(held, query.encoding, query.sheet, names, TRACE_BYTES, link=split_names(query.link or ""))
        sources = unpack(NamedFile("trace", trace), reading)
        files, links = [], dict[str, str]()
        for source in sources:
            with errors_in(source.name if len(sources) > 1 else None):
                files.append(_look_into(source, reading, links))
        return {"files": files, "links": list(links.values())}


def _look_into(source: NamedFile, reading: Reading, links: dict[str, str]) -> dict[str, Any]:
    """A `FilePreview`, as JSON values. The names of its links join `links`."""
    table = open_table(source.file, share_of(reading.link) if reading.link else lambda _: 0.0, reading)
    links |= {plain(name): name for name in table.listed_links[: _LINKS - len(links)]}
    places = [] if table.listed_links else [find_column(table.header, name, "link") for name in reading.link]
    columns = numbered([name for name in table.header if name not in table.listed_links])
    rows: list[list[str]] = []
    for block in table.blocks(range(len(columns)), max(places, default=0)):
        rows += (
            [cell[:_CELL_LENGTH] for cell in row] for row in islice(zip(*block.cells, strict=True), _ROWS - len(rows))
        )
        for parts in dict.fromkeys(zip(*(block.cells[place] for place in places), strict=True)):
            if all(parts) and len(links) < _LINKS:
                name = "-".join(parts)[:_CELL_LENGTH]
                links.setdefault(plain(name), name)
        if len(rows) == _ROWS and not places:
            break
    keys = {"list_keys": table.list_keys} if table.list_keys else {}
    return {"name": source.name, "columns": columns, "rows": rows, **keys}
