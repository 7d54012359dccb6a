"""Values that mean "no reading", and scaled integers."""

import json
import math

import numpy as np
import pytest

from laura_engine import InputError
from laura_service.files.scales import stated_scale
from tests.service.files.test_formats import saved
from tests.service.helpers import laura, ok
from tests.service.traces.reading import LINKS, levels, replayed

DBM = {"unit": "dbm", "noise_floor_dbm": "-95"}
FLOOR = {"unit": "dbm", "noise_floor_dbm": "-95,noise"}
POLICIES = [{"unknown_sr": "unheard"}, {"unknown_sr": "assume", "assumed_sr_db": 0}]


def table(header, row, cells):
    return "\n".join([header, *map(row.format, cells)])


def reasons(text, **options):
    decisions, summary = replayed(text, **options)
    return [each["reason"] for each in decisions], " ".join(summary["warnings"])


@pytest.mark.parametrize("trust", [{}, {"trust_unit": "sr"}])
@pytest.mark.parametrize("value", [-128, -127, -99.9, -99, -110, 99, 127])
def test_an_snr_that_no_receiver_measures_is_missing(value, trust):
    found, warning = reasons(table("sd,sr,rd", "9,{},20", [3, value, 4]), **trust)
    assert found == [None, "unknown_sr", None] and f"{value} in sr" in warning


@pytest.mark.parametrize("value", [-128, -127, -99.9, -140, -160, -1, 0])
def test_so_is_such_a_power_on_any_link(value):
    text = table("sd,sr,rd", "{0},{0},{0}", [-90, value, -91])
    assert levels(text, **DBM) == [[5] * 3, [None] * 3, [4] * 3]


def test_placeholders_may_be_most_of_a_link_and_do_not_vouch_for_each_other():
    assert levels(table("sd,sr,rd", "1,{},3", [-128, -127, 2])) == [[1, None, 3], [1, None, 3], [1, 2, 3]]
    data = saved(np.savez, sd=[-90.0] * 2, sr=np.array([-80, -99.9], "f4"), rd=[-90.0] * 2)
    assert levels(data, **DBM)[1] == [5, None, 5]


def test_an_eavesdroppers_placeholder_stops_the_frame():
    text = table("sd,sr,rd,se,re", "9,3,20,{},-9", [-5, -128, -6])
    assert reasons(text, se="se", re="re", unknown_sr="unheard")[0] == [None, "unknown_listener", None]


def test_dead_links_deep_fades_and_0_db_stay():
    cells = [-math.inf, -150, 0, -45, 3, 4]
    assert [row[1] for row in levels(table("sd,sr,rd", "1,{},3", cells))] == cells
    assert reasons("sd,sr,rd\n9,0,9", unit="linear") == ([None], "")
    assert levels(table("sd,sr,rd", "1,{},3", [-70, -71]), trust_unit="sr") == [[1, -70, 3], [1, -71, 3]]


def test_a_sensitive_receiver_may_measure_a_placeholder_and_gets_a_warning():
    text, options = table("sd,sr,rd", "-100,{},-100", [-126, -127, -125]), DBM | {"noise_floor_dbm": "-117"}
    found, warning = reasons(text, **options)
    assert found == [None] * 3 and "-127 in sr. They count as measured" in warning
    assert reasons(text, **options, missing="-127") == ([None, "unknown_sr", None], "")


@pytest.mark.parametrize("policy", [{}, *POLICIES])
@pytest.mark.parametrize("floor", [-128, -127, -99.9, 0, -1, -20, -170, ""])
def test_a_power_over_a_doubtful_floor_is_never_sent(floor, policy):
    text = table("sd,sr,rd,noise", "-80,-90,-70,{}", [-95, floor, -94])
    found, warning = reasons(text, **FLOOR, **policy)
    assert found == [None, "unknown_sr", None] and (f"{floor} in noise" in warning) == (floor != "")


