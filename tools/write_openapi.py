"""Writes `openapi/openapi.json`."""

import json
from pathlib import Path

from laura_service.app import create_app

SCHEMA_FILE = Path(__file__).parents[1] / "openapi" / "openapi.json"

if __name__ == "__main__":
    SCHEMA_FILE.write_text(json.dumps(create_app().openapi(), indent=2) + "\n")
