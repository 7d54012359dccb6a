"""`laura verify` on its four examples, with real codes."""

import json

import pytest

from tests.service.helpers import ROOT, laura

pytest.importorskip("sionna")


def verify(example, *flags, blocks=100):
    return laura("verify", ROOT / "examples/verify" / f"{example}.json", "--blocks", blocks, *flags)


def report_of(run):
    report = json.loads(run.stdout)
    for each in report["receivers"]:
        assert each["snr_db"]["measured"] == pytest.approx(each["snr_db"]["predicted"], abs=0.1)
    return report


@pytest.mark.parametrize("example", ["plain", "defended", "jammed"])
def test_a_sound_decision_passes(example):
    report = report_of(run := verify(example, "--json"))
    destination, *listeners = report["receivers"]
    assert run.exit_code == 0 and report["verdict"] == "passed" and report["blocks"] == 100
    assert destination["bler"]["measured"] < 0.2 and min(each["bler"]["measured"] for each in listeners) > 0.9
    assert (report["power"]["destination"] > 0) == (example == "jammed")


@pytest.mark.parametrize("arguments", [["overheard"], ["defended", "--no-defend"]])
def test_an_overheard_decision_is_caught(arguments):
    report = report_of(run := verify(*arguments, "--json"))
    destination, *listeners = report["receivers"]
    assert run.exit_code == 3 and report["verdict"] == "failed" and not destination["missed"]
    assert all("Its BER" in " ".join(each["missed"]) for each in listeners)
    assert min(each["bler"]["measured"] for each in listeners) < 0.8


def test_the_text_repeats_with_its_seed():
    first, again, other = (verify("jammed", "--seed", seed, blocks=20).stdout.splitlines() for seed in (5, 5, 6))
    assert first == again and first[3:] != other[3:] and first[-1].startswith("PASSED")
