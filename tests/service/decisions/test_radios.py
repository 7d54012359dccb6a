import json

import numpy as np
import pytest

from tests.service.helpers import FRAME, REQUEST, SWEEP, fault, ok, open_stream

RECEIVED = {"sd": -92, "sr": [-91, -89, -90, -94, -93], "rd": [-75, -83, -77, -70, -86]}
RADIOS = {"nominal_power_dbm": 10, "max_relay_power_dbm": 13, "max_source_power_dbm": 20, "min_power_dbm": -5}


def test_received_powers_give_the_decision_of_their_snrs_on_every_route(server):
    client, settings = server.client, {"num_cooperating": 2, "noise_floor_dbm": -95}
    expected = ok(client.post("/decide", json=REQUEST))
    assert ok(client.post("/decide", json={**settings, "rx_power_dbm": RECEIVED})) == expected
    drifted = {link: (np.array(powers) + 2).tolist() for link, powers in RECEIVED.items()} | {"noise_floor_dbm": -93}
    assert (
        ok(client.post("/decide/batch", json={**settings, "rx_power_dbm": [RECEIVED, drifted]}))["decisions"]
        == [expected] * 2
    )
    with open_stream(server) as stream:
        stream.send(json.dumps(settings))
        stream.send(json.dumps({"rx_power_dbm": RECEIVED}))
        assert json.loads(stream.recv()) == expected
    probe = {"scheme": "LAURA2-CPR", "num_cooperating": 2, "nominal_power_dbm": 10}
    found = ok(client.post("/probe", json={**probe, "noise_floor_dbm": -95, "rx_power_dbm": {"sr": RECEIVED["sr"]}}))
    assert found == ok(client.post("/probe", json={**probe, "snr_db": {"sr": FRAME["sr"]}}))
    assert found["soundings"][0]["source_power_dbm"] == pytest.approx(10 + 10 * np.log10(0.557941) - 6)


@pytest.mark.parametrize(
    "floors", [[-100, -90, -80, -70], {"destination": -100, "relays": [-90, -80], "eavesdroppers": -70}]
)
def test_each_link_counts_over_its_own_receivers_floor(client, floors):
    received = {"sd": -88, "sr": [-85, -77], "rd": [-80, None], "rr": [[None, -70], [-78, None]]}
    snrs = {"sd": 12, "sr": [5, 3], "rd": [20, None], "rr": [[None, 10], [12, None]]}
    received["eavesdroppers"], snrs["eavesdroppers"] = [{"se": -69, "re": [-60, -65]}], [{"se": 1, "re": [10, 5]}]
    answer = ok(client.post("/decide", json={"rx_power_dbm": received, "noise_floor_dbm": floors}))
    assert answer["tm"] and answer == ok(client.post("/decide", json={"snr_db": snrs}))


def test_limits_in_dbm_are_the_limits_in_multiples(client):
    answer = ok(client.post("/decide", json={**REQUEST, **RADIOS, "total_power_dbm": 20}))
    linear = {"total_power": 10, "max_relay_power": 10**0.3, "max_source_power": 10, "min_power": 10**-1.5}
    assert answer["power"] == ok(client.post("/decide", json={**REQUEST, **linear}))["power"]
    assert answer["power_dbm"]["relays"] == [None, 13, 13, None, None]
    assert answer["power_dbm"]["source"] == pytest.approx(10 + 10 * np.log10(answer["power"]["source"]))
    result = ok(
        client.post("/evaluate", json={**SWEEP, **RADIOS, "total_power_dbm": 20, "power_step_db": 1, "frames": 200})
    )
    assert result["points"][0]["total_power"] == 10 and ok(client.post("/evaluate", json=result["settings"])) == result


@pytest.mark.parametrize("more", [{}, {"scheme": "LAURA1-CPR"}, {"jamming": True, "listener_decoder": "any"}])
def test_stepped_powers_are_round_numbers_that_pass_an_audit(client, more):
    body = {**REQUEST, **RADIOS, "power_step_db": 0.5, **more}
    answer = ok(client.post("/decide", json=body))
    levels = answer["power_dbm"]
    sent = [level for level in (levels["source"], levels.get("destination"), *levels["relays"]) if level is not None]
    assert len(sent) > 1 and all(level % 0.5 == 0 and level >= -5 for level in sent)
    verdict = ok(client.post("/audit", json={**body, "tm": answer["tm"], "power_dbm": levels}))
    assert verdict["secure"] and verdict["reliable"] and verdict["affordable"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ({"rx_power_dbm": RECEIVED}, "body.noise_floor_dbm: Received powers need"),
        ({"rx_power_dbm": RECEIVED, "noise_floor_dbm": [-95] * 5}, "the destination's, then 5 relays'"),
        ({"rx_power_dbm": RECEIVED, "noise_floor_dbm": 95}, "body.noise_floor_dbm.0: Give at most -10"),
        ({"rx_power_dbm": RECEIVED, "noise_floor_dbm": {"destination": -95}}, "noise_floor_dbm.relays: This field"),
        ({"rx_power_dbm": {**RECEIVED, "sd": 90}, "noise_floor_dbm": -95}, "rx_power_dbm.sd: This is more than 150 dB"),
        ({"snr_db": RECEIVED, "noise_floor_dbm": -95}, "Received powers go in rx_power_dbm"),
        ({"snr_db": FRAME, "total_power_dbm": 20}, "body.nominal_power_dbm: total_power_dbm needs"),
        ({"snr_db": FRAME, **RADIOS, "max_source_power": 2}, "not both"),
        ({"snr_db": FRAME, **RADIOS, "min_power_dbm": 30}, "body.min_power_dbm: The source could never send"),
        ({"snr_db": FRAME, **RADIOS, "min_power_dbm": -80}, "body.min_power_dbm: Give a power within 60 dB"),
        ({"snr_db": FRAME, **RADIOS, "max_relay_power_dbm": [1, 2]}, "body.max_relay_power_dbm: Give one number"),
    ],
)
def test_a_mistake_in_units_is_refused(client, body, message):
    assert message in fault(client.post("/decide", json=body))


def test_snrs_that_look_like_received_powers_are_questioned(client):
    assert "rx_power_dbm" in ok(client.post("/decide", json={"snr_db": {**FRAME, "sr": RECEIVED["sr"]}}))["warning"]
    assert "warning" not in ok(client.post("/decide", json=REQUEST))


def run_loop(client, state, frame, ack, frames):
    answers = []
    for _ in range(frames):
        answers.append(answer := ok(client.post("/decide", json={"snr_db": frame, "outer_loop": state})))
        state = {**answer["outer_loop"], "ack": ack if answer["tm"] else None}
    return state, answers


@pytest.mark.parametrize("during", [FRAME, {**FRAME, "sd": 25}])
def test_after_a_burst_of_losses_the_offset_is_named_and_sending_resumes(client, during):
    state, answers = run_loop(client, {}, during, False, 50)
    _, later = run_loop(client, state, FRAME, True, 60)
    outages = [answer for answer in answers + later if answer["outage"]]
    assert outages and {answer["outage_reason"] for answer in outages} == {"offset"}
    assert all(answer["tm"] for answer in later[19:])


def test_a_slowest_mode_that_loses_every_frame_is_reported(client):
    state, answers = run_loop(client, {}, {"sd": -4, "sr": [-20], "rd": [-20]}, False, 12)
    assert {answer["tm"] for answer in answers} == {1}
    assert "warning" not in answers[5] and "slowest mode keeps losing" in answers[-1]["warning"]
    assert "warning" not in run_loop(client, state, FRAME, True, 2)[1][-1]
