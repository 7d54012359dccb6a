import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from laura_service.files.numbers import read_number, read_plain_numbers
from laura_service.files.units import Stated, error_kind, stated

LABELS = {
    Stated.LINEAR: "sinrLinear|SINRLINEAR|snrlin|snr_lin_2|sr1lin|SNR (ratio)|linearSnr|snr [W/W]",
    Stated.DB: "snr_db|SNRdB|snrdb1|sinrDb|SNR in dB|dB_sr1|Signal to noise ratio (dB)|SNR\uff08dB\uff09",
    Stated.DBM: "RSSI (dBm)|rssi_sr1_dbm|rxdbm|P_DBM|levelDbm|sr1dBm|snr_dbm|dBm|gw1[dbm]|sr1DBm",
    Stated.POWER: "rsrp2|NRxRSRP|sender_receiver_RSSI|RSSI (dB)|rxPower|Signal strength|rxlev|ulrssi|noise_floor|rss_1",
    Stated.OTHER_POWER: "rx_mW|P (W)|rxpowermw|rsrp_linear|level dBFS|p [µW]|rx_power_w|sr1mW|noise (dBm/Hz)",
    Stated.OTHER: "RSRQ (dB)|dl_cqi|path loss [dB]|C/N0 (dB-Hz)",
    Stated.SNR: "snr|ul_sinr|dlsnr|snr_w|snr_from_rssi|snr_low_power|signal-to-noise",
    Stated.NOTHING: "uplink|Berlin|link1|feedback|gw_489ebd|sdec1-4|nonlinear|bmw|relay_nw|low_power_relay|sr",
}


@pytest.mark.parametrize(
    ("label", "said"), [(label, said) for said, all_ in LABELS.items() for label in all_.split("|")]
)
def test_a_label_is_understood_in_any_spelling(label, said):
    assert stated(label) is said


def test_a_name_and_a_row_of_units_speak_together():
    assert [stated("sr", "W"), stated("rssi", "dB"), stated("snr_lin", "dB")] == [
        Stated.OTHER_POWER,
        Stated.POWER,
        Stated.BOTH,
    ]


def test_error_rates_are_told_apart():
    assert {error_kind(name) for name in ("BLER", "fer_1", "PER (%)", "Packet Error Rate", "frameErrors")} == {"block"}
    assert {error_kind(name) for name in ("number", "fiber", "SNR per symbol", "buffer")} == {None}


@settings(max_examples=1000)
@given(
    st.lists(st.text("0123456789.,-+ena_ ", max_size=6), min_size=1, max_size=2),
    st.sampled_from([None, ".", ",", ".,"]),
)
def test_the_quick_way_reads_what_the_careful_way_reads(cells, marks):
    if (quick := read_plain_numbers(cells, marks)) is not None:
        assert quick.tolist() == pytest.approx([read_number(cell, marks) for cell in cells], 0, 0, nan_ok=True)
    assert math.isnan(read_plain_numbers(["1", "n/a"], marks)[1])
