"""What `laura verify` says before it sends anything."""

import json
import sys

import pytest

from laura_engine import InputError
from tests.service.helpers import ROOT, laura
from tests.waveforms.trials import FRAME, OUTSIDERS, POWER, RR, audited, trial_of

NR = {"modes": "nr-table-1"}


@pytest.fixture(autouse=True)
def without_sionna(monkeypatch):
    for name in ("sionna", "sionna.phy"):
        monkeypatch.setitem(sys.modules, name, None)


@pytest.mark.parametrize("example", ["plain", "overheard", "defended", "jammed"])
def test_without_sionna_it_says_how_to_install_it(example):
    run = laura("verify", ROOT / "examples/verify" / f"{example}.json")
    assert run.exit_code == 1 and not run.stdout and "pip install '.[phy]'" in run.stderr


@pytest.mark.parametrize(
    ("body", "flags", "message"),
    [
        ({"snr_db": FRAME}, [], "modes: Only the measured tables"),
        ({"snr_db": FRAME, "modes": "dvb-s2"}, [], "Give nr-table-1 or wifi-ofdm"),
        (NR | {"scheme": "LAURA1-CP", "snr_db": {"sr": [1], "equivalent": 9}}, [], "snr_db.equivalent: Soundings"),
        (NR | {"snr_db": FRAME}, ["--no-defend"], "no listeners to leave out"),
        (NR | audited({"rr": RR}), ["--no-defend"], "Remove --no-defend"),
        (NR | {"snr_db": FRAME, "tm": 3}, [], "exactly one of power and power_dbm"),
        (NR | {"snr_db": FRAME, "power": POWER}, [], "tm: This field is required"),
        ([], [], "Give a JSON object"),
    ],
)
def test_a_request_that_cannot_be_sent_is_refused_first(body, flags, message):
    run = laura("verify", "-", *flags, input=json.dumps(body))
    assert run.exit_code == 1 and not run.stdout and message in run.stderr


def test_broken_json_and_too_few_blocks_are_refused():
    assert "valid UTF-8 JSON" in laura("verify", "-", input="{").stderr
    assert laura("verify", "-", "--blocks", 5, input="{}").exit_code == 2


@pytest.mark.parametrize(
    ("body", "defend", "message"),
    [
        ({"snr_db": FRAME | {"rr": [[None, 1]]}}, False, "snr_db.rr: Give 3 rows"),
        ({"snr_db": FRAME | {"eavesdroppers": OUTSIDERS}, "jamming": True}, False, "jamming: A listener with two"),
        (audited(power={"source": 1, "relays": [1]}), True, "power.relays: Give one power for each"),
        (audited(tm=30), True, "tm: Give a whole number from 0 to 29"),
    ],
)
def test_the_engines_refusals_name_the_requests_field(body, defend, message):
    with pytest.raises(InputError, match=message):
        trial_of(body, defend)
