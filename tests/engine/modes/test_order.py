"""Tables in any order of rates."""

import numpy as np
import pytest

from laura_engine import (
    BUILT_IN_MODES,
    FixedThresholds,
    Mode,
    OuterLoop,
    Policy,
    Sweep,
    analyze,
    decide,
    decide_from_soundings,
    decide_many,
    simulate,
)

ORDER = [3, 6, 1, 5, 2, 4]
SHUFFLED = [BUILT_IN_MODES[tm - 1] for tm in ORDER]
USUAL_NUMBER = np.array([0, *ORDER])


def mode(rate, secure, reliable):
    return Mode(rate=rate, performance=FixedThresholds(secure_snr_db=secure, reliable_snr_db=reliable))


def frames():
    rng = np.random.default_rng(1)
    return rng.exponential(1, 500), rng.exponential(1, (500, 3)), rng.exponential(30, (500, 3))


def test_shuffling_a_table_only_renumbers_the_answers():
    usual, shuffled = (decide_many(*frames(), Policy(modes=modes)) for modes in (BUILT_IN_MODES, SHUFFLED))
    assert len(set(usual.tm)) > 5 and (USUAL_NUMBER[shuffled.tm] == usual.tm).all()
    for one, other in zip(usual, shuffled, strict=True):
        assert one.relay_powers == other.relay_powers
        assert one.next_mode == (other.next_mode and other.next_mode._replace(tm=USUAL_NUMBER[other.next_mode.tm]))


@pytest.mark.parametrize("compute", [simulate, analyze])
def test_shuffling_a_table_only_renumbers_a_sweep(compute):
    policies = [Policy(scheme="LAURA3-CPR", modes=modes) for modes in (BUILT_IN_MODES, SHUFFLED)]
    _, usual, _, shuffled = compute(Sweep(policies=policies, mean_sd_db=[-5, 0], frames=3000, seed=1))
    assert shuffled.tm_probabilities == pytest.approx(np.array(usual.tm_probabilities)[USUAL_NUMBER])
    assert shuffled.spectral_efficiency_ci95 == pytest.approx(usual.spectral_efficiency_ci95)


def test_max_tm_is_the_table_cut_short():
    limited, short = Policy(modes=SHUFFLED, max_tm=3), Policy(modes=SHUFFLED[:3])
    assert list(decide_many(*frames(), limited)) == list(decide_many(*frames(), short))


def test_of_equal_rates_the_earlier_mode_wins_and_the_other_steps_in():
    policy = Policy(modes=[mode(1.5, 0, 4), mode(1.5, 4.5, 5), mode(2, 5, 30)])
    first, second = decide(10, [1], [0], policy), decide(1.5, [1], [0], policy)
    assert (first.tm, second.tm) == (1, 0)
    second = decide(2, [1], [0], policy)
    assert second.tm == 2 and first.next_mode.tm == second.next_mode.tm == 3


def test_soundings_and_the_outer_loop_follow_the_rates():
    policy = Policy(scheme="LAURA2-CP", modes=SHUFFLED)
    decision = decide_from_soundings([0.2], 6.0, policy)
    assert (USUAL_NUMBER[decision.tm], USUAL_NUMBER[decision.next_mode.tm]) == (4, 5)
    assert OuterLoop().after(tm=2, ack=True, policy=policy).offset_db == 0
    assert OuterLoop().after(tm=6, ack=True, policy=policy).offset_db < 0
