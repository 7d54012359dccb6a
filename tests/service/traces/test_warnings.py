"""The warnings of /decide, in a replay's summary."""

import json

import pytest

from tests.service.helpers import laura, ok
from tests.service.traces.reading import LINKS

RAW_BER = {"rate": 1, "curve": {"snr_db": [0, 2, 3], "ber": [0.16, 0.11, 0.08], "bler": [1, 0.02, 1e-3]}}


def warnings(client, rows, settings, **options):
    text = "\n".join(["sd,sr,rd", *(",".join(map(str, row)) for row in rows)])
    query = LINKS | options | {"settings": json.dumps(settings)}
    return ok(client.post("/replay", params=query, content=text))["summary"]["warnings"]


@pytest.mark.parametrize(
    ("settings", "frame", "count"),
    [
        ({"modes": "nr-table-1", "reliability_offset_db": -3}, (8, 10, 0), 1),
        ({"trusted_relays": [0], "relay_ids": [1]}, (12, 3, 20), 1),
        ({"max_tm": 2}, (9, 3, 20), 1),
        ({"max_tm": 2, "reliability_offset_db": -3, "trusted_relays": [0], "relay_ids": [1]}, (9, 3, 20), 3),
        ({}, (12, 3, 20), 0),
    ],
)
def test_each_warning_of_a_decision_comes_once(client, settings, frame, count):
    alone = ok(client.post("/decide", json=settings | {"snr_db": dict(zip(("sd", "sr", "rd"), frame, strict=True))}))
    found = warnings(client, [frame] * 5000 + [(-20, 0, -20)], settings)
    assert found == alone.get("warning", "").splitlines() and len(found) == count


def test_a_faint_link_that_the_readers_let_pass_is_named_once_and_a_dead_one_never(client):
    rows, outsider = [(12, 3, 20)] * 5000, {"leak_probability": 0.01}
    [typed] = warnings(client, rows, outsider, mean_se="-80", mean_re="-5")
    assert typed.startswith("First on line 2: eavesdroppers[0].mean_se is -80 dB")
    assert warnings(client, rows, outsider, mean_se="-150", mean_re="-5") == []
    [trusted] = warnings(client, [(12, 3, 20), (12, -70, 20), (12, -71, 20)], {}, trust_unit="sr")
    assert trusted.startswith("First on line 3: sr[0] is -70 dB")


def test_the_command_prints_them_and_names_a_ber_from_before_the_decoder(tmp_path):
    (tmp_path / "settings.json").write_text(json.dumps({"modes": [RAW_BER], "bler_target_destination": 0.1}))
    flags = [*(f"--{name}={value}" for name, value in LINKS.items()), "--settings", tmp_path / "settings.json"]
    run = laura("replay", "-", *flags, input="sd,sr,rd\n20,1,20")
    [warning] = json.loads(run.stdout)["warnings"]
    assert "before the decoder" in warning and run.stderr == f"Warning: {warning}\n"
