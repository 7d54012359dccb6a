import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from laura_engine import BUILT_IN_MODES, BerCurve, BerFit, FixedThresholds, InputError, Mode, Policy, decide

TABLE = [
    (0.57929, 0.557941, 0.626892),
    (1.18682, 1.258428, 1.369016),
    (3.21249, 3.231666, 3.415483),
    (4.36647, 4.476538, 5.680489),
    (9.30636, 6.483590, 10.644048),
    (22.79841, 12.046085, 24.776984),
]


def db(ratio):
    return 10 * math.log10(ratio)


@pytest.mark.parametrize("mode, expected", list(zip(BUILT_IN_MODES, TABLE, strict=True)))
def test_built_in_knees_and_thresholds(mode, expected):
    fit = mode.performance
    assert fit.knee == pytest.approx(expected[0], abs=6e-6)
    assert (fit.secure_snr(0.1), fit.reliable_snr(1e-6)) == pytest.approx(expected[1:], abs=6e-7)
    assert fit.ber(1e15) == 0


@given(st.sampled_from(BUILT_IN_MODES), st.floats(-30, -0.31))
def test_thresholds_are_tight_and_on_the_safe_side(mode, exponent):
    fit, target = mode.performance, 10**exponent
    secure, reliable = fit.secure_snr(target), fit.reliable_snr(target)
    assert fit.ber(secure) >= target > fit.ber(secure * (1 + 1e-9))
    assert fit.ber(reliable) <= target < fit.ber(reliable * (1 - 1e-9))


def test_a_target_inside_the_step_maps_to_the_knee():
    fit = BUILT_IN_MODES[1].performance
    inside = math.sqrt(fit.ber(fit.knee) * fit.ber(fit.knee * (1 - 1e-12)))
    assert fit.secure_snr(inside) < fit.knee < fit.reliable_snr(inside) < fit.secure_snr(inside) * (1 + 1e-11)


def test_a_fit_that_steps_up_is_secure_only_before_its_first_dip():
    fit = BerFit(p=3, q=1, a=0.9, b=5, c=1, k=1)
    for target in (0.3, 0.1, 1e-3):
        assert all(fit.ber(snr) >= target for snr in np.linspace(0, fit.secure_snr(target), 500))
        assert all(fit.ber(snr) <= target for snr in fit.reliable_snr(target) + np.linspace(0, 30, 500))


def test_a_curve_is_interpolated_in_log_ber_over_db_in_any_order():
    curve = BerCurve(snr_db=[6, 0, 2], ber=[1e-8, 0.4, 0.025])
    assert db(curve.secure_snr(0.1)) == pytest.approx(1)
    assert db(curve.reliable_snr(math.sqrt(0.025 * 1e-8))) == pytest.approx(4)
    assert curve.lowest_ber(0.5) is None and curve.highest_ber(10) is None


def test_noise_counts_against_both_thresholds():
    curve = BerCurve(snr_db=range(8), ber=[0.2, 0.05, 0.2, 1e-3, 1e-7, 1e-5, 1e-7, 1e-9])
    assert db(curve.secure_snr(0.1)) == pytest.approx(0.5)
    assert db(curve.reliable_snr(1e-6)) == pytest.approx(5.5)


def test_a_point_without_errors_ends_the_secure_range_and_proves_only_what_its_bits_can():
    points = {"snr_db": [0, 1, 2], "ber": [0.3, 0.2, 0]}
    assert db(BerCurve(**points).secure_snr(0.1)) == pytest.approx(1)
    assert db(BerCurve(**points, bits=[1e4, 1e4, 3e6 + 1]).reliable_snr(1e-6)) == pytest.approx(2)
    for bits in (None, [1e4] * 3):
        with pytest.raises(InputError, match="3 / bits"):
            BerCurve(**points, bits=bits).reliable_snr(1e-6)


def test_a_short_curve_is_refused_only_where_the_target_applies():
    modes = [Mode(rate=1, name="short", performance=BerCurve(snr_db=[2, 3], ber=[1e-2, 1e-4]))]
    with pytest.raises(InputError, match=r"Mode 1 \(short\).*0.01 to 0.0001 over 2 to 3 dB.*ber_target_relay"):
        Policy(modes=modes, ber_target_destination=1e-3)
    with pytest.raises(InputError, match="ber_target_destination 1e-06"):
        Policy(modes=modes, ber_target_relay=5e-3)
    insecure = Policy(modes=modes, ber_target_destination=1e-3, enforce_security=False)
    decision = decide(1, [1], [1], insecure)
    assert decision.tm == 1 and decision.security_margin_db is None


def test_fixed_thresholds_never_ignore_a_target_or_call_a_decodable_snr_secure():
    modes = [Mode(rate=1, performance=FixedThresholds(secure_snr_db=0, reliable_snr_db=10))]
    assert Policy(modes=modes).thresholds == ((1,), (10,))
    assert decide(10, [1], [0], Policy(scheme="LAURA1-CP", modes=modes)).tm == 1
    with pytest.raises(InputError, match=r"cannot follow 0\.3"):
        Policy(modes=modes, ber_target_relay=0.3)
    with pytest.raises(InputError, match="secure_snr_db"):
        FixedThresholds(secure_snr_db=3, reliable_snr_db=2)
