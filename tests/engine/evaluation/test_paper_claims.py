"""The claims of the paper's results section that hold. `docs/paper.md` sets each beside its number."""

import numpy as np
import pytest

from laura_engine import Network, Policy, Sweep, simulate

SNRS = np.arange(-15, 31, 5)


def efficiency(scheme, size, relay_distance=0.9, **options):
    policy, network = (
        Policy(scheme=scheme, num_cooperating=size, **options),
        Network.line(relay_distance=relay_distance),
    )
    sweep = Sweep(policies=[policy], networks=[network], mean_sd_db=SNRS.tolist(), frames=100_000, seed=1)
    return np.array([point.spectral_efficiency for point in simulate(sweep)])


@pytest.mark.parametrize("size", [1, 3, 5])
def test_constant_power_collapses_at_high_snr(size):
    constant = efficiency("LAURA1-CP", size)
    assert constant.max() > 0.15 and constant[SNRS >= 15].max() < 0.005
    assert (np.diff(efficiency("LAURA1", size)) >= 0).all()


def test_adapting_relay_power_pays_at_low_snr_and_more_so_with_more_relays():
    gains = [efficiency("LAURA1", size) - efficiency("LAURA1-CPR", size) for size in (1, 3, 5)]
    assert 0 < gains[0].max() < gains[1].max() < gains[2].max()
    assert all(gain[SNRS >= 15].max() < 0.005 for gain in gains)


@pytest.mark.parametrize("rule", ["", "-CPR"])
@pytest.mark.parametrize("size", [1, 3])
def test_selection_by_sr_nearly_matches_the_best_subset(rule, size):
    assert (efficiency(f"LAURA1{rule}", size) - efficiency(f"LAURA2{rule}", size)).max() < 0.01


def test_selection_by_mean_sr_catches_up_only_with_all_five():
    losses = [(efficiency("LAURA2-CPR", size) - efficiency("LAURA3-CPR", size)).max() for size in (1, 3, 4, 5)]
    assert min(losses[:3]) > 0.15 and losses[3] == 0


def test_one_relay_is_far_from_enough_and_a_fifth_adds_little():
    one, four, five = (efficiency("LAURA1", size) for size in (1, 4, 5))
    assert one[-1] < 0.5 * five[-1]
    assert (five - four).min() >= 0 and (five - four).max() < 0.03


def test_five_constant_power_relays_are_worse_than_four_at_low_snr():
    assert (efficiency("LAURA1-CPR", 5) < efficiency("LAURA1-CPR", 4))[SNRS <= 5].all()


@pytest.mark.parametrize("size", [1, 3, 5])
def test_relays_nearer_the_destination_do_better(size):
    curves = np.array([efficiency("LAURA1", size, distance) for distance in (0.1, 0.5, 0.7, 0.9)])
    assert (np.diff(curves[:, SNRS >= -5], axis=0) > 0).all()


def test_security_costs_about_seven_percent_at_most_with_all_five():
    cost = 1 - efficiency("LAURA1", 5) / efficiency("LAURA1", 5, enforce_security=False)
    assert 0.06 < cost.max() < 0.075
