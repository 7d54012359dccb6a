"""What the manual says of the Python interface."""

import doctest
import inspect
import json
from dataclasses import fields

import pytest

import laura_engine
from laura_engine import BUILT_IN_MODES, InputError, Policy
from laura_service.decisions.policies import build_policy
from laura_service.decisions.settings import DecideSettings

CLASSES = [each for each in map(vars(laura_engine).get, laura_engine.__all__) if inspect.isclass(each)]
SETTINGS = {
    "modes": [
        {"rate": 1, "name": "slow", "thresholds": {"secure_snr_db": 0, "reliable_snr_db": 2}},
        {"rate": 2, "curve": {"snr_db": [4, 6, 7, 8], "ber": [0.2, 0.08, 1e-3, 1e-7]}},
        {"rate": 0.5, "fit": {"p": 2.97, "q": 1.05, "a": 1.55, "b": 0.62, "c": 41.9, "k": 16.81}},
    ],
    "estimation": {"pilots": 64},
    "leak_probability": 0.01,
    "margin_db": {"sd": 0.5},
    "trusted_relays": 1,
    "max_relay_power": [1, 2],
}


@pytest.mark.parametrize("kind", CLASSES)
def test_each_public_class_has_an_example(kind):
    assert doctest.DocTestParser().get_examples(kind.__doc__)


def test_a_policy_takes_the_settings_of_a_request():
    ours, served = (
        Policy(**SETTINGS),
        build_policy(DecideSettings.model_validate_json(json.dumps(SETTINGS)), BUILT_IN_MODES),
    )
    assert [getattr(ours, name) for name in SETTINGS] == [getattr(served, name) for name in SETTINGS]
    others = DecideSettings.model_fields.keys() - {each.name for each in fields(Policy)}
    assert {name for name in others if not name.endswith("_dbm")} == {"relay_ids"}


@pytest.mark.parametrize("name", [each.name for each in fields(Policy) if each.init and each.name != "name"])
@pytest.mark.parametrize("value", ["x", [["x"]], {"x": 1}, float("nan")], ids=str)
def test_a_bad_setting_raises_an_input_error_that_names_it(name, value):
    with pytest.raises(InputError) as caught:
        Policy(**{name: value})
    assert caught.value.field[0] == name


@pytest.mark.parametrize(
    ("mode", "message"),
    [
        ({"rate": 1}, "modes.0: Give a Mode"),
        ({"thresholds": {"reliable_snr_db": 2}}, "modes.0.rate: This field is required"),
        ({"rate": 1, "thresholds": {"reliable_db": 2}}, "modes.0.thresholds.reliable_db: There is no such field"),
        ({"rate": 1, "curve": {"snr_db": 4, "ber": 0.1}}, "modes.0.curve.snr_db: Give a list"),
        ({"rate": 1, "fit": [1, 2]}, "modes.0.fit: Give an instance of BerFit"),
    ],
)
def test_a_bad_mode_is_located(mode, message):
    with pytest.raises(InputError, match=message):
        Policy(modes=[mode])
