"""The paper's four result figures, as requests to `/evaluate`."""

import json
from typing import Any

from laura_engine import BUILT_IN_MODES
from laura_service.figures.files import figure_files
from laura_service.formats.plots import Points, draw_efficiency, new_axes
from laura_service.schemas.parsing import validate
from laura_service.schemas.sweeps import EvaluateRequest
from laura_service.sweeps import Evaluation

_SNRS = {"start": -15, "stop": 20, "step": 1}
_COVERED: list[dict[str, Any]] = [
    {"schemes": ["LAURA1", "LAURA1-CP"], "num_cooperating": 1},
    {"schemes": "LAURA3-CPR", "num_cooperating": [1, 3, 5]},
]

STUDIES: dict[str, list[dict[str, Any]]] = {
    "power_rules": [{"schemes": ["LAURA1", "LAURA1-CPR", "LAURA1-CP"], "num_cooperating": [1, 2, 3, 4, 5]}],
    "selection_rules": [
        {"schemes": ["LAURA1", "LAURA2", "LAURA1-CPR", "LAURA2-CPR", "LAURA3-CPR"], "num_cooperating": [1, 3, 5]}
    ],
    "analysis": [{**request, "method": method} for method in ("monte_carlo", "analytical") for request in _COVERED],
    "relay_placement": [
        {"schemes": "LAURA1", "num_cooperating": [1, 3, 5], "network": {"relay_distance": [0.1, 0.5, 0.7, 0.9]}}
    ],
}


def draw_study(name: str, frames: int, seed: int) -> dict[str, bytes]:
    """Run a study's sweeps and draw them together."""
    requests = [{"mean_sd_db": _SNRS, **request, "frames": frames, "seed": seed} for request in STUDIES[name]]
    rows: Points = []
    for request in requests:
        evaluation = Evaluation(validate(EvaluateRequest, request), BUILT_IN_MODES)
        evaluation.run.complete(None)
        for point in evaluation.result()["points"]:
            point.pop("feasibility_probabilities", None)
            rows.append({**point, "method": evaluation.settings["method"], "seed": seed})
    with new_axes(height=4.6) as axes:
        draw_efficiency(axes, list(map(_one_case, rows)) if name == "analysis" else rows)
        return figure_files(axes, rows, json.dumps(requests))


def _one_case(row: dict[str, Any]) -> dict[str, Any]:
    """Only some pairs of scheme and size have an analysis, so each pair gets its own colour."""
    method = "analysis" if row["method"] == "analytical" else "simulation"
    return {
        **row,
        "scheme": f"{row['scheme']}, {row['num_cooperating']} of 5",
        "num_cooperating": None,
        "method": method,
    }
