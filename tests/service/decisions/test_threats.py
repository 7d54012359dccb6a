import json
import math

import numpy as np
import pytest

from laura_engine import Policy, from_db
from laura_service.decisions.auditing import AuditResponse
from laura_service.decisions.replies import DecideResponse
from tests.service.helpers import FRAME, REQUEST, ROOT, fault, ok, open_stream
from tests.threat_oracle import Case

RR = [[None, 14, 9], [15, None, 12], [8, 11, None]]
PLAIN = {"sd": 8, "sr": [6, 4, 5], "rd": [25, 22, 28]}
OUTSIDER = {"se": 0, "re": [5, 8, 3]}
OVERHEARD = {**PLAIN, "rr": RR}


def reference(name):
    return [json.loads(line) for line in (ROOT / f"tests/reference/{name}.jsonl").read_text().splitlines()]


def assert_safe(request, answer):
    settings, power = dict(request), answer["power"]
    frame = settings.pop("snr_db")
    outsiders = tuple({link: from_db(snr) for link, snr in each.items()} for each in frame.get("eavesdroppers", ()))
    links = (from_db(frame[link]) if link in frame else None for link in ("sd", "sr", "rd", "rr"))
    sent = {
        "source_power": power["source"],
        "relay_powers": power["relays"],
        "destination_power": power.get("destination", 0),
    }
    Case(Policy(**settings), *links, outsiders).assert_safe(type("Sent", (), {"tm": answer["tm"], **sent}))


def test_every_reference_threat(client):
    rows = reference("threats")
    assert len(rows) == 160
    for row in rows:
        answer, witness = ok(client.post("/decide", json=row["request"])), row["witness"]
        assert_safe(row["request"], answer)
        assert answer["optimal"] and answer["tm"] >= witness["tm"]
        if answer["tm"] == witness["tm"] > 0:
            assert answer["equivalent_snr_db"] >= witness["equivalent_snr_db"] - 0.01


def test_every_reference_jamming_decision(client):
    rows = reference("jamming")
    assert len(rows) == 100
    for row in rows:
        answer, expected = ok(client.post("/decide", json=row["request"])), row["expected"]
        assert_safe(row["request"], answer)
        assert answer["optimal"] and answer["tm"] == expected["tm"]
        assert answer["equivalent_snr_db"] == pytest.approx(expected["equivalent_snr_db"], abs=0.001)
        assert (answer["power"]["destination"] > 0) == (expected["destination_power"] > 0)


def test_an_answer_says_what_it_was_checked_against(client):
    plain = ok(client.post("/decide", json=REQUEST))
    assert (plain["secure_against"], plain["not_checked"]) == (
        ["first_slot"],
        ["overhearing", "eavesdroppers", "collusion"],
    )
    assert (plain["closest_listener"]["relays"], plain["closest_listener"]["eavesdroppers"]) == ([1], [])
    body = {"colluding": 2, "snr_db": {**OVERHEARD, "sd": 20, "eavesdroppers": [{"se": 9, "re": [30, 30, 30]}]}}
    guarded = ok(client.post("/decide", json=body))
    DecideResponse.model_validate(guarded)
    assert guarded["not_checked"] == [] and guarded["closest_listener"]["eavesdroppers"] == [0]
    insecure = ok(client.post("/decide", json={**body, "enforce_security": False}))
    assert insecure["secure_against"] == [] and insecure["security_margin_db"] < 0


def test_batches_and_the_stream_give_what_single_calls_give(server):
    frames = [OVERHEARD, {**OVERHEARD, "sd": 2}, PLAIN, {**PLAIN, "eavesdroppers": OUTSIDER}]
    singles = [ok(server.client.post("/decide", json={"colluding": 2, "snr_db": frame})) for frame in frames]
    for count in (2, 4):
        batch = ok(server.client.post("/decide/batch", json={"colluding": 2, "snr_db": frames[:count]}))
        assert batch["decisions"] == singles[:count]
    with open_stream(server) as stream:
        stream.send('{"colluding": 2}')
        for frame, single in zip(frames, singles, strict=True):
            stream.send(json.dumps({"snr_db": frame}))
            assert json.loads(stream.recv()) == single


