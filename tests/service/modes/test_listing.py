import json

import pytest

from laura_engine.terms import TABLE_NAMES
from laura_service.limits import ORDINARY_BYTES
from laura_service.modes.listing import ModeList
from tests.service.helpers import REQUEST, SWEEP, fault, laura, ok

STRONG = {"snr_db": {"sd": 20, "sr": [4, 6], "rd": [20, 12]}}


@pytest.mark.parametrize("table", TABLE_NAMES)
@pytest.mark.parametrize("settings", [{}, {"listener_decoder": "any"}, {"ber_target_relay": 0.15}])
def test_a_listed_table_can_be_posted_back(client, table, settings):
    listing = ok(client.get("/modes", params={"table": table, **settings}))
    ModeList.model_validate(listing)
    named = ok(client.post("/decide", json={**STRONG, **settings, "modes": table}))
    for body in ({**settings, "modes": listing["modes"]}, listing):
        posted = ok(client.post("/decide", json=STRONG | body))
        assert named["tm"] and (posted["tm"], posted["mode"]) == (named["tm"], named["mode"])
        assert posted["power"]["source"] == pytest.approx(named["power"]["source"])
    assert ("index" in named["mode"]) == (table != "paper")


def test_a_posted_list_keeps_its_targets_and_ignores_no_edit(client):
    modes = ok(client.get("/modes?ber_target_relay=0.01"))["modes"]
    assert "cannot follow 0.1" in fault(client.post("/decide", json={**REQUEST, "modes": modes}))
    modes[2]["secure_snr_db"] -= 1
    assert "modes.2: secure_snr_db and secure_snr_linear" in fault(
        client.post("/decide", json={**REQUEST, "modes": modes})
    )


def test_the_list_says_what_security_rests_on(client):
    paper, dvb = (ok(client.get("/modes", params={"table": table}))["modes"] for table in ("paper", "dvb-s2"))
    assert paper[1]["security_basis"] == "fit" and "Known fault" in paper[1]["note"]
    assert all(mode["security_basis"] == "bound" and "any decoder" in mode["note"] for mode in dvb)
    assert "query.table: Give one of paper" in fault(client.get("/modes?table=lte"))
    assert "body.modes: Give one of paper" in fault(client.post("/decide", json={**REQUEST, "modes": "lte"}))


def test_a_block_target_replaces_only_a_ber_target_that_was_not_given(client):
    modes = [{"rate": 1, "curve": {"snr_db": [0, 1, 2], "bler": [0.9, 0.1, 0.001]}}]
    settings = {"modes": modes, "bler_target_destination": 0.1}
    assert ok(client.post("/decide", json=STRONG | settings))["security_basis"] == "bound"
    assert "no BER" in fault(client.post("/decide", json=STRONG | settings | {"ber_target_destination": 1e-6}))
    for more in (settings, {"modes": "dvb-s2", "max_tm": 9}):
        result = ok(client.post("/evaluate", json=SWEEP | more))
        assert ok(client.post("/evaluate", json=result["settings"])) == result


def test_a_posted_or_stored_mode_with_a_ber_from_before_the_decoder_rests_on_the_bound(client):
    table = {"modes": [{"rate": 1, "curve": {"snr_db": [0, 2, 3], "ber": [0.16, 0.11, 0.08], "bler": [1, 0.02, 1e-3]}}]}
    body = {**table, "bler_target_destination": 0.1, "snr_db": {"sd": 20, "sr": [1], "rd": [20]}}
    answer = ok(client.post("/decide", json=body))
    assert answer["security_basis"] == "bound" and answer["power"]["source"] * 10**0.1 <= 0.445
    listed = laura("modes", "list", "-", "--bler-target-destination=0.1", input=json.dumps(table)).stdout
    assert "-3.52" in listed and "before the decoder" in listed


@pytest.mark.parametrize("padding", [0, ORDINARY_BYTES])
def test_a_posted_table_is_listed_as_the_command_lists_it(client, padding):
    table = {"modes": [{"rate": 1, "curve": {"snr_db": [0, 2], "bler": [1, 0.01]}}]}

    def post(**targets):
        body = json.dumps(table | targets) + " " * padding
        return client.post("/modes", content=body, headers={"Content-Type": "application/json"})

    printed = laura("modes", "list", "-", "--json", "--bler-target-destination=0.1", input=json.dumps(table)).stdout
    assert ok(post(bler_target_destination=0.1)) == json.loads(printed)
    assert json.loads(printed)["modes"][0]["reliable_snr_db"] == pytest.approx(1)
    assert "bler_target_destination" in fault(post())
