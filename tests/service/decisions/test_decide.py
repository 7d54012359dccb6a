import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from laura_engine import Policy, from_db
from laura_engine.schemes import SCHEMES
from laura_service.decisions.replies import DecideResponse
from tests.oracle import assert_safe, snr_eq
from tests.service.helpers import FRAME, REQUEST, ROOT, fault, ok, open_stream

CASES = [json.loads(line) for line in (ROOT / "tests/reference/decisions.jsonl").read_text().splitlines()]


def decide(client, **fields):
    return ok(client.post("/decide", json=REQUEST | fields))


def test_every_reference_decision(client):
    assert len(CASES) == 404
    for case in CASES:
        request, expected = dict(case["request"]), case["expected"]
        answer = ok(client.post("/decide", json=request))
        assert answer["tm"] == expected["tm"], case
        assert answer["optimal"]
        frame = request.pop("snr_linear", None) or {k: from_db(v) for k, v in request.pop("snr_db").items()}
        links, powers = (frame["sd"], frame["sr"], frame["rd"]), (answer["power"]["source"], answer["power"]["relays"])
        assert_safe(Policy(**request), *links, answer["tm"], *powers)
        if expected["tm"]:
            assert answer["equivalent_snr_db"] == pytest.approx(expected["equivalent_snr_db"], abs=1e-3), case
            assert 10 * np.log10(snr_eq(*links, *powers)) == pytest.approx(answer["equivalent_snr_db"], abs=1e-9)


def test_the_answer_has_the_documented_fields_and_values(client):
    answer = decide(client, relay_ids=["a", "b", "<c>", 4, "é"], frame_id=17)
    assert DecideResponse.model_validate(answer).model_dump(exclude_unset=True) == answer
    assert answer["mode"] == {"modulation": "16-QAM", "code_rate": "3/4", "rate": 3.0}
    assert (answer["tm"], answer["spectral_efficiency"], answer["frame_id"]) == (5, 1.5, 17)
    assert (answer["cooperating_relays"], answer["cooperating_relay_ids"]) == ([1, 2], ["b", "<c>"])
    assert answer["power"]["relays"] == pytest.approx([0, 3.0447, 1.3267, 0, 0], abs=1e-4)
    assert answer["reliability_margin_db"] == pytest.approx(1.084, abs=1e-3)
    assert 0 <= answer["security_margin_db"] < 1e-9
    assert answer["ber_relay"] >= 0.1 and answer["ber_destination"] <= 1e-6
    assert (answer["next_mode"]["tm"], answer["next_mode"]["blocked_by"]) == (6, "security")


@pytest.mark.parametrize(("sr", "reason"), [(30, "security"), (-40, "weak_channel")])
def test_outage_is_a_200_with_a_reason(client, sr, reason):
    answer = ok(client.post("/decide", json={"snr_db": {"sd": -20, "sr": sr, "rd": 20}}))
    assert (answer["tm"], answer["outage"], answer["outage_reason"], answer["mode"]) == (0, True, reason, None)
    assert answer["power"] == {"source": 0, "relays": [0], "total": 0}
    assert answer["equivalent_snr_db"] is answer["security_margin_db"] is None


def test_the_insecure_baseline_says_so(client):
    answer = decide(client, enforce_security=False)
    assert answer["tm"] == 6 and answer["enforce_security"] is False and answer["security_margin_db"] < 0


levels = st.floats(-40, 40)


@settings(max_examples=150)
@given(st.sampled_from(list(SCHEMES)), levels, st.lists(st.tuples(levels, levels, levels), max_size=6))
def test_db_and_linear_agree(server, scheme, sd, relays):
    in_db = {"sd": sd, **{link: [relay[i] for relay in relays] for i, link in enumerate(("sr", "rd", "mean_sr"))}}
    linear = {link: from_db(value).tolist() for link, value in in_db.items()}
    one, other = (
        ok(server.client.post("/decide", json={"scheme": scheme, unit: frame}))
        for unit, frame in (("snr_db", in_db), ("snr_linear", linear))
    )
    assert one["tm"] == other["tm"]
    assert one["equivalent_snr_db"] == pytest.approx(other["equivalent_snr_db"], abs=1e-8)


def test_matlabs_habits_are_understood(client):
    bare = {"scheme": "laura3_cpr", "num_cooperating": 1.0, "snr_db": {"sd": 3, "sr": 4, "rd": 20, "mean_sr": 1}}
    listed = {"scheme": "LAURA3-CPR", "snr_db": {"sd": 3, "sr": [4], "rd": [20], "mean_sr": [1]}}
    assert ok(client.post("/decide", json=bare)) == ok(client.post("/decide", json=listed))


def test_an_unmeasured_relay_is_left_out_or_asked_for(client):
    frame = {**FRAME, "rd": [20, None, 18, 25, 9]}
    answer = decide(client, snr_db=frame)
    assert 1 not in answer["cooperating_relays"]
    assert answer["power"]["source"] <= decide(client)["power"]["source"]
    refusal = fault(client.post("/decide", json={**REQUEST, "scheme": "LAURA2", "snr_db": frame}))
    assert refusal.startswith("body.snr_db.rd") and "Measure relays [1]" in refusal


def test_testbed_options_reach_the_solver(client):
    limited = decide(client, max_source_power=1.1, max_relay_power=[1, 0, 0.5, 1, 1])["power"]
    assert limited["source"] == pytest.approx(1.1) and limited["relays"] == pytest.approx([1, 0, 0.5, 0, 0])
    assert decide(client, trusted_relays=1)["tm"] == 6
    least = decide(client, objective="min_power")
    assert least["tm"] == 5 and least["power"]["total"] < 3 and 0 <= least["reliability_margin_db"] < 1e-6
    cautious = decide(client, margin_db={"sr": 0.2})
    assert cautious["power"]["source"] == pytest.approx(decide(client)["power"]["source"] / from_db(0.2))
    assert decide(client, margin_db=1) == decide(client, margin_db={"sd": 1, "sr": 1, "rd": 1})
    assert decide(client, reliability_offset_db=2)["tm"] == 4


