"""What holds for every valid input."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from laura_engine import Margins, Policy, decide, decide_many
from laura_engine.schemes import SCHEMES
from tests.oracle import assert_safe

ordinary = st.floats(-15, 30).map(lambda db: 10 ** (db / 10))
extreme = st.one_of(ordinary, st.floats(-150, 150).map(lambda db: 10 ** (db / 10)), st.floats(0, 1e15))


@st.composite
def cases(draw, snrs):
    n = draw(st.integers(0, 7))
    scheme, size = draw(st.sampled_from(list(SCHEMES))), draw(st.integers(0, n))
    least = 1.0 if "CP" in scheme else 1e-6
    policy = Policy(
        scheme=scheme,
        num_cooperating=size,
        total_power=draw(st.none() | st.floats(size + 1 if "CP" in scheme else least, 1e6)),
        ber_target_relay=draw(st.sampled_from([0.1, 0.01, 0.4])),
        ber_target_destination=draw(st.sampled_from([1e-6, 1e-3, 1e-20])),
        enforce_security=draw(st.booleans()),
        max_source_power=draw(st.none() | st.floats(least, 10)),
        max_relay_power=draw(st.none() | st.lists(st.floats(least, 10), min_size=n, max_size=n)),
        trusted_relays=draw(st.lists(st.integers(0, n - 1), max_size=2)) if n else (),
        objective=draw(st.sampled_from(["max_snr", "min_power"])),
        margin_db=Margins(**{link: draw(st.sampled_from([0.0, 0.5, 3.0])) for link in ("sd", "sr", "rd")}),
    )
    links = st.lists(snrs, min_size=n, max_size=n)
    return policy, draw(snrs), draw(links), draw(links), draw(links)


@settings(max_examples=800)
@given(cases(extreme))
def test_constraints_hold(case):
    policy, sd, sr, rd, mean_sr = case
    decision = decide(sd, sr, rd, policy, mean_sr=mean_sr)
    assert_safe(policy, sd, sr, rd, decision.tm, decision.source_power, decision.relay_powers)
    assert (decision.outage_reason is None) == (decision.tm > 0)
    if decision.tm:
        assert decision.ber_destination <= policy.ber_target_destination
    if decision.ber_relay is not None and policy.enforce_security:
        assert decision.ber_relay >= policy.ber_target_relay


@settings(max_examples=300)
@given(cases(ordinary))
def test_laura1_is_never_below_another_scheme(case):
    policy, sd, sr, rd, mean_sr = case
    best = decide(sd, sr, rd, replace(policy, scheme="LAURA1"))
    assert best.tm >= decide(sd, sr, rd, policy, mean_sr=mean_sr).tm


@pytest.mark.parametrize("scheme", SCHEMES)
def test_reordering_relays_reorders_the_answer(scheme):
    rng = np.random.default_rng(6)
    sd, (sr, rd, mean_sr) = rng.exponential(0.5, 2000), rng.exponential([[[1]], [[30]], [[1]]], (3, 2000, 6))
    order, policy = rng.permutation(6), Policy(scheme=scheme, num_cooperating=3)
    before = decide_many(sd, sr, rd, policy, mean_sr=mean_sr)
    after = decide_many(sd, sr[:, order], rd[:, order], policy, mean_sr=mean_sr[:, order])
    assert before.tm.any() and (before.tm == after.tm).all()
    np.testing.assert_allclose(after.equivalent_snr, before.equivalent_snr, rtol=1e-9)
    np.testing.assert_allclose(after.relay_powers, before.relay_powers[:, order], atol=1e-3)