@pytest.mark.parametrize("scheme", ["LAURA2-CPR", "LAURA2-CP"])
@pytest.mark.parametrize("radio", [{}, {"power_step_db": 1}])
def test_soundings_against_listeners_give_the_decision_that_the_links_give(client, scheme, radio):
    settings, known = {"scheme": scheme, "num_cooperating": 2, **radio}, {"sr": [2, 0, 1], "rr": RR}
    frame = {**known, "sd": 5, "rd": PLAIN["rd"]}
    probe = ok(client.post("/probe", json={**settings, "snr_db": known}))
    assert probe != ok(client.post("/probe", json={**settings, "snr_db": {"sr": known["sr"]}}))
    case = Case(Policy(), *(from_db(frame[link]) for link in ("sd", "sr", "rd")))
    powers = np.isin(range(3), probe["subsets"][0]) * 1.0
    measured = [
        each["source_power"] and 10 * np.log10(case.snr(each["source_power"], powers)) for each in probe["soundings"]
    ]
    sounded = ok(client.post("/decide", json={**settings, "snr_db": {**known, "equivalent": measured}}))
    direct = ok(client.post("/decide", json={**settings, "snr_db": frame}))
    assert (
        sounded["tm"] == direct["tm"] > 0
        and sounded["closest_listener"]["relays"] == direct["closest_listener"]["relays"]
    )
    assert sounded["power"]["source"] == pytest.approx(direct["power"]["source"])


def test_a_jammer_needs_every_untrusted_relays_rd(client):
    body = {
        "scheme": "LAURA2",
        "num_cooperating": 1,
        "jamming": True,
        "trusted_relays": [2],
        "snr_db": {"sr": [6, 4, 5]},
    }
    assert ok(client.post("/probe", json=body))["measure_relays"] == [0, 1]
    body = {"jamming": True, "listener_decoder": "any", "snr_db": {"sd": 0, "sr": [12, 12], "rd": [30, 30]}}
    assert ok(client.post("/decide", json=body))["power"]["destination"] > 0
    body["snr_db"]["rd"][1] = None
    assert ok(client.post("/decide", json=body))["outage_reason"] == "security"


def test_an_eavesdropper_known_by_its_means_leaks_no_more_often_than_allowed(client):
    frame = {**PLAIN, "eavesdroppers": [{"mean_se": 3, "mean_re": [0, 2, 1]}]}
    answer = ok(client.post("/decide", json={"leak_probability": 0.05, "snr_db": frame}))
    fades = np.random.default_rng(1).exponential(from_db([3, 0, 2, 1]), (100_000, 4))
    source, powers = answer["power"]["source"], answer["power"]["relays"]
    x, y = source * from_db(PLAIN["sr"]), powers * fades[:, 1:]
    leaks = source * fades[:, 0] + (x * y / (x + y + 1)).sum(axis=1) > Policy().thresholds.secure[answer["tm"] - 1]
    assert answer["tm"] and answer["closest_listener"]["eavesdroppers"] == [0] and 0 < leaks.mean() < 0.05


@pytest.mark.parametrize(
    ("settings", "frame", "message"),
    [
        ({}, {"rr": [[None, 1, None], *RR[1:]]}, "snr_db.rr.0.2: Only the diagonal"),
        ({}, {"rr": RR[:2]}, "snr_db.rr: Give 3 rows of 3"),
        ({}, {"rr": [[None, 1], *RR[1:]]}, "snr_db.rr: Give numbers, in rows of equal length"),
        ({}, {"rr": []}, "snr_db.rr: Give 3 rows of 3"),
        ({}, {"eavesdroppers": [{"se": 1}]}, "eavesdroppers.0: Give se and re"),
        ({}, {"eavesdroppers": [{"se": 1, "mean_re": [1, 1, 1]}]}, "eavesdroppers.0: Give se and re"),
        ({}, {"eavesdroppers": [{"se": 1, "re": [1, None, 1]}]}, "eavesdroppers.0.re.1: Give a number"),
        (
            {},
            {"eavesdroppers": [OUTSIDER, {"se": 1, "re": [1]}]},
            "eavesdroppers.1.re: Give one value for each of the 3",
        ),
        ({}, {"eavesdroppers": [{"mean_se": 1, "mean_re": [1, 1, 1]}]}, "body.leak_probability: "),
        ({}, {"eavesdroppers": [OUTSIDER] * 33}, "eavesdroppers: Give at most 32"),
        ({"colluding": 4}, {"eavesdroppers": [OUTSIDER] * 20}, "colluding: 23 listeners form 8855 coalitions"),
        ({"jamming": True}, {"rr": RR}, "jamming: A listener with two observations"),
        ({"jamming": True, "colluding": 2}, {}, "nothing against collusion"),
        ({"jamming": True}, {"eavesdroppers": [OUTSIDER]}, "nothing against eavesdroppers"),
        ({"jamming": True, "scheme": "LAURA1-CPR"}, {}, "jamming: The jammer's power"),
        ({"max_destination_power": 1}, {}, "max_destination_power: The destination sends only to jam"),
        (
            {"scheme": "LAURA1-CPR", "num_cooperating": 1},
            {"rr": RR, "sd": None, "rd": [], "equivalent": 1},
            "of its own",
        ),
    ],
)
def test_what_has_no_meaning_is_refused(client, settings, frame, message):
    assert message in fault(client.post("/decide", json={**settings, "snr_db": {**PLAIN, **frame}}))


