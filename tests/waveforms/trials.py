"""Trials that need no Sionna."""

import json

from laura_engine import BUILT_IN_MODES
from laura_service.waveforms.trials import make_trial, read_body

FRAME = {"sd": 3, "sr": [4, 6, 1], "rd": [20, 12, 7]}
RR = [[None, 10, -3], [2, None, 15], [25, 6, None]]
OUTSIDERS = [{"se": -2, "re": [5, 0, 12]}, {"se": 1, "re": [18, 9, -4]}]
POWER = {"source": 1.5, "relays": [0.4, 1.1, 0.7]}


def trial_of(body, defend=True):
    request = read_body(json.dumps({"modes": "nr-table-1", **body}).encode())
    return make_trial(request, BUILT_IN_MODES, defend)


def audited(frame=(), **settings):
    """An `/audit` body."""
    return {"snr_db": FRAME | dict(frame), "tm": 12, "power": POWER, **settings}
