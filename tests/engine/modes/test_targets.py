"""Block error targets, the bound against any decoder, and tables by name."""

import math
from dataclasses import replace

import pytest

from laura_engine import BerCurve, FixedThresholds, InputError, Mode, Policy, decide

SNRS = [-1, 0, 1, 2]
BLER = [1, 0.81, 0.1, 0.001]
BER = [0.2, 0.1, 1e-2, 1e-4]
BOUND = 0.444935


def policy_of(curve, rate=1, **settings):
    return Policy(modes=[Mode(rate=rate, performance=BerCurve(snr_db=SNRS, **curve))], **settings)


def levels(policy):
    return tuple(10 * math.log10(snr) for [snr] in policy.thresholds)


def basis(policy):
    return decide(100, [1], [1], policy).security_basis


def test_the_bound_for_the_papers_rates():
    policy = Policy(listener_decoder="any")
    bounds = [0.202054, 0.444935, 0.736890, 1.087837, 2.016788, 3.359062]
    assert policy.thresholds.secure == pytest.approx(bounds, abs=1e-6)
    assert policy.thresholds.reliable == Policy().thresholds.reliable
    assert (basis(policy), basis(Policy()), basis(Policy(enforce_security=False))) == ("bound", "fit", None)


def test_a_block_error_rate_is_never_taken_for_a_ber():
    policy = policy_of({"bler": BLER}, bler_target_destination=0.01)
    assert policy.thresholds.secure == pytest.approx([BOUND], abs=1e-6) and basis(policy) == "bound"
    assert levels(policy)[1] == pytest.approx(1.5)
    assert decide(100, [1], [1], policy).ber_destination is None
    for settings in ({}, {"ber_target_destination": 0.01}):
        with pytest.raises(InputError, match=r"no BER\. Set bler_target_destination"):
            policy_of({"bler": BLER}, **settings)


def test_every_given_target_holds():
    both = {"ber": BER, "bler": BLER}
    policy = policy_of(both, bler_target_destination=0.1)
    assert levels(policy) == pytest.approx((0, 1), abs=1e-9) and basis(policy) == "curve"
    assert levels(replace(policy, bler_target_relay=0.9, ber_target_destination=1e-3)) == pytest.approx((-0.5, 1.5))
    with pytest.raises(InputError, match="does not establish ber_target_destination 1e-06"):
        replace(policy, ber_target_destination=1e-6)
    for setting in ("bler_target_relay", "bler_target_destination"):
        with pytest.raises(InputError, match=f"no block error rates for {setting}"):
            Policy(**{setting: 0.5})


def test_a_listener_may_slice_instead_of_decoding():
    curve = {"ber": BER, "sliced_ber": [0.1, 0.08, 0.06, 0.04]}
    assert levels(policy_of(curve, ber_target_destination=1e-2)) == pytest.approx((-1, 1))


def test_the_bound_stands_in_where_a_table_cannot_show_a_relays_ber():
    short = policy_of({"ber": [ber / 10 for ber in BER], "bler": BLER}, bler_target_destination=0.1)
    bare = Policy(modes=[Mode(rate=1, performance=FixedThresholds(reliable_snr_db=2))])
    for policy in (short, bare):
        assert policy.thresholds.secure == pytest.approx([BOUND], abs=1e-6) and basis(policy) == "bound"


def test_a_table_that_beats_the_bound_is_not_believed():
    with pytest.raises(InputError, match="No code of 4 bits a symbol"):
        policy_of({"bler": BLER}, rate=4, bler_target_destination=0.1)
    too_good = {"ber": [ber / 10 for ber in BER], "bler": BLER}
    for decoder in ("table", "any"):
        with pytest.raises(InputError, match="where no decoder can be"):
            policy_of(too_good, rate=2, bler_target_destination=0.1, listener_decoder=decoder)
    assert levels(policy_of({"ber": BER}, 2, ber_target_destination=1e-3, listener_decoder="any"))[0] < 1e-9


def test_a_relay_is_never_secure_where_the_destination_decodes():
    with pytest.raises(InputError, match="secure at an SNR that the destination can decode"):
        policy_of({"ber": BER, "bler": BLER}, bler_target_destination=0.9)


def test_dvb_s2_has_the_standards_figures_and_the_bound():
    policy = Policy(modes="DVB_S2")
    mode = policy.modes[3]
    assert (len(policy.modes), mode.index, mode.modulation, mode.code_rate) == (28, 4, "QPSK", "1/2")
    assert policy.thresholds.reliable[3] == pytest.approx(10**0.1)
    assert policy.thresholds.secure == Policy(modes="dvb-s2", listener_decoder="any").thresholds.secure
    with pytest.raises(InputError, match=r"paper, .*dvb-s2"):
        Policy(modes="dvb")


@pytest.mark.parametrize("bler", [[1, 0.6, 0.03, 0.001], [1, 1, 0.09, 0]])
def test_a_ber_above_the_block_error_rate_never_counts_for_security(bler):
    policy = policy_of({"ber": [0.16, 0.13, 0.11, 0.08], "bler": bler}, bler_target_destination=0.1)
    assert policy.thresholds.secure == pytest.approx([BOUND], abs=1e-6) and basis(policy) == "bound"
    assert policy.modes[0].performance.lowest_ber(1.0) is None


def test_a_ber_a_little_above_the_block_error_rate_is_held_down_to_it():
    curve = BerCurve(snr_db=SNRS, ber=[0.2, 0.12, 0.01, 1e-5], bler=[1, 0.1, 0.02, 0])
    assert curve.secure_snr(0.1) == pytest.approx(1)
