"""The request examples in the API docs. A test posts each one."""

from laura_service.http.operations import Examples

_SR = [4, 6, 5, 1, 2]
_FRAME = {"sd": 3, "sr": _SR, "rd": [20, 12, 18, 25, 9]}
_OVERHEARD = {"sd": 8, "sr": [6, 4, 5], "rd": [25, 22, 28], "rr": [[None, 14, 9], [15, None, 12], [8, 11, None]]}

DECIDE: Examples = {
    "The best two of five relays": {"scheme": "LAURA1", "num_cooperating": 2, "snr_db": _FRAME},
    "Real radios and imperfect measurements": {
        "snr_db": _FRAME,
        "max_source_power": 2,
        "max_relay_power": 1.5,
        "trusted_relays": [1],
        "margin_db": {"sd": 0.5, "sr": 1, "rd": 0.5},
        "objective": "min_power",
        "relay_ids": ["north", "roof", "lab", "mast", "van"],
        "frame_id": 17,
    },
    "Against overhearing and an eavesdropper": {
        "snr_db": {**_OVERHEARD, "eavesdroppers": [{"se": 0, "re": [5, 8, 3]}]}
    },
    "Against any decoder, with jamming": {
        "jamming": True,
        "listener_decoder": "any",
        "snr_db": {"sd": 10, "sr": [12], "rd": [30]},
    },
    "Received powers in, gain settings out": {
        "rx_power_dbm": {"sd": -92, "sr": [-91, -89, -90], "rd": [-75, -83, -77]},
        "noise_floor_dbm": -95,
        "nominal_power_dbm": 10,
        "max_relay_power_dbm": 13,
        "min_power_dbm": -10,
        "power_step_db": 0.5,
    },
    "Your own modes": {
        "snr_db": _FRAME,
        "modes": [
            {"name": "slow", "rate": 1, "thresholds": {"secure_snr_db": 0.5, "reliable_snr_db": 2}},
            {"name": "fast", "rate": 3, "curve": {"snr_db": [6, 8, 9, 10], "ber": [0.2, 0.08, 1e-3, 1e-7]}},
        ],
    },
    "Soundings in place of sd and rd": {
        "scheme": "LAURA2-CPR",
        "num_cooperating": 2,
        "snr_db": {"sr": _SR, "equivalent": [0.8, 4.2, 8.0, 9.3, 10.7, 13.0]},
    },
    "The outer loop, after a NACK": {"snr_db": _FRAME, "outer_loop": {"ack": False, "last_tm": 5, "offset_db": 0.5}},
}
BATCH: Examples = {
    "Two frames": {"num_cooperating": 2, "snr_db": [_FRAME, {"sd": -20, "sr": [-15] * 5, "rd": [0] * 5}]},
}
AUDIT: Examples = {
    "Would an overhearing relay decode this?": {
        "snr_db": _OVERHEARD,
        "tm": 5,
        "power": {"source": 1, "relays": [1, 1, 1]},
    },
}
PROBE: Examples = {"What to measure": {"scheme": "LAURA2-CPR", "num_cooperating": 2, "snr_db": {"sr": _SR}}}
