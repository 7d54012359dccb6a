"""Why a body is no JSON."""

import re

from laura_service.files.kinds import HEAD_BYTES, kind_of, unicode_form

_PLACE = re.compile(r"at line (\d+) column (\d+)")
_NEARBY = {
    rb"/[/*]|#": "JSON has no comments. Remove them.",
    rb"'": "JSON needs double quotes, not single ones.",
    "\u201c|\u201d".encode(): "JSON needs straight double quotes, not curly ones.",
    rb"(True|False|None|nan|inf)\b": "JSON spells these true, false and null, and has no NaN or infinity.",
}


def cause(data: bytes, error: str) -> str:
    """The message for a parser's error."""
    head = data[:HEAD_BYTES]
    if not data.strip():
        return "The body is empty. Send a JSON object."
    if (form := unicode_form(head)[:6].upper()) in ("UTF-16", "UTF-32"):
        return f"This is {form}, as PowerShell for one writes it. Send the JSON as UTF-8."
    if kind := kind_of(head):
        return f"This is {kind.value}. Send plain JSON."
    stopped = f"Reading stopped: {error}."
    if place := _PLACE.search(error):
        rest = data.split(b"\n", int(place[1]) - 1)[-1]
        column = int(place[2])
        for pattern, message in _NEARBY.items():
            if any(re.match(pattern, rest[start : start + 8]) for start in {max(column - 1, 0), max(column - 2, 0)}):
                return f"{message} {stopped}"
    if "invalid unicode" in error:
        return f"The text is in another encoding than UTF-8. Send it as UTF-8. {stopped}"
    if "trailing characters" in error and head.lstrip().startswith(b"{"):
        return f"Send one JSON object, with nothing after it. {stopped}"
    if not re.match(rb'\s*[{\["]', head):
        return f"This is no JSON, which starts with {{. A trace in CSV goes to /replay. {stopped}"
    return f"Send valid UTF-8 JSON, nested no deeper than the schema. {stopped}"
