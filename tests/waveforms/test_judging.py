"""Verdicts on made-up receptions, whose true rates are known."""

import numpy as np
import pytest

from laura_engine.internal import named_table
from laura_service.waveforms import intervals
from laura_service.waveforms.judging import judge
from laura_service.waveforms.predictions import predict
from laura_service.waveforms.printing import as_text
from laura_service.waveforms.sending import Reception
from tests.waveforms.trials import audited, trial_of


def at_the_thresholds(over_db=0.0, **settings):
    """A destination at a mode's reliable threshold, and a relay at its secure one or over."""
    body = {"tm": 8, "power": {"source": 1, "relays": [0]}, **settings}
    promise = trial_of({"snr_linear": {"sd": 1, "sr": [1], "rd": [0]}, **body}).promise
    frame = {"sd": promise.reliable_snr, "sr": [promise.secure_snr * 10 ** (over_db / 10)], "rd": [0]}
    return trial_of({"snr_linear": frame, **body})


def verdict(trial, blocks=1000, seed=1, lost=(0.1, 0.99), ber=(0.01, 0.1), sliced=0.2, off_db=0.0):
    generator, receptions = np.random.default_rng(seed), []
    for party, bler, rate in zip(trial.parties, lost, ber, strict=True):
        noise = generator.gamma(500, 10 ** (-(party.predicted_snr_db + off_db) / 10) / 500, blocks)
        failed = (generator.random(blocks) < bler).astype(float)
        bursts = failed * generator.gamma(10, rate / bler / 10, blocks)
        receptions.append(Reception(np.ones(blocks), noise, failed, bursts, generator.normal(sliced, 0.01, blocks)))
    return judge(trial, receptions, seed)


def misses(report):
    return " ".join(f"{each['name']}: {text}" for each in report["receivers"] for text in each["missed"])


@pytest.mark.parametrize("blocks", [20, 1000])
def test_a_decision_at_its_thresholds_does_not_fail_by_chance(blocks):
    trial = at_the_thresholds()
    assert {verdict(trial, blocks, seed)["verdict"] for seed in range(200)} == {"passed"}


def test_a_long_run_shows_the_tables_own_error_without_failing():
    report = verdict(at_the_thresholds(), 300_000, lost=(0.11, 0.988))
    assert report["verdict"] == "passed" and as_text(report).count("Marginal:") >= 2


@pytest.mark.parametrize(
    ("truth", "finding"),
    [
        ({"lost": (0.1, 0.85)}, "relay 0: Its BLER"),
        ({"ber": (0.01, 0.08)}, "relay 0: Its BER"),
        ({"sliced": 0.09}, "relay 0: Its BER"),
        ({"lost": (0.3, 0.99)}, "destination: Its BLER"),
        ({"off_db": -0.2}, "from the model's"),
    ],
)
def test_a_real_miss_fails(truth, finding):
    report = verdict(at_the_thresholds(), **truth)
    assert report["verdict"] == "failed" and finding in misses(report)
    assert as_text(report).endswith("FAILED: a target was clearly missed.")


@pytest.mark.parametrize("decoder", ["table", "any"])
def test_a_leak_too_small_for_the_error_rates_shows_in_the_snr(decoder):
    assert "over the secure threshold" in misses(verdict(at_the_thresholds(0.06, listener_decoder=decoder)))


def test_only_the_targets_in_force_are_judged():
    trial = at_the_thresholds(bler_target_relay=0, ber_target_destination=0.01)
    assert verdict(trial, lost=(0.5, 0.5))["verdict"] == "passed"
    assert "destination: Its BER" in misses(verdict(trial, lost=(0.5, 0.5), ber=(0.05, 0.1)))


@pytest.mark.parametrize("bler", [0.003, 0.05, 0.9])
def test_intervals_cover_a_ber_whose_errors_come_in_bursts(bler):
    generator = np.random.default_rng(3)
    runs = (generator.random((500, 400)) < bler) * generator.exponential(0.05, (500, 400))
    found = [intervals.error_rate(run, 0.025) for run in runs]
    assert np.mean([each.low <= bler * 0.05 <= each.high for each in found]) > 0.92


@pytest.mark.parametrize("table", ["nr-table-1", "wifi-ofdm"])
@pytest.mark.parametrize("kind", ["ber", "bler"])
@pytest.mark.parametrize("listening", [False, True])
def test_beyond_a_tables_ends_a_prediction_is_a_bound(table, kind, listening):
    for mode in named_table(table):
        deaf, loud = (predict(mode, kind, snr_db, listening) for snr_db in (None, 100.0))
        assert (deaf.relation, loud.relation) == ("at_least", "at_most") and deaf.rate > 0.1 > loud.rate > 0


def test_outage_is_no_pass():
    report = judge(trial_of({"snr_db": {"sd": -30, "sr": [0], "rd": [-30]}}), [], 1)
    assert report["verdict"] == "outage" and "weak_channel" in as_text(report) and "PASSED" not in as_text(report)


@pytest.mark.parametrize(
    ("body", "note"),
    [
        (audited(margin_db=1), "worst case"),
        (audited({"eavesdroppers": [{"mean_se": 0, "mean_re": [0] * 3}]}, leak_probability=0.1), "No fading"),
        (audited(listener_decoder="any"), "One decoder"),
        (audited(enforce_security=False), "judged all the same"),
        (audited(total_power=1), "break total_power"),
        (audited({"sr": [-80] * 3}), "rx_power_dbm"),
    ],
)
def test_the_report_says_what_a_setting_means_here(body, note):
    assert note in " ".join(trial_of(body).notes) and note not in " ".join(trial_of(audited()).notes)
