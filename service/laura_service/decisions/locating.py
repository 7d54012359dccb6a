"""Where in a request the field stands that the engine complains of."""

from collections.abc import Iterator
from contextlib import contextmanager

from laura_engine import InputError
from laura_service.decisions.frames import FrameDb
from laura_service.decisions.settings import DecideSettings


def located(error: InputError, settings: DecideSettings, *frame: str | int) -> InputError:
    """The engine names SNRs bare. In a request they stand inside the frame, and limits may be in dBm."""
    return error.inside(*frame) if error.field[0] in FrameDb.model_fields else settings.as_given(error)


@contextmanager
def locating(settings: DecideSettings, *frame: str | int) -> Iterator[None]:
    """`located` for any error within the block."""
    try:
        yield
    except InputError as error:
        raise located(error, settings, *frame) from None
