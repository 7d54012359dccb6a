"""Taking in an uploaded trace, and working on it away from the event loop."""

import tempfile
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from typing import BinaryIO, TypeVar

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from laura_engine import InputError
from laura_service.context import context_of
from laura_service.errors import as_refusal, refuse
from laura_service.http.bodies import noticing_hang_up, receive_body
from laura_service.limits import TRACE_BYTES, TRACE_SECONDS

Value = TypeVar("Value")


async def run_on_upload(
    request: Request, held: AsyncExitStack, task: Callable[..., Value], *, num_files: int
) -> tuple[Value, list[BinaryIO]]:
    """Run `task(desk, *files)` on temporary files, the first of which holds the body.

    `held` keeps the files and the slot.
    """
    context = context_of(request)
    held.enter_context(context.replays)
    try:
        files = [_temporary_file(held) for _ in range(num_files)]
        await receive_body(request, TRACE_BYTES, TRACE_SECONDS, files[0].write)
        files[0].flush()
        with noticing_hang_up(request) as gone:
            return await context.dispatcher.run(context.replays, task, files=files, gone=gone), files
    except InputError as error:
        raise as_refusal(error, "query" if error.field else "body") from None
    except OSError as error:
        message = f"The trace cannot be buffered: {error.strerror}. Free some space in the temporary folder."
        raise refuse(503, "storage_unavailable", message) from error


def _temporary_file(held: AsyncExitStack) -> BinaryIO:
    """A thread closes it, since freeing a large file takes tens of milliseconds."""
    file = tempfile.TemporaryFile()  # noqa: SIM115
    held.push_async_callback(run_in_threadpool, _discard, file)
    return file


def _discard(file: BinaryIO) -> None:
    with suppress(OSError):  # On a full disk, closing fails as the writing did.
        file.close()
