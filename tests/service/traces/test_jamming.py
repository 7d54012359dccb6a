"""Jamming where the receivers' noise differs, against a judge that works in milliwatts."""

import json

import numpy as np
import pytest

from tests.milliwatt_oracle import Air, random_request
from tests.service.helpers import laura, ok

SETTINGS = {"jamming": True, "modes": "wifi-ofdm", "nominal_power_dbm": 10}
LINKS = {"sd": "sd", "sr": "sr0,sr1", "rd": "rd0,rd1", "unit": "dbm", "noise_floor_dbm": "n,n0,n1"}


def cells(request):
    """One frame's powers and floors, by column."""
    frame, floors = request["rx_power_dbm"], request["noise_floor_dbm"]
    hops = {f"{link}{relay}": frame[link][relay] for link in ("sr", "rd", "dr") if link in frame for relay in (0, 1)}
    return {"sd": frame["sd"], **hops, "n": floors["destination"], "n0": floors["relays"][0], "n1": floors["relays"][1]}


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in [rows[0], *(row.values() for row in rows)])


def a_row_a_frame(frames):
    return as_csv(frames), LINKS


def a_row_a_link(frames):
    """Each row has the floor of its own receiver, in one column for all."""
    floors = {"sd": "n", "sr0": "n0", "sr1": "n1", "rd0": "n", "rd1": "n"}
    rows = [
        {"seq": seq, "link": link, "power": frame[link], "noise": frame[floor]}
        for seq, frame in enumerate(frames)
        for link, floor in floors.items()
    ]
    return as_csv(rows), LINKS | {"frame": "seq", "link": "link", "value": "power", "noise_floor_dbm": "noise"}


def with_snrs_at_the_destination(frames):
    rows = [
        frame | {link: 10 ** ((frame[link] - frame["n"]) / 10) for link in ("sd", "rd0", "rd1")} for frame in frames
    ]
    return as_csv(rows), LINKS | {"unit": "linear", "in_dbm": "sr0,sr1"}


def with_measured_dr(frames):
    return as_csv(frames), LINKS | {"dr": "dr0,dr1"}


def replay(client, text, options, **settings):
    return ok(client.post("/replay", params=options | {"settings": json.dumps(SETTINGS | settings)}, content=text))


@pytest.mark.parametrize("layout", [a_row_a_frame, a_row_a_link, with_snrs_at_the_destination, with_measured_dr])
def test_each_frame_is_decided_as_on_its_own_and_is_secure_in_milliwatts(client, layout):
    rng = np.random.default_rng(3)
    requests = [random_request(rng, 2, **SETTINGS) for _ in range(25)]
    for request in requests if layout is with_measured_dr else ():
        request["rx_power_dbm"]["dr"] = rng.normal(-72, 4, 2).tolist()
    decisions = replay(client, *layout(list(map(cells, requests))))["decisions"]
    modes = ok(client.get("/modes?table=wifi-ofdm"))["modes"]
    for request, row in zip(requests, decisions, strict=True):
        assert row["tm"] == ok(client.post("/decide", json=request))["tm"]
        if row["tm"]:
            powers = {part: row[f"{part}_power_dbm"] for part in ("source", "destination")}
            heard, mode = Air(request).hear(powers | {"relays": row["relay_powers_dbm"]}), modes[row["tm"] - 1]
            assert heard.loudest_listener_db == pytest.approx(mode["secure_snr_db"] - row["security_margin_db"])
            assert heard.loudest_listener_db <= mode["secure_snr_db"] + 1e-9
            assert heard.destination_db == pytest.approx(row["equivalent_snr_db"])
    assert sum(row["destination_power"] > 0 for row in decisions) >= 10


def test_the_command_takes_fixed_floors_or_dr_and_a_relay_without_dr_is_not_jammed(tmp_path):
    (tmp_path / "settings.json").write_text(json.dumps(SETTINGS))

    def decided(text, *flags):
        common = ["--sd=sd", "--sr=sr", "--rd=rd", "--settings", tmp_path / "settings.json", "-o", tmp_path / "out.csv"]
        assert laura("replay", "-", *common, *flags, input=text).exit_code == 0
        return np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True, ndmin=1)

    [derived] = decided("sd,sr,rd\n-100,-70,-75", "--unit=dbm", "--noise-floor-dbm=-98,-92")
    given, unknown = decided("sd,sr,rd,dr\n-2,22,23,17\n-2,22,23,n/a", "--unit=db", "--dr=dr")
    for row in (derived, given):
        found = [row[name] for name in ("tm", "source_power", "destination_power", "relay_power_0")]
        assert found == pytest.approx([8, 0.972, 0.0952, 0.933], rel=1e-3)
    assert unknown["destination_power"] == 0 and unknown["tm"] < 8


def test_a_missing_floor_gives_no_credit_for_jamming(client):
    options = {"sd": "sd", "sr": "sr", "rd": "rd", "unit": "db", "in_dbm": "sr", "noise_floor_dbm": "n,-92"}
    known, unknown = replay(client, "sd,sr,rd,n\n-2,-70,23,-98\n-2,-70,23,", options)["decisions"]
    assert known["destination_power"] > 0 == unknown["destination_power"]
    assert unknown["note"] == "missing: the floor of rd"
