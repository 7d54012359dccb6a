"""Listeners, jamming and power levels against brute force, and what holds for every valid input."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from laura_engine import Margins, Policy, audit, decide, decide_many
from laura_engine.schemes import SCHEMES
from tests.engine.solver.test_properties import cases, extreme, ordinary
from tests.threat_oracle import Case, random_case

PROVEN = 10 ** (0.01 / 10)
OPTIONS = [
    {},
    {"colluding": 2},
    {"margin_db": Margins(sd=0.2, sr=0.5, rd=0.3, listeners=1)},
    {"max_source_power": 1.5, "max_relay_power": [1, 1.2, 2], "trusted_relays": [1], "total_power": 3.2},
    {"min_power": 0.2},
]


def listened(rng, policy, num_relays=3):
    outsiders = rng.integers(3)
    return random_case(rng, policy, num_relays, not outsiders or rng.random() < 0.5, outsiders)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_slow_search_never_beats_a_decision_marked_optimal(scheme, count=15):
    rng, defended = np.random.default_rng(1), 0
    for number in range(count):
        case = listened(rng, Policy(scheme=scheme, num_cooperating=1 + number % 2, **OPTIONS[number % len(OPTIONS)]))
        decision = case.decide()
        case.assert_safe(decision)
        assert decision.optimal
        defended += decision.source_power != case._replace(rr=None, eavesdroppers=()).decide().source_power
        for tm in range(max(decision.tm, 1), 7):
            limit = 10 ** (decision.equivalent_snr_db / 10) * PROVEN if tm == decision.tm else None
            assert case.searched_snr(tm) <= (limit or case.policy.thresholds.reliable[tm - 1])
    assert defended


@pytest.mark.parametrize("kind", ["plain", "listeners", "jamming"])
@pytest.mark.parametrize("objective", ["max_snr", "min_power"])
def test_power_levels_match_an_exhaustive_search(kind, objective, count=40):
    rng, sent = np.random.default_rng(2), 0
    for number in range(count):
        step, options = (
            rng.choice([1.0, 2.0, 3.0]),
            OPTIONS[number % 4 if number % 4 != 1 or kind == "listeners" else 0],
        )
        policy = Policy(num_cooperating=2, power_step_db=step, min_power=10**-1.2, objective=objective, **options)
        case = (
            listened(rng, policy)
            if kind == "listeners"
            else random_case(rng, replace(policy, jamming=kind == "jamming"), 3)
        )
        decision = case.decide()
        case.assert_safe(decision)
        levels = 10 ** (np.arange(-12, 7, step) / 10)
        silent_or = np.append(0, levels)
        best = case.best_of(levels, silent_or, silent_or if kind == "jamming" else [0.0])
        assert decision.optimal and decision.tm == max(np.flatnonzero(best[:, 1] < np.inf) + 1, default=0)
        if decision.tm and objective == "max_snr":
            assert 10 ** (decision.equivalent_snr_db / 10) * PROVEN >= best[decision.tm - 1, 0]
        elif decision.tm:
            assert decision.total_power <= best[decision.tm - 1, 1] * PROVEN
        sent += decision.tm > 0
    assert sent > count / 4


@pytest.mark.parametrize("options", [{}, OPTIONS[2], OPTIONS[3] | {"max_destination_power": 0.05}, OPTIONS[4]])
@pytest.mark.parametrize("objective", ["max_snr", "min_power"])
def test_no_point_of_a_grid_beats_a_jammed_decision(options, objective, count=6):
    rng, jammed = np.random.default_rng(3), 0
    policy = Policy(num_cooperating=1, jamming=True, listener_decoder="any", objective=objective, **options)
    for number in range(count):
        case = random_case(rng, policy, 3)
        case = case._replace(rd=case.rd * 10, dr=case.rd * [2, 40, 9] if number % 2 else None)
        decision = case.decide()
        case.assert_safe(decision)
        levels = np.geomspace(policy.min_power or 0.005, 4, 60)
        best = case.best_of(levels, np.append(0, levels), [0, *levels[levels <= (policy.max_destination_power or 9)]])
        assert decision.optimal and (best[decision.tm :, 1] == np.inf).all()
        if decision.tm and objective == "max_snr":
            assert 10 ** (decision.equivalent_snr_db / 10) * PROVEN >= best[decision.tm - 1, 0]
        elif decision.tm:
            assert decision.total_power <= best[decision.tm - 1, 1] * PROVEN
        jammed += decision.destination_power > 0
    assert jammed


@st.composite
def threatened(draw, snrs):
    policy, sd, sr, rd, _ = draw(cases(snrs))
    n, adaptive = len(sr), "CP" not in policy.scheme
    row = st.lists(snrs, min_size=n, max_size=n)
    top = min(policy.total_power or 1, policy.max_source_power or 1, 1)
    policy = replace(
        policy,
        max_search_steps=draw(st.sampled_from([1, 30, 20_000])),
        power_step_db=draw(st.sampled_from([None, None, 0.25, 3])),
        min_power=draw(st.none() | st.floats(1e-6, top)),
    )
    if adaptive and draw(st.integers(0, 3)) == 0:
        jammer = {"jamming": True, "max_destination_power": draw(st.none() | st.floats(1e-6, 10))}
        return Case(replace(policy, **jammer), sd, np.array(sr), np.array(rd), dr=draw(st.none() | row.map(np.array)))
    rr = draw(st.none() | st.lists(row, min_size=n, max_size=n))
    outsiders = draw(st.lists(st.fixed_dictionaries({"se": snrs, "re": row}), max_size=2))
    policy = replace(policy, colluding=draw(st.integers(1, 3)))
    return Case(
        policy, sd, np.array(sr), np.array(rd), None if rr is None else np.reshape(rr, (n, n)), tuple(outsiders)
    )


@settings(max_examples=700)
@given(threatened(extreme) | threatened(ordinary))
def test_no_listener_ever_passes_its_threshold(case):
    decision = case.decide()
    case.assert_safe(decision)
    assert 0 <= decision.optimality_gap_db < np.inf
    if decision.tm and case.policy.enforce_security:
        powers = {name: getattr(decision, name) for name in ("tm", "source_power", "relay_powers", "destination_power")}
        verdict = case.call(audit, **powers)
        assert verdict.secure and verdict.reliable and verdict.affordable
        assert verdict.equivalent_snr_db == pytest.approx(decision.equivalent_snr_db, abs=1e-6)
        if (decision.listener_snr_db or -999) > -300:
            assert verdict.listeners[decision.closest_listener] == pytest.approx(verdict.listener_snr_db, abs=1e-6)
            assert verdict.security_margin_db == pytest.approx(decision.security_margin_db, abs=1e-6)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_one_more_listener_never_raises_the_mode(scheme):
    rng, lowered = np.random.default_rng(4), 0
    for _ in range(150):
        case = random_case(rng, Policy(scheme=scheme, num_cooperating=3), 5, True, 2)
        steps = [
            case._replace(rr=None, eavesdroppers=()),
            case._replace(eavesdroppers=()),
            case._replace(eavesdroppers=case.eavesdroppers[:1]),
            case,
            case._replace(policy=replace(case.policy, colluding=2)),
        ]
        modes = [step.decide().tm for step in steps]
        assert modes == sorted(modes, reverse=True)
        lowered += modes[-1] < modes[0]
    assert lowered > 5


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("objective", ["max_snr", "min_power"])
def test_dead_listeners_change_nothing(scheme, objective):
    rng = np.random.default_rng(5)
    for dead in (0.0, 1e-15) * 20:
        case = random_case(rng, Policy(scheme=scheme, num_cooperating=2, objective=objective), 4)
        usual = case.decide()
        guarded = case._replace(rr=np.full((4, 4), dead), eavesdroppers=({"se": dead, "re": [dead] * 4},)).decide()
        assert (guarded.tm, guarded.source_power, guarded.relay_powers) == (
            usual.tm,
            usual.source_power,
            usual.relay_powers,
        )


def test_a_search_cut_short_is_safe_and_gives_a_true_gap():
    rng, short = np.random.default_rng(6), 0
    for _ in range(200):
        case = random_case(rng, Policy(num_cooperating=3), 6, True)
        hasty, full = case._replace(policy=replace(case.policy, max_search_steps=8)).decide(), case.decide()
        case.assert_safe(hasty)
        short += not hasty.optimal
        assert hasty.tm == full.tm or not hasty.optimal
        if hasty.tm == full.tm > 0:
            assert full.equivalent_snr_db <= hasty.equivalent_snr_db + max(hasty.optimality_gap_db, 0.01)
    assert short > 20


def test_least_power_against_listeners_keeps_the_mode_and_cannot_be_lowered():
    rng, checked = np.random.default_rng(7), 0
    for _ in range(100):
        case = listened(rng, Policy(num_cooperating=2, objective="min_power"))
        thrifty = case.decide()
        case.assert_safe(thrifty)
        assert thrifty.tm == case._replace(policy=Policy(num_cooperating=2)).decide().tm
        if thrifty.tm:
            poorer = Policy(num_cooperating=2, total_power=thrifty.total_power / PROVEN)
            checked += 1
            assert case._replace(policy=poorer).decide().tm < thrifty.tm
    assert checked > 30


def test_many_frames_give_what_single_ones_give():
    rng, policy = np.random.default_rng(8), Policy(num_cooperating=2, colluding=2)
    frames = [random_case(rng, policy, 4, True, 1) for _ in range(60)]
    sd, sr, rd, rr = (np.array([case[part] for case in frames]) for part in range(1, 5))
    outsider = {link: np.array([case.eavesdroppers[0][link] for case in frames]) for link in ("se", "re")}
    together = decide_many(sd, sr, rd, policy, rr=rr, eavesdroppers=[outsider])
    assert together.tm.any() and list(together) == [case.call(decide) for case in frames]


@pytest.mark.parametrize(
    ("settings", "frame", "tm"),
    [
        ({"jamming": True, "min_power": 1, "max_source_power": 1, "total_power": 10}, (0.1, [30], [100]), 6),
        ({"jamming": True, "power_step_db": 1, "max_source_power": 1, "total_power": 10}, (0.1, [30], [100]), 6),
        ({"min_power": 1}, (8, [6], [6]), 5),
        ({"power_step_db": 10, "total_power": 11, "trusted_relays": [0]}, (1, [3], [100]), 6),
    ],
)
def test_a_limit_or_a_budget_may_be_met_exactly(settings, frame, tm):
    case = Case(Policy(**settings), *map(np.array, frame))
    decision = case.decide()
    case.assert_safe(decision)
    assert decision.optimal and decision.tm == tm and decision.source_power in (1, 10)


@pytest.mark.parametrize("overhearing", [False, True])
def test_a_minimum_power_is_proven_and_never_worse_than_with_steps_too(overhearing):
    rng = np.random.default_rng(9)
    for _ in range(100):
        case = random_case(rng, Policy(min_power=0.3), 4, overhearing)
        free, stepped = case.decide(), case._replace(policy=replace(case.policy, power_step_db=0.1)).decide()
        case.assert_safe(free)
        assert free.optimal and (free.tm, (free.equivalent_snr_db or 0) + 0.01) >= (
            stepped.tm,
            stepped.equivalent_snr_db or 0,
        )
