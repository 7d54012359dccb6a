"""The confidence bounds, against distributions that are worked out in other ways."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from laura_engine import Estimation, from_db, to_db
from laura_engine.decisions.estimation import SnrBounds


def bounds(pilots, noise_samples, probability):
    return SnrBounds(Estimation(pilots=pilots, noise_samples=noise_samples), probability, with_lower=True)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((64, 63, 0.001), [-4.50, 2.51, 11.69, 21.58]),
        ((64, 4096, 0.001), [-4.59, 2.10, 10.75, 20.31]),
        ((16, 15, 0.01), [-2.67, 3.55, 12.46, 22.31]),
    ],
)
def test_the_upper_bound_is_the_reference_one(given, expected):
    assert to_db(bounds(*given).upper(from_db([-10, 0, 10, 20]))) == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize("probability", [0.5, 0.35, 0.05, 1e-3, 1e-9])
@pytest.mark.parametrize(("pilots", "noise_samples"), [(1, 1), (4, 3), (64, 63), (64, 4096), (1000, 10)])
def test_both_bounds_hold_by_the_noncentral_f_distribution(pilots, noise_samples, probability):
    found, estimates = bounds(pilots, noise_samples, probability), from_db(np.linspace(-150, 50, 2001)) / pilots
    upper, lower = found.upper(estimates), found.lower(estimates)
    shape = pilots * estimates, 2, 2 * noise_samples
    assert (stats.ncf.cdf(*shape, 2 * pilots * upper) <= probability).all()
    assert (stats.ncf.sf(*shape, 2 * pilots * lower)[lower > 0] <= probability).all()
    assert (lower <= estimates).all() and (estimates <= upper).all()


@pytest.mark.parametrize("probability", [0.3, 1e-3, 1e-30])
@pytest.mark.parametrize(("pilots", "noise_samples"), [(2, 1), (64, 63), (64, 4096), (10**9, 10**5)])
def test_the_upper_bound_is_safe_and_tight_over_the_whole_range(pilots, noise_samples, probability):
    """Quadrature over the pilots' noise, where the engine sums over the noise power."""

    def chance(estimate, snr):
        report, amplitude = np.sqrt(2 * pilots * estimate), np.sqrt(2 * pilots * snr)
        step = report - amplitude + report / np.sqrt(noise_samples) * np.linspace(-12, 12, 2001)
        z = np.unique(np.append(np.linspace(-14, 14, 4001), step.clip(-14, 14)))
        low = special.gammaincc(noise_samples, noise_samples * (np.maximum(amplitude + z, 0) / report) ** 2)
        return integrate.trapezoid(stats.norm.pdf(z) * low, z)

    estimates = from_db(np.linspace(-150, 150, 24))
    for estimate, snr in zip(estimates, bounds(pilots, noise_samples, probability).upper(estimates), strict=True):
        assert chance(estimate, snr) <= probability
        assert chance(estimate, snr / from_db(0.05)) > probability or snr < estimate * 1.001


def test_at_high_snr_the_lower_bound_is_the_noise_powers_quantile():
    estimates = from_db(np.linspace(90, 150, 61))
    ratios = bounds(64, 63, 1e-3).lower(estimates) / estimates / stats.gamma.ppf(1e-3, 63, scale=1 / 63)
    assert ((ratios > 0.997) & (ratios <= 1)).all()
