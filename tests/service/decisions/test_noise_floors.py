"""Every route that takes dBm, against a judge that works in milliwatts."""

import json

import numpy as np
import pytest

from laura_engine import Policy, audit, decide, decide_many
from tests.milliwatt_oracle import Air, random_request
from tests.service.helpers import fault, ok, open_stream

NOISY_RELAY = {
    "rx_power_dbm": {"sd": -100, "sr": [-70], "rd": [-75]},
    "noise_floor_dbm": {"destination": -98, "relays": [-92]},
    "jamming": True,
    "modes": "wifi-ofdm",
}
KINDS = {
    "plain": {},
    "jamming": {"jamming": True},
    "jamming in steps": {"jamming": True, "power_step_db": 1, "listener_decoder": "any", "trusted_relays": [0]},
    "overhearing": {"overhearing": True},
    "coalitions": {"overhearing": True, "num_eavesdroppers": 2, "colluding": 2},
}


def assert_true_to_the_air(request, answer):
    """The answer's SNRs are the real ones, and lie on the right side of the thresholds."""
    heard = Air(request).hear(answer["power_dbm"])
    assert heard == pytest.approx((answer["equivalent_snr_db"], answer["closest_listener"]["snr_db"]), abs=1e-6)
    assert answer["security_margin_db"] >= 0 and answer["reliability_margin_db"] >= 0


def test_a_noisy_relay_is_jammed_enough(client):
    request = NOISY_RELAY | {"nominal_power_dbm": 0}
    answer = ok(client.post("/decide", json=request))
    power = answer["power"]
    assert answer["tm"] == 8
    assert [power["source"], power["destination"], *power["relays"]] == pytest.approx([0.972, 0.0952, 0.933], rel=1e-3)
    assert_true_to_the_air(request, answer)


def test_an_audit_finds_the_leak_of_assuming_equal_noise(client):
    equal = {"snr_db": {"sd": -2, "sr": [22], "rd": [23]}, "jamming": True, "modes": "wifi-ofdm"}
    sent = {name: ok(client.post("/decide", json=equal))[name] for name in ("tm", "power")}
    verdict = ok(client.post("/audit", json=NOISY_RELAY | sent))
    assert not verdict["secure"] and verdict["closest_listener"]["snr_db"] == pytest.approx(18.54, abs=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_every_route_agrees_with_milliwatts(server, kind):
    rng, client, sent, jammed = np.random.default_rng(1), server.client, 0, 0
    for _ in range(20):
        request = random_request(rng, 3, modes="wifi-ofdm", **KINDS[kind])
        if rng.random() < 0.3:
            request["rx_power_dbm"]["dr"] = rng.normal(-72, 4, 3).tolist()
        answer, frame = ok(client.post("/decide", json=request)), request["rx_power_dbm"]
        assert ok(client.post("/decide/batch", json=request | {"rx_power_dbm": [frame] * 2}))["decisions"][1] == answer
        with open_stream(server) as stream:
            stream.send(json.dumps({name: value for name, value in request.items() if value is not frame}))
            stream.send(json.dumps({"rx_power_dbm": frame}))
            assert json.loads(stream.recv()) == answer
        if answer["tm"]:
            assert_true_to_the_air(request, answer)
            louder = answer["power_dbm"] | {"source": answer["power_dbm"]["source"] + 1}
            verdict = ok(client.post("/audit", json=request | {"tm": answer["tm"], "power_dbm": louder}))
            heard = verdict["equivalent_snr_db"], verdict["closest_listener"]["snr_db"]
            assert heard == pytest.approx(Air(request).hear(louder), abs=1e-6)
            sent, jammed = sent + 1, jammed + bool(answer["power"].get("destination"))
    assert sent >= 4 and (jammed >= 4) == ("jamming" in kind)


def test_soundings_in_dbm_are_secure_in_milliwatts(client):
    rng = np.random.default_rng(2)
    request = random_request(rng, 3, overhearing=True, num_eavesdroppers=1, scheme="LAURA2-CPR", num_cooperating=2)
    known = {link: value for link, value in request["rx_power_dbm"].items() if link not in ("sd", "rd")}
    probe = ok(client.post("/probe", json=request | {"rx_power_dbm": known}))
    relays = [request["nominal_power_dbm"] if relay in probe["subsets"][0] else None for relay in range(3)]
    for sounding, secure in zip(probe["soundings"], Policy().thresholds.secure, strict=True):
        heard = Air(request).hear({"source": sounding["source_power_dbm"], "relays": relays}).loudest_listener_db
        assert heard <= 10 * np.log10(secure) + 1e-9
        assert heard == pytest.approx(10 * np.log10(secure)) or sounding["source_power"] == 2


def test_python_takes_dr(client):
    policy, expected = Policy(jamming=True, modes="wifi-ofdm"), ok(client.post("/decide", json=NOISY_RELAY))["power"]
    one = decide(-2, [22], [23], policy, dr=[17], unit="db")
    many = decide_many([-2], [[22]], [[23]], policy, dr=[[17]], unit="db")
    assert one.destination_power == many.destination_power[0] == pytest.approx(expected["destination"])
    sent = {name: getattr(one, name) for name in ("tm", "source_power", "relay_powers", "destination_power")}
    assert [audit(-2, [22], [23], policy, dr=[dr], unit="db", **sent).secure for dr in (17, 16.9)] == [True, False]


def test_a_relay_without_dr_is_not_jammed_and_a_short_dr_is_refused(client):
    def ask(dr):
        return client.post("/decide", json={"snr_db": {"sd": -2, "sr": [22], "rd": [23], "dr": dr}, "jamming": True})

    assert ok(ask([None]))["power"]["destination"] == 0 < ok(ask([17]))["power"]["destination"]
    assert fault(ask([17, 17])).startswith("body.snr_db.dr: Give one value for each of the 1 relays")
