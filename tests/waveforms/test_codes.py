"""The coded links against the standards, Sionna's own blocks, theory, and the shipped curves."""

import json
import sqlite3
from contextlib import closing
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from scipy.stats import norm

from laura_service.waveforms import codes
from laura_service.waveforms.nr import NR_TABLE_1, NrLink
from tools import measure_curves
from tools.measure_curves import send

pytest.importorskip("sionna")

import torch
from sionna.phy.fec.conv import BCJRDecoder, ViterbiDecoder
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder
from sionna.phy.mapping import Demapper, Mapper
from sionna.phy.nr.utils import decode_mcs_index

NR, WIFI = "nr-table-1", "wifi-ofdm"
coded_link = cache(codes.coded_link)


@pytest.fixture
def generator():
    return np.random.default_rng(7)


@pytest.fixture(autouse=True)
def one_thread():
    """Torch's threads wait for each other on a busy machine."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    yield
    torch.set_num_threads(before)


def shipped(table):
    return json.loads((measure_curves.ROOT / "laura_engine" / "modes" / "data" / f"{table}.json").read_text())["modes"]


def noisy(link, snr_db, num_blocks, generator):
    bits = generator.integers(0, 2, (num_blocks, link.block_bits))
    variance = 10 ** (-snr_db / 10)
    noise = generator.normal(0, np.sqrt(variance / 2), (2, num_blocks, link.block_symbols))
    return bits, link.encode(bits) + noise[0] + 1j * noise[1], variance


def test_the_mcs_table_is_sionnas():
    orders, rates = decode_mcs_index(torch.arange(29), table_index=1, is_pusch=False)
    assert list(NR_TABLE_1) == list(zip(orders.tolist(), (1024 * rates).tolist(), strict=True))


@pytest.mark.parametrize(
    ("table", "index"), [(table, index) for table, size in codes.NUM_MODES.items() for index in range(size)]
)
def test_every_mode_carries_its_bits_at_unit_power_and_its_rate(table, index, generator):
    link = coded_link(table, index)
    bits, received, variance = noisy(link, 60, 16, generator)
    decoded = link.decode(received, variance)
    assert (decoded.bits == bits).all()
    assert (decoded.message == bits).all()
    assert decoded.sliced is None if table == WIFI else (decoded.sliced == bits[:, link.sliced_positions]).all()
    assert np.mean(abs(received) ** 2) == pytest.approx(1, abs=0.05)
    assert link.block_bits / link.block_symbols == pytest.approx(link.rate, rel=0.007)
    mode = shipped(table)[index]
    for field in ("name", "modulation", "code_rate", "rate", "block_bits", "block_symbols"):
        assert mode[field] == getattr(link, field)


@pytest.mark.parametrize("index", [3, 9, 10, 16, 17, 22, 23, 28])
@pytest.mark.filterwarnings("ignore:Effective coderate")
def test_nr_symbols_are_those_of_sionnas_rate_matching_and_mapper(index, generator):
    link, (order, _) = coded_link(NR, index), NR_TABLE_1[index]
    bits = generator.integers(0, 2, (3, link.block_bits))
    coded = LDPC5GEncoder(link.block_bits, link.block_symbols * order, order)(torch.tensor(bits).float())
    np.testing.assert_allclose(link.encode(bits), Mapper("qam", order)(coded).numpy(), atol=1e-6)


def test_the_lowest_mcs_repeats_its_buffer(generator):
    link = coded_link(NR, 0)
    symbols = link.encode(generator.integers(0, 2, (2, link.block_bits)))
    selected = np.hstack([symbols.real, symbols.imag])
    buffer_bits = 50 * 104 - 40
    assert (selected[:, buffer_bits:] == selected[:, :-buffer_bits]).all()


def test_the_ldpc_decoder_is_as_strong_as_sionnas(generator):
    link = coded_link(NR, 24)
    bits, received, variance = noisy(link, 15.0, 24, generator)
    llrs = Demapper("app", "qam", 6)(torch.tensor(received, dtype=torch.complex64), torch.tensor(variance))
    encoder = LDPC5GEncoder(link.block_bits, link.block_symbols * 6, 6)
    theirs = LDPC5GDecoder(encoder, num_iter=50)(llrs).numpy() != bits
    errors = link.errors(bits, link.decode(received, variance))
    assert 0 < errors.block_errors.sum() <= theirs.any(axis=1).sum() < len(bits)
    assert errors.bit_errors.sum() <= 1.05 * theirs.sum()


def test_the_llrs_are_sionnas(generator):
    link = coded_link(NR, 20)
    _, received, variance = noisy(link, 8, 2, generator)
    theirs = Demapper("app", "qam", 6, precision="double")(torch.tensor(received), torch.tensor(variance))
    ours = link._constellation.demap(received, np.full(received.shape, variance))
    np.testing.assert_allclose(ours, theirs.numpy(), atol=1e-4)


def test_the_convolutional_decoders_decide_as_sionnas(generator):
    link = coded_link(WIFI, 0)
    bits, received, variance = noisy(link, -3, 4, generator)
    llrs = torch.tensor(4 * received.real / variance)[:, np.argsort(link._sent_positions)]
    decoded = link.decode(received, variance)
    options = {"gen_poly": ("1011011", "1111001"), "terminate": True, "precision": "double"}
    assert (decoded.bits == BCJRDecoder(**options)(llrs).numpy()).all()
    assert (decoded.message == ViterbiDecoder(**options)(llrs).numpy()).all()
    assert 0 < (decoded.bits != bits).sum() < (decoded.message != bits).sum()


def test_wifi_gives_the_signal_field_of_the_standards_example():
    link = coded_link(WIFI, 0)
    bits = np.zeros((1, link.block_bits))
    bits[0, :24] = [int(bit) for bit in "101100010011000000000000"]
    sent = "".join("1" if symbol.real > 0 else "0" for symbol in link.encode(bits)[0, :48])
    assert sent == "100101001101000000010100100000110010010010010100"


@pytest.mark.parametrize(("index", "order", "stolen"), [(3, 2, {3, 4}), (5, 4, {3, 4}), (6, 6, {3}), (7, 6, {3, 4})])
def test_the_standards_receiver_finds_the_wifi_codeword(index, order, stolen, generator):
    link = coded_link(WIFI, index)
    bits = generator.integers(0, 2, link.block_bits)
    mother = np.stack([np.convolve(bits, taps) % 2 for taps in ([1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1])], axis=1)
    period = 2 * Fraction(link.code_rate).numerator
    punctured = [bit for position, bit in enumerate(mother.ravel()) if position % period not in stolen]

    size, half = 48 * order, order // 2
    amplitudes = link.encode([bits])[0, :48].view(np.float64) * np.sqrt(2 * (2**order - 1) / 3)
    ranks = np.rint((amplitudes + 2**half - 1) / 2).astype(int)
    sent = [int(bit) for rank in ranks for bit in f"{rank ^ rank >> 1:0{half}b}"]
    for j, bit in enumerate(sent):
        i = half * (j // half) + (j + 16 * j // size) % half
        assert bit == punctured[16 * i - (size - 1) * (16 * i // size)]


def test_slicing_qpsk_has_the_uncoded_ber(generator):
    link = coded_link(NR, 9)
    sliced = send(link, 4, 100, generator).sliced_bit_errors
    assert sliced.mean() / len(link.sliced_positions) == pytest.approx(norm.sf(10 ** (4 / 20)), rel=0.05)


@pytest.mark.parametrize(
    ("build", "snr_db"),
    [(lambda: NrLink("", 2, 512), 0.93), (lambda: NrLink("", 4, 768), 10.19), (lambda: coded_link(WIFI, 2), 2.85)],
)
def test_a_tenth_of_the_blocks_fail_where_another_decoder_found_it(build, snr_db, generator):
    assert 0.05 < send(build(), snr_db, 400, generator).block_errors.mean() < 0.15


def test_each_block_may_have_its_own_noise(generator):
    link = coded_link(WIFI, 4)
    _, weak, weak_variance = noisy(link, 4, 1, generator)
    _, strong, strong_variance = noisy(link, 12, 1, generator)
    together = link.decode(np.vstack([strong, weak]), [[strong_variance], [weak_variance]])
    assert (together.bits[1:] == link.decode(weak, weak_variance).bits).all()


@pytest.mark.parametrize(("table", "index"), [(NR, 28), (WIFI, 2)])
@pytest.mark.parametrize("snr_db", [-120, -30])
def test_a_dead_link_tells_nothing(table, index, snr_db, generator):
    link = coded_link(table, index)
    assert send(link, snr_db, 8, generator).bit_errors.mean() / link.block_bits == pytest.approx(0.5, abs=0.04)


def test_bad_input_is_refused():
    link = coded_link(WIFI, 7)
    bits = np.zeros((1, link.block_bits))
    symbols = link.encode(bits)
    for call, message in [
        (lambda: coded_link("dvb-s2", 0), "Use nr-table-1 or wifi-ofdm"),
        (lambda: coded_link(NR, 29), "from 0 to 28"),
        (lambda: coded_link(WIFI, -1), "from 0 to 7"),
        (lambda: link.encode(bits[0]), "shape"),
        (lambda: link.encode(bits + 2), "0 or 1"),
        (lambda: link.decode(symbols[:, 1:], 1), "shape"),
        (lambda: link.decode(symbols * np.nan, 1), "finite"),
        (lambda: link.decode(symbols, 0), "above 0"),
        (lambda: link.errors(bits.repeat(2, axis=0), link.decode(symbols, 1)), "2 blocks were sent"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize(("table", "index"), [(NR, 28), (WIFI, 7)])
def test_a_shipped_point_is_measured_again_and_then_resumed(table, index, monkeypatch):
    mode = shipped(table)[index]
    snr_db, blocks = mode["snr_db"][0], mode["blocks"][0]
    with closing(sqlite3.connect(":memory:")) as checkpoint:
        meter, resumed = (measure_curves.Meter(table, index, checkpoint) for _ in range(2))
        counts = meter.point(snr_db, blocks)
        monkeypatch.delattr(measure_curves, "send")
        assert resumed.point(snr_db, blocks) == counts
    assert counts.bit_errors == pytest.approx(mode["bit_errors"][0], rel=0.02)
