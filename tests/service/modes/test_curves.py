import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from laura_engine import InputError
from tests.service.helpers import REQUEST, laura, ok
from tests.service.modes.importing import read
from tests.service.spreadsheets import styles
from tools.processes import serving

# Made-up numbers in AFF3CT's layout: names in a comment, doubled bars, and a last row that is cut short.
AFF3CT = """[metadata]
title=A made-up code
[trace]
#    ** Code rate = 0.5
# ---------------------||------------------------------------------------------||---------------------
#  Signal Noise Ratio  ||   Bit Error Rate (BER) and Frame Error Rate (FER)    ||  Global throughput
# ----------|----------||----------|----------|----------|----------|----------||----------|----------
#     Es/N0 |    Eb/N0 ||      FRA |       BE |       FE |      BER |      FER ||  SIM_THR |    ET/RT
#      (dB) |     (dB) ||          |          |          |          |          ||   (Mb/s) | (hhmmss)
# ----------|----------||----------|----------|----------|----------|----------||----------|----------
      -3.01 |     0.00 ||      100 |    20000 |      100 | 2.00e-01 | 1.00e+00 ||    1.000 | 00h00'01
      -2.01 |     1.00 ||     1000 |     1000 |      100 | 1.00e-03 | 1.00e-01 ||    1.000 | 00h00'01  x
      -1.01 |     2.00 ||   300000 |        0 |        0 | 0.00e+00 | 0.00e+00
# End of the simulation.
"""


def test_aff3ct_output_is_read_with_the_bits_behind_a_clean_point():
    curve, warnings = read(AFF3CT)
    assert (curve.snr_db, curve.ber, curve.bits[-1], warnings) == ((-3.01, -2.01, -1.01), (0.2, 1e-3, 0), 3e8, [])
    assert (curve.bler, curve.blocks) == ((1, 0.1, 0), (100, 1000, 300_000))
    assert "imply a rate of 0.5" in read(AFF3CT, rate=2)[1][0]


@pytest.mark.parametrize(
    "text",
    ["SNR (dB)  BER  FER\n0 0.2 1\n10 0.001 0.1", "SNR,BER\nlinear,%\n1,20\n10,0.1", "SNR [lin] BER\n1 .2\n10 .001"],
)
def test_units_beside_or_below_the_names_count(text):
    curve, _ = read(text)
    assert (curve.snr_db, curve.ber) == ((0, 10), (0.2, 0.001))


def test_eb_n0_is_converted_by_the_rate():
    assert read("Eb/N0 (dB),BER\n0,0.2\n3,1e-7", rate=4)[0].snr_db == pytest.approx((6.0206, 9.0206), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (AFF3CT.replace("Es/N0", "EP").replace("Eb/N0", "ROP"), "no SNR column"),
        ("SNR,SER\n1,0.1\n2,0.01", "no BER column"),
        ("SNR,BER,BER\n1,0.1,0.2\n2,0.01,0.1", "Keep only one"),
        ("SNR,BER\n1,0.1\n2,1.5", "Line 3, column BER"),
        ("SNR,BER\n1,0.1\ntwo,0.01", "Line 3, column SNR"),
        ("SNR,BER\n1,0,1\n2,0,01", "Line 2 has 3 cells under 2 names"),
        ("SNR BER FER\n1 0.2 1\n2 0.9", "Line 3 has 2 cells under 3 names"),
        ("SNR,BER,FER\n1,0.2,1\nSNR,FER,BER\n2,0.9,0.01", "Line 3 is a header that differs"),
        ("SNR,BER\n1,0.1", "at least 2 points"),
    ],
)
def test_a_curve_that_cannot_be_read_says_why(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@settings(max_examples=300)
@given(styles, st.lists(st.tuples(st.floats(-30, 30), st.floats(1e-12, 0.5)), min_size=2, max_size=8))
def test_however_a_curve_is_saved_it_reads_the_same(style, points):
    curve, _ = read(style.save(["Es/N0 (dB)", "ber"], points).getvalue(), one_curve=True)
    assert list(zip(curve.snr_db, curve.ber, strict=True)) == points


@settings(max_examples=300)
@given(st.binary(max_size=60) | st.text('0123456789,;."-e\n%', max_size=80).map(str.encode))
def test_any_bytes_give_a_curve_or_a_refusal(data):
    try:
        curve, _ = read(b"snr,ber\n0,0.3\n" + data)
    except InputError as error:
        assert error.message
    else:
        assert len(curve.ber) >= 2 and all(0 <= ber <= 1 for ber in curve.ber)


def test_imported_modes_serve_in_a_request_and_as_the_default(client, tmp_path):
    (tmp_path / "slow.txt").write_text(AFF3CT)
    (tmp_path / "fast.csv").write_text("SNR;BER\n5;0,2\n8;1e-7\n")
    run = laura("modes", "import", tmp_path / "fast.csv", tmp_path / "slow.txt", "--rates", "2,1/2")
    table = json.loads(run.stdout)
    assert [(mode["name"], mode["rate"]) for mode in table["modes"]] == [("slow", 0.5), ("fast", 2)]
    merged = ok(client.post("/decide", json=REQUEST | table))
    assert merged["mode"]["name"] == "fast"
    (tmp_path / "modes.json").write_text(run.stdout, encoding="utf-16")
    with serving(tmp_path, LAURA_MODES_FILE=tmp_path / "modes.json") as server:
        assert ok(server.client.post("/decide", json=REQUEST)) == merged
        assert [mode["name"] for mode in ok(server.client.get("/modes"))["modes"]] == ["slow", "fast"]


def test_a_short_curve_is_imported_with_a_warning(tmp_path):
    (tmp_path / "short.csv").write_text("snr,ber\n2,0.02\n3,0.0001\n")
    run = laura("modes", "import", tmp_path / "short.csv", "--rates", "1")
    assert run.exit_code == 0 and "covers BER 0.02 to 0.0001" in run.stderr


def test_spaces_within_a_name_do_not_divide_a_comma_separated_header():
    assert read("SNR in dB,PER of code A,note\n0,1,\n1,0.1,")[0].bler == (1, 0.1)


@pytest.mark.parametrize("name", ["SNR per bit (dB)", "snr/bit", "Average SNR per information bit"])
def test_an_snr_per_bit_is_eb_n0(name):
    assert read(f"{name},BER\n0,0.2\n1,0.01")[0].snr_db == pytest.approx((-3.0103, -2.0103), abs=1e-4)


@pytest.mark.parametrize("separator", [" | ", ",", "  "])
def test_a_closing_sentence_is_neither_a_header_nor_a_point(separator):
    rows = ["EbNo [dB],BER,status", "0,0.2,enough", "1,0.1,enough", "2,0.01,timeout", "3,0,timeout", ""]
    text = "\n".join(rows).replace(",", separator) + "\nThe run is over, with no error @ EbNo = 3.0 dB.\n"
    assert read(text)[0].ber == (0.2, 0.1, 0.01, 0)