def test_the_stated_limits_are_within_reach(client):
    rng = np.random.default_rng(1)
    outsiders = [{"se": -10, "re": rng.normal(0, 5, 13).tolist()} for _ in range(32)]
    frame = {
        "sd": 15,
        "sr": [3] * 13,
        "rd": [20] * 13,
        "rr": rng.normal(5, 5, (13, 13)).tolist(),
        "eavesdroppers": outsiders,
    }
    request = {"colluding": 2, "num_cooperating": 4, "snr_db": frame}
    answer = ok(client.post("/decide", json=request))
    assert answer["tm"]
    assert_safe(request, answer)


def test_an_audit_passes_a_decision_and_catches_it_when_overheard(client):
    answer = ok(client.post("/decide", json={"snr_db": PLAIN}))
    sent = {"tm": answer["tm"], "power": answer["power"]}
    verdict = ok(client.post("/audit", json={"snr_db": PLAIN, **sent}))
    AuditResponse.model_validate(verdict)
    assert verdict["secure"] and verdict["reliable"] and verdict["affordable"]
    for name in ("equivalent_snr_db", "reliability_margin_db", "security_margin_db"):
        assert verdict[name] == pytest.approx(answer[name], abs=1e-9)
    overheard = ok(client.post("/audit", json={"snr_db": OVERHEARD, **sent}))
    assert not overheard["secure"] and overheard["security_margin_db"] < -1 and len(overheard["listeners"]) == 3
    assert overheard["listeners"][0] == overheard["closest_listener"]


def test_an_audit_by_hand(client):
    frame = {"sd": 2, "sr": [3, 1], "rd": [4, 0], "rr": [[None, 8], [5, None]]}
    verdict = ok(client.post("/audit", json={"snr_linear": frame, "tm": 3, "power": {"source": 1, "relays": [1, 0]}}))
    assert verdict["equivalent_snr_db"] == pytest.approx(10 * np.log10(2 + 12 / 8))
    assert [from_db(each["snr_db"]) for each in verdict["listeners"]] == pytest.approx([3, 1 + 24 / 12])
    assert verdict["secrecy_rate"] == pytest.approx(np.log2(4.5 / 4) / 2)
    assert verdict["secure"] and verdict["reliable"]


def test_an_audit_names_the_limits_that_are_broken(client):
    settings = {**REQUEST, "max_source_power": 1, "max_relay_power": 2, "min_power": 0.5, "power_step_db": 1, "tm": 1}
    verdict = ok(client.post("/audit", json={**settings, "power": {"source": 1.5, "relays": [3, 2, 0.1, 0, 0]}}))
    broken = {"total_power", "max_source_power", "max_relay_power", "num_cooperating", "min_power", "power_step_db"}
    assert not verdict["affordable"] and set(verdict["broken_limits"]) == broken
    for fields, message in (
        ({"tm": 7, "power": {"source": 1, "relays": [0] * 5}}, "body.tm: Give a whole number from 0 to 6"),
        ({"tm": 0, "power": {"source": 1, "relays": [0] * 5}}, "body.tm: Mode 0 is outage"),
        ({"tm": 1, "power": {"source": 1, "relays": [0]}}, "body.power.relays: Give one power for each of the 5"),
        ({"tm": 1}, "exactly one of power and power_dbm"),
    ):
        assert message in fault(client.post("/audit", json={"snr_db": FRAME, **fields}))


ESTIMATED = {"modes": "nr-table-1", "estimation": {"pilots": 64}, "leak_probability": 0.001}


def test_estimation_holds_in_every_route(server):
    client, frame = server.client, {"sd": 12, "sr": [10, 8], "rd": [25, 22]}
    request = ESTIMATED | {"snr_db": frame}
    answer = ok(client.post("/decide", json=request))
    assert answer["leak_probability"] == 0.001 and "leak_probability" not in ok(client.post("/decide", json=REQUEST))
    # The bound for an estimate of 10 dB is 11.69 dB.
    bound = answer["closest_listener"]["snr_db"] - 10 * math.log10(answer["power"]["source"])
    assert bound == pytest.approx(11.69, abs=0.012)
    assert ok(client.post("/decide/batch", json=ESTIMATED | {"snr_db": [frame] * 2}))["decisions"] == [answer] * 2
    with open_stream(server) as stream:
        stream.send(json.dumps(ESTIMATED))
        stream.send(json.dumps({"snr_db": frame}))
        assert json.loads(stream.recv()) == answer

    raw = ok(client.post("/decide", json={"modes": "nr-table-1", "snr_db": frame}))
    verdicts = [
        ok(client.post("/audit", json=request | {"tm": each["tm"], "power": each["power"]})) for each in (answer, raw)
    ]
    assert [(each["secure"], each["leak_probability"]) for each in verdicts] == [(True, 0.001), (False, 0.001)]
    assert fault(client.post("/decide", json=request | {"leak_probability": None})).startswith("body.leak_probability")
