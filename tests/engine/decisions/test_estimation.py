"""The promise of `estimation`, by simulation from complex pilot samples, and that it costs no more than it must."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from laura_engine import (
    Estimation,
    InputError,
    Policy,
    audit,
    decide,
    decide_from_soundings,
    decide_many,
    from_db,
    probe,
)
from laura_engine.decisions.estimation import SnrBounds
from laura_engine.schemes import SCHEMES
from tests.threat_oracle import Case, random_case

PILOTS, ALLOWED = 16, 0.05
ESTIMATED = {"estimation": {"pilots": PILOTS}, "leak_probability": ALLOWED}
# No gap between the thresholds, so that most frames are sent and could leak.
MODES = [{"rate": n, "thresholds": {"secure_snr_db": 3 * n, "reliable_snr_db": 3 * n}} for n in (1, 2, 3)]
TRUE = {"sd": 13, "sr": [8, 8, 7], "rd": [20, 18, 22]}
RR, SE, RE = np.array([[0, 3, 6], [5, 0, 2], [4, 4, 0]]), 5, [4, 7, 3]


def measure(rng, snrs):
    """As a receiver does it: correlate known pilots, and take the noise from what remains of them."""
    shape = (*np.shape(snrs), PILOTS)
    pilots = np.exp(2j * np.pi * rng.random(PILOTS))
    gains = np.sqrt(snrs) * np.exp(2j * np.pi * rng.random(np.shape(snrs)))
    received = gains[..., None] * pilots + (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)
    found = (received * pilots.conj()).mean(-1)
    return np.abs(found) ** 2 / ((np.abs(received - found[..., None] * pilots) ** 2).sum(-1) / (PILOTS - 1))


def leaks(policy, fading, frames=600, overhearing=False, outsider=None, noisier=1.0):
    """How many frames leak on their true channel, and how many are sent."""
    rng = np.random.default_rng(1)

    def draw(level_db, fades=fading):
        shape = (frames, *np.shape(level_db))
        return from_db(level_db) * (rng.exponential(size=shape) if fades else np.ones(shape))

    sd, sr, rd, rr = *map(draw, TRUE.values()), draw(RR)
    se, re = (draw(level, fading or outsider == "means") for level in (SE, RE))
    told = {"means": {"mean_se": from_db(SE), "mean_re": from_db(RE)}}.get(outsider)
    told = told or {"se": measure(rng, se), "re": measure(rng, re)}
    known = {"rr": measure(rng, rr) if overhearing else None, "eavesdroppers": [told] if outsider else None}
    estimates = [measure(rng, link) for link in (sd, sr, rd)]
    decisions = decide_many(*estimates, policy, mean_sr=[3, 2, 1], dr=estimates[2] / noisier, **known)
    leaked = 0
    for frame in np.flatnonzero(decisions.tm):
        outsiders = ({"se": se[frame], "re": re[frame]},) if outsider else ()
        links = sd[frame], sr[frame], rd[frame], rr[frame] if overhearing else None, outsiders, rd[frame] / noisier
        sent = decisions.source_power[frame], decisions.relay_powers[frame], decisions.destination_power[frame]
        leaked += Case(policy, *links).heard(*sent) > policy.thresholds.secure[decisions.tm[frame] - 1]
    return leaked, np.count_nonzero(decisions.tm)


def assert_promise_is_kept(policy, fading, frames=600, **threats):
    leaked, sent = leaks(replace(policy, **ESTIMATED), fading, frames, **threats)
    assert leaked <= stats.binom.ppf(0.999, frames, ALLOWED) and sent > frames / 20


@pytest.mark.parametrize("fading", [False, True], ids=["fixed", "fading"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_every_scheme_keeps_the_promise(scheme, fading):
    assert_promise_is_kept(Policy(scheme=scheme, num_cooperating=2, total_power=9), fading)


@pytest.mark.parametrize("fading", [False, True], ids=["fixed", "fading"])
@pytest.mark.parametrize(
    ("settings", "threats"),
    [
        ({"colluding": 2}, {}),
        ({"trusted_relays": [0]}, {"overhearing": True}),
        ({"colluding": 2}, {"overhearing": True, "outsider": "measured"}),
        ({}, {"outsider": "means"}),
        ({"jamming": True}, {"noisier": 4.0}),
        ({"jamming": True, "power_step_db": 0.5, "margin_db": 0.1}, {"noisier": 0.01}),
    ],
)
def test_the_promise_holds_against_every_threat(settings, threats, fading):
    policy = Policy(num_cooperating=2, modes=MODES, leak_probability=ALLOWED, **settings)
    assert leaks(policy, fading, 200, **threats)[0] > 200 * ALLOWED or threats.get("outsider") == "means"
    assert_promise_is_kept(policy, fading, 400, **threats)


def test_against_one_strong_relay_the_bound_spends_the_whole_probability():
    leaked, sent = leaks(Policy(modes=MODES, trusted_relays=[1, 2], **ESTIMATED), False, 6000)
    assert sent == 6000 and 0.75 * ALLOWED < leaked / sent < 1.2 * ALLOWED


def at_bounds(case, num_uncertain):
    case = case._replace(sd=case.sd * 3)
    bounds = SnrBounds(Estimation(pilots=256), 0.01 / num_uncertain, with_lower=True)
    outsiders = tuple({link: bounds.upper(np.atleast_1d(each[link])).squeeze() for link in each} for each in case[5])
    rr = None if case.rr is None else bounds.upper(case.rr)
    levels = {
        "sr": bounds.upper(case.sr),
        "rr": rr,
        "eavesdroppers": outsiders,
        "dr": bounds.lower(case.rd) * (1 + 1e-14),
    }
    return case._replace(at_bounds=levels)


@pytest.mark.parametrize(
    ("settings", "threats", "num_uncertain"),
    [
        ({}, (), 1),
        ({"colluding": 2}, (), 2),
        ({"jamming": True, "trusted_relays": [2]}, (), 4),
        ({"trusted_relays": [2], "margin_db": 0.2}, (True, 0), 7),
        ({}, (True, 1), 13),
    ],
)
def test_a_decision_is_the_best_on_the_bounds_and_the_audit_agrees(settings, threats, num_uncertain):
    rng, levels = np.random.default_rng(4), 10 ** (np.arange(-12, 7, 2) / 10)
    estimated = {"estimation": Estimation(pilots=256), "leak_probability": 0.01, "modes": MODES}
    policy, sent = Policy(num_cooperating=2, power_step_db=2, min_power=levels[0], **estimated, **settings), 0
    for _ in range(12):
        case = at_bounds(random_case(rng, policy, 3, *threats), num_uncertain)
        case.assert_safe(decision := case.decide())
        best = case.best_of(levels, np.append(0, levels), np.append(0, levels) if policy.jamming else [0.0])
        assert decision.optimal and decision.tm == max(np.flatnonzero(best[:, 1] < np.inf) + 1, default=0)
        if decision.tm:
            assert decision.equivalent_snr_db + 0.01 >= 10 * np.log10(best[decision.tm - 1, 0])
            powers = decision.source_power, np.array(decision.relay_powers), decision.destination_power
            assert from_db(decision.listener_snr_db) == pytest.approx(case.heard(*powers))
            names = ("source_power", "relay_powers", "destination_power")
            verdict = case.call(audit, tm=decision.tm, **dict(zip(names, powers, strict=True)))
            assert verdict.secure and verdict.listener_snr_db == pytest.approx(decision.listener_snr_db)
            assert verdict.leak_probability == decision.leak_probability == 0.01
            sent += 1
    assert sent >= 4


def test_free_powers_are_the_best_on_the_bounds():
    rng, sent = np.random.default_rng(5), 0
    policy = Policy(num_cooperating=2, modes=MODES, estimation={"pilots": 256}, leak_probability=0.01)
    for _ in range(6):
        case = at_bounds(random_case(rng, policy, 3, True), 9)
        case.assert_safe(decision := case.decide())
        assert decision.optimal and all(case.searched_snr(tm) < from_db(3 * tm) for tm in range(decision.tm + 1, 4))
        if decision.tm:
            assert case.searched_snr(decision.tm) <= from_db(decision.equivalent_snr_db + 0.01)
            sent += 1
    assert sent >= 3


def test_soundings_and_own_rules_use_the_bounds_too():
    policy = Policy(scheme="LAURA2-CPR", num_cooperating=1, modes=MODES, total_power=50, **ESTIMATED)
    frame, rr = (10.0, [6.0, 4.0], [100.0, 100.0]), [[None, 2.0], [2.0, None]]
    for known in ({}, {"rr": rr}):
        decided = decide(*frame, policy, **known)
        assert probe(frame[1], policy, **known).source_powers[2] == pytest.approx(decided.source_power)
        sounded = decide_from_soundings(frame[1], [100] * 3, policy, **known)
        assert (sounded.source_power, sounded.leak_probability) == pytest.approx((decided.source_power, ALLOWED))
    own = Policy(rule=lambda sd, sr, rd: (np.ones_like(sd), np.ones_like(sr)), modes=MODES)
    assert [decide(*frame, each).tm for each in (own, replace(own, **ESTIMATED))] == [3, 0]


def test_the_answer_promises_nothing_without_estimation_or_security():
    policies = Policy(leak_probability=0.1), Policy(enforce_security=False, **ESTIMATED)
    assert [decide(10, [1], [100], each).leak_probability for each in policies] == [None, None]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"leak_probability": None}, "leak_probability: An estimate can be wrong"),
        ({"estimation": {"pilots": 1}}, "estimation.noise_samples: One pilot"),
        ({"estimation": {"pilots": 0}}, "estimation.pilots: Give a whole number"),
        ({"estimation": {"pilot": 8}}, "estimation.pilot: There is no such field"),
        ({"estimation": {}}, "estimation.pilots: This field is required"),
        ({"estimation": 64}, "estimation: Give a"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Policy(**ESTIMATED | settings)