@pytest.mark.parametrize("floor", [-127, 0])
def test_a_card_that_never_measures_its_floor_sends_nothing(floor):
    text = table("sd,sr,rd,noise", "-80,-90,-70,{}", [floor] * 3)
    assert reasons(text, **FLOOR)[0] == ["unknown_sr"] * 3
    assert levels(table("sd,sr,rd,noise", "-80,-90,-70,{}", [-95, -96]), **FLOOR, missing="-96")[1] == [15, None, 25]


@pytest.mark.parametrize("policy", POLICIES)
def test_an_assumption_replaces_a_gap_but_no_stronger_value(policy):
    text = table("sd,sr,rd", "-80,{},-70", [-90, -128, 0, "", -91])
    assert reasons(text, **DBM, **policy)[0] == [None, None, "unknown_sr", None, None]


def test_the_command_and_the_route_take_further_values_and_a_scale(client):
    text = table("sd,sr,rd", "90,{},200", [30, "0.0", "OVL", -55])
    served = ok(client.post("/replay", params=LINKS | {"missing": "0,ovl,-55", "scale": "0.1"}, content=text))
    assert [each["reason"] for each in served["decisions"]] == [None, *["unknown_sr"] * 3]
    flags = [f"--{name}={value}" for name, value in LINKS.items()]
    run = laura("replay", "-", *flags, "--missing", "0,ovl", "--missing", "-55", "--scale", "1/10", input=text)
    assert json.loads(run.stdout) == served["summary"] and not run.stderr


SCALES = {
    0.1: "snrx10|SNRx10|up_snr_x10|snr*10|SNR (x10)|10xSNR|snr [0.1 dB]|snr_tenths|snr (dB/10)|snr_cB|rssi_dbm_x10",
    0.01: "sinr_x100|signal_mBm|snr centi-dB",
    0.25: "snrx4|snr (1/4 dB)|SNR (0.25 dB steps)",
    None: "snr_rx10|tx10|snr_4x4|snr_x2|idx10|snrx1|snr_10|relay_cb|snr at 0.5 dB backoff|10x10|dB/10 MHz",
}


@pytest.mark.parametrize("scale", SCALES)
def test_a_name_shows_its_scale(scale):
    assert {name: stated_scale(name) for name in SCALES[scale].split("|")} == dict.fromkeys(
        SCALES[scale].split("|"), scale
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("sd,snrx10,rd\n1,-20,3", {"sr": "snrx10"}, "scaled by 10. Set scale to 0.1 .* snrx10=0.1"),
        ("sd,snrx10,rd\n1,-2,3", {"sr": "snrx10", "scale": "snrx10=10"}, "Set scale to 0.1"),
        ("snrx10,sr,rd\n10,20,3", {"sd": "snrx10", "scale": "0.1"}, "snrx10 as scaled, but not"),
        ("sd,sr,rd\ndB,dB*10,dB\n1,-20,3", {}, "column sr as scaled"),
        ("n,l,snrx10\n1,sd,1\n1,sr,2\n1,rd,3", {"frame": "n", "link": "l", "value": "snrx10"}, "as scaled"),
        ("sd,sr,rd\n1,2,3", {"scale": "rs=0.1"}, "No column in use is named rs"),
        ("sd,sr,rd\n1,2,3", {"scale": "0"}, "Give a factor"),
        ("sd,sr,rd\n1,145,3\n1,120,3\n1,-20,3", {}, "If they are scaled"),
    ],
)
def test_a_scale_is_never_guessed(text, options, message):
    with pytest.raises(InputError, match=message):
        levels(text, **options)


def test_each_column_may_have_its_own_scale():
    text = "sd,rssi_x10,rd,noise_x100\n-90,-805,-70,-9400"
    options = FLOOR | {"sr": "rssi_x10", "noise_floor_dbm": "-95,noise_x100"}
    assert levels(text, **options, scale="RSSI_x10=0.1,noise_x100=0.01") == [[5, 13.5, 25]]
