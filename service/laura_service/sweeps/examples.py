"""The request examples in the API docs. A test posts each one."""

from laura_service.http.operations import Examples

EVALUATE: Examples = {
    "Two schemes on the paper's network": {
        "schemes": ["LAURA1", "LAURA1-CPR"],
        "num_cooperating": [1, 3],
        "mean_sd_db": [-10, 0, 10],
        "network": {"num_relays": 5, "relay_distance": 0.9, "layout": "alternating"},
        "frames": 100000,
        "seed": 1,
    },
    "Does a margin cover outdated CSI?": {
        "schemes": "LAURA1",
        "mean_sd_db": 0,
        "fading": {"model": "rician", "k_factor_db": 6},
        "csi": {"correlation": 0.99},
        "margin_db": 1.5,
        "frames": 20000,
    },
    "Relay placement, to a set precision": {
        "schemes": "LAURA2",
        "mean_sd_db": 0,
        "network": {"relay_distance": {"start": 0.1, "stop": 0.9, "step": 0.2}},
        "target_ci95_width": 0.01,
        "frames": 1000000,
    },
    "What an overhearing relay gets from undefended frames": {
        "schemes": "LAURA1",
        "num_cooperating": 3,
        "mean_sd_db": 10,
        "threats": {"overhearing": True, "defend": False},
        "frames": 20000,
    },
    "The paper's analysis": {
        "method": "analytical",
        "schemes": "LAURA3-CPR",
        "num_cooperating": 3,
        "mean_sd_db": [0, 10],
    },
}