def test_own_modes_replace_the_built_in_ones(client):
    slow = {"name": "slow", "rate": 1, "thresholds": {"secure_snr_db": 0, "reliable_snr_db": 2}}
    answer = decide(client, modes=slow)
    assert (answer["tm"], answer["mode"]["name"], answer["next_mode"]) == (1, "slow", None)
    assert answer["power"]["source"] == pytest.approx(from_db(-6))
    short = {"name": "short", "rate": 2, "curve": {"snr_db": [5, 6], "ber": [1e-2, 1e-4]}}
    refusal = fault(client.post("/decide", json={**REQUEST, "modes": [slow, short]}))
    assert "short" in refusal and "0.01 to 0.0001" in refusal
    assert decide(client, modes=short, ber_target_relay=5e-3, ber_target_destination=2e-4)["tm"] == 1


def test_probing_and_sounding_give_the_decision_that_the_links_give(client):
    chosen = {"scheme": "LAURA2-CPR", "num_cooperating": 2}
    asked = ok(client.post("/probe", json={**chosen, "snr_db": {"sr": FRAME["sr"]}, "relay_ids": list("abcde")}))
    assert (asked["measure_relays"], asked["measure_relay_ids"], asked["subsets"]) == ([1, 2], ["b", "c"], [[1, 2]])
    links = [from_db(FRAME[link]) for link in ("sd", "sr", "rd")]
    heard = [10 * np.log10(snr_eq(*links, each["source_power"], [0, 1, 1, 0, 0])) for each in asked["soundings"]]
    sounded, direct = (
        decide(client, **chosen, snr_db={"sr": FRAME["sr"], "equivalent": heard}),
        decide(client, **chosen),
    )
    assert (sounded["tm"], sounded["power"]) == (direct["tm"], direct["power"])


@pytest.mark.parametrize("ragged", [False, True])
def test_a_batch_gives_what_single_calls_give(client, ragged):
    rng = np.random.default_rng(1)
    sizes = rng.integers(2, 7, 30) if ragged else [4] * 30
    frames = [{"sd": rng.normal(), **{k: rng.normal(3, 6, n).tolist() for k in ("sr", "rd", "mean_sr")}} for n in sizes]
    batch = {**REQUEST, "scheme": "LAURA3", "snr_db": frames, "frame_id": list(range(30))}
    singles = [decide(client, scheme="LAURA3", snr_db=frame, frame_id=i) for i, frame in enumerate(frames)]
    assert ok(client.post("/decide/batch", json=batch)) == {"decisions": singles}


@pytest.mark.parametrize("bad", [{"sd": "x"}, {"rd": [1]}, {"rd": [None] * 5}])
def test_a_batchs_error_names_the_frame(client, bad):
    batch = {"scheme": "LAURA2", "snr_db": [FRAME, FRAME, FRAME | bad]}
    assert fault(client.post("/decide/batch", json=batch)).startswith(f"body.snr_db.2.{next(iter(bad))}")


def test_an_empty_batch_has_no_decisions(client):
    assert ok(client.post("/decide/batch", json={"snr_db": []})) == {"decisions": []}


def test_the_stream_goes_on_after_a_bad_frame(server):
    with open_stream(server) as stream:
        stream.send('{"num_cooperating": 2}')
        for bad in (
            "{",
            '{"snr_db": {"sd": NaN, "sr": 1, "rd": 1}}',
            '{"snr_db": {"sd": 1, "sr": 1, "rd": 1}}',
            b"\xff",
        ):
            stream.send(bad)
            assert json.loads(stream.recv())["detail"][0]["msg"]
            stream.send(json.dumps({"snr_db": FRAME, "frame_id": "x"}))
            assert json.loads(stream.recv()) == decide(server.client, frame_id="x")


def test_the_stream_decides_nothing_until_its_settings_are_good(server):
    with open_stream(server) as stream:
        for message in ({"margin_bd": 3}, {"snr_db": FRAME}):
            stream.send(json.dumps(message))
            assert json.loads(stream.recv())["detail"][0]["loc"] == ["body", *message]
        stream.send('{"margin_db": 3}')
        stream.send(json.dumps({"snr_db": FRAME}))
        assert json.loads(stream.recv()) == decide(server.client, margin_db=3, num_cooperating=None)


def test_the_outer_loops_state_makes_a_round_trip(client):
    state = decide(client, outer_loop={"step_db": 2})["outer_loop"]
    after = decide(client, outer_loop={**state, "ack": False})
    assert (state["last_tm"], after["outer_loop"]["offset_db"], after["tm"]) == (5, 2, 4)
    assert after["security_margin_db"] >= 0


def test_schemes_and_modes_are_listed(client):
    schemes = ok(client.get("/schemes"))["schemes"]
    assert len(schemes) == 9 and sum(scheme["in_paper"] for scheme in schemes) == 6
    assert all(any("mean_sr" in need for need in each["csi"]) == each["name"].startswith("LAURA3") for each in schemes)
    usual, strict = (ok(client.get(f"/modes{query}"))["modes"][5] for query in ("", "?ber_target_relay=0.2"))
    assert (usual["secure_snr_linear"], usual["reliable_snr_linear"]) == pytest.approx((12.046085, 24.776984))
    assert strict["secure_snr_db"] < usual["secure_snr_db"]
