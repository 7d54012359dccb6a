"""The server's default mode table."""

from pathlib import Path

from laura_engine import BUILT_IN_MODES, LauraError, Mode
from laura_service.files.text import read_json_text
from laura_service.http.parsing import parse
from laura_service.modes.schemas import ModeFile, to_modes


def load_modes(path: Path | None) -> tuple[Mode, ...]:
    """The modes in a file like the one that `laura modes import` prints, or else the built-in ones."""
    if path is None:
        return BUILT_IN_MODES
    try:
        with path.open("rb") as file:
            return to_modes(parse(ModeFile, read_json_text(file)).modes)
    except (OSError, LauraError) as error:
        raise LauraError(f"LAURA_MODES_FILE, {path}, cannot be used. {error}") from None
