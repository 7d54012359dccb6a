import numpy as np
import pytest

from laura_engine import InputError, Policy, Sweep, Threats, analyze, audit, decide, decide_many, probe, simulate

RNG = np.random.default_rng(1)
FRAMES = RNG.exponential(2, 400), RNG.exponential(1, (400, 3)), RNG.exponential(50, (400, 3))
RR = RNG.exponential(5, (400, 3, 3))


def all_at_one(sd, sr, rd):
    return np.ones_like(sd), np.ones_like(sr)


def strongest_two(sd, sr, rd):
    return np.argsort(-sr, axis=1)[:, :2]


@pytest.mark.parametrize(
    "settings", [{}, {"margin_db": 0.3}, {"colluding": 2}, {"modes": "dvb-s2"}, {"enforce_security": False}]
)
@pytest.mark.parametrize("rr", [None, RR])
def test_a_rule_that_is_one_of_ours_gets_our_decisions(settings, rr):
    own, ours = (
        decide_many(*FRAMES, Policy(**how, **settings), rr=rr)
        for how in ({"rule": all_at_one}, {"scheme": "LAURA1-CP"})
    )
    assert own.tm.any() and (own.tm == ours.tm).all()
    np.testing.assert_allclose(own.security_margin_db, ours.security_margin_db, atol=1e-9)
    for mine, other in zip(own, ours, strict=True):
        assert (mine.outage_reason, mine.relay_powers, mine.closest_listener) == (
            other.outage_reason,
            other.relay_powers,
            other.closest_listener,
        )
        assert (mine.next_mode or "  ")[:2] == (other.next_mode or "  ")[:2]


def test_a_rule_that_aims_at_a_threshold_keeps_its_mode_and_stays_secure():
    cap = Policy().thresholds.secure[2]

    def at_the_cap(sd, sr, rd):
        return np.minimum(cap / sr.max(axis=1), 3), np.ones_like(sr)

    policy = Policy(rule=at_the_cap, total_power=6, max_tm=3)
    decisions = decide_many(*FRAMES, policy)
    assert (
        (decisions.tm == 3) == (decide_many(*FRAMES, Policy(scheme="LAURA1-CPR", total_power=6, max_tm=3)).tm == 3)
    ).all()
    for *frame, each in zip(*FRAMES, decisions, strict=True):
        assert audit(*frame, policy, tm=each.tm, source_power=each.source_power, relay_powers=each.relay_powers).secure


def test_a_rule_cannot_flatter_itself():
    def cheat(sd, sr, rd):
        sd *= 100
        sr[:] = 0
        return all_at_one(sd, sr, rd)

    policies = [Policy(rule=cheat), Policy(rule=all_at_one), Policy(scheme="LAURA1-CP")]
    points = simulate(Sweep(policies=policies, mean_sd_db=-5, frames=3000, seed=1, threats=Threats(overhearing=True)))
    assert points[0].tm_probabilities == points[1].tm_probabilities == points[2].tm_probabilities
    assert points[0].security_violation_probability == 0 < points[0].spectral_efficiency


@pytest.mark.parametrize("suffix", ["", "-CPR"])
@pytest.mark.parametrize("more", [{}, {"rr": RR}])
def test_a_selection_gets_our_best_powers(suffix, more):
    ours = decide_many(*FRAMES, Policy(scheme=f"LAURA2{suffix}", num_cooperating=2), **more)
    for selection in (strongest_two, lambda sd, sr, rd: sr > sr.min(axis=1, keepdims=True)):
        assert list(decide_many(*FRAMES, Policy(scheme=f"LAURA1{suffix}", selection=selection), **more)) == list(ours)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rule": lambda sd, sr, rd: sd}, "rule: Return .* as a pair"),
        ({"rule": lambda sd, sr, rd: (sr, sd)}, r"shape \(400,\) .* not \(400, 3\) and \(400,\)"),
        ({"rule": lambda sd, sr, rd: (sd * np.nan, sr)}, "not all finite"),
        ({"rule": lambda sd, sr, rd: (-sd, sr)}, "at least 0"),
        ({"rule": all_at_one, "total_power": 3.5}, "total_power in 400 of 400 frames.* 4 in all"),
        ({"rule": all_at_one, "num_cooperating": 2}, "num_cooperating"),
        ({"rule": all_at_one, "jamming": True}, "jamming: A rule sets every power"),
        ({"rule": "mine"}, "rule: Give a function"),
        ({"selection": lambda sd, sr, rd: sr}, "selection: Return a boolean mask"),
        ({"selection": lambda sd, sr, rd: np.ones(sr.shape, int)}, "different positions"),
        ({"selection": lambda sd, sr, rd: np.full(len(sd), 3)}, "positions below 3"),
        ({"selection": strongest_two, "num_cooperating": 1}, "chose 2 relays"),
    ],
)
def test_a_function_at_fault_is_told_why(settings, message):
    with pytest.raises(InputError, match=message):
        decide_many(*FRAMES, Policy(**settings))


def test_a_rule_is_never_passed_over():
    policy = Policy(scheme="LAURA3-CPR", rule=all_at_one)
    with pytest.raises(InputError, match="of your own"):
        analyze(Sweep(policies=policy, mean_sd_db=0))
    with pytest.raises(InputError, match="of your own"):
        probe([1], policy)
    with pytest.raises(InputError, match=r"sr\.0: Give a linear SNR"):
        decide(1, [np.nan], [1], policy)


def test_a_paired_interval_is_narrower_and_covers_the_difference():
    def last(seed, frames, paired=True):
        policies = [Policy(scheme=scheme, num_cooperating=3) for scheme in ("LAURA2", "LAURA2-CPR")]
        return simulate(Sweep(policies=policies, mean_sd_db=0, frames=frames, seed=seed, paired=paired))

    best, other = last(0, 1_000_000, paired=False)
    truth = other.spectral_efficiency - best.spectral_efficiency
    runs = [last(seed, 2000) for seed in range(1, 41)]
    intervals = [second.spectral_efficiency_difference_ci95 for _, second in runs]
    assert truth < 0 and sum(low <= truth <= high for low, high in intervals) >= 36
    first, second = runs[0]
    assert second.spectral_efficiency_difference == pytest.approx(
        second.spectral_efficiency - first.spectral_efficiency
    )
    assert np.ptp(intervals[0]) < np.ptp(
        second.spectral_efficiency_ci95
    ) and first.spectral_efficiency_difference_ci95 == (0, 0)
