"""The measured tables, as shipped."""

import json
from importlib.resources import files

import numpy as np
import pytest

from laura_engine import Policy

MEASURED = {"nr-table-1": 29, "wifi-ofdm": 8}


def levels(policy):
    return 10 * np.log10(policy.thresholds)


@pytest.mark.parametrize("name", MEASURED)
def test_every_waterfall_is_resolved_and_no_mode_beats_the_bound(name):
    rows = json.loads((files("laura_engine.modes") / "data" / f"{name}.json").read_bytes())["modes"]
    assert [row["index"] for row in rows] == list(range(MEASURED[name]))
    for row in rows:
        bler = np.divide(row["block_errors"], row["blocks"])
        assert bler[0] == 1 and bler[-1] <= 0.01 and (np.diff(row["snr_db"])[bler[1:] < 1] <= 0.25).all()
    secure, reliable = levels(Policy(modes=name))
    assert (levels(Policy(modes=name, listener_decoder="any"))[0] < secure).all() and (secure < reliable).all()


def test_another_decoder_finds_about_the_same_thresholds():
    nr, wifi = Policy(modes="nr-table-1"), Policy(modes="wifi-ofdm")
    rates, reliable = [mode.rate for mode in nr.modes], levels(nr)[1]
    assert np.interp(1.0, rates[:10], reliable[:10]) == pytest.approx(0.93, abs=0.15)
    assert levels(wifi)[1][2] == pytest.approx(2.85, abs=0.15)
    assert nr.modes[17].rate < nr.modes[16].rate


def test_secure_thresholds_allow_for_the_tables_own_error():
    policy = Policy(modes="wifi-ofdm", bler_target_relay=0)
    as_measured = [mode.performance.secure_snr(0.1) for mode in policy.modes]
    assert levels(policy)[0] == pytest.approx(10 * np.log10(as_measured) - 0.1)


def test_a_relay_is_held_to_a_block_target_unless_that_is_lifted():
    usual, lifted = (levels(Policy(modes="nr-table-1", bler_target_relay=target))[0] for target in (None, 0))
    assert (usual <= lifted).all() and (lifted - usual).max() > 0.2
