"""802.11a/g: the convolutional code, puncturing, interleaver and constellations of the OFDM PHY's data field."""

from fractions import Fraction

import numpy as np

from laura_service.waveforms.decoders import bcjr, viterbi
from laura_service.waveforms.links import Bits, CodedLink, Constellation, Decoded, Floats, Indices

WIFI_OFDM = ((1, "1/2"), (1, "3/4"), (2, "1/2"), (2, "3/4"), (4, "1/2"), (4, "3/4"), (6, "2/3"), (6, "3/4"))
"""The bits a subcarrier and the code rate, from 6 to 54 Mbit/s."""

_GENERATORS = (0o133, 0o171)
_TAIL_BITS = 6
_DATA_SUBCARRIERS = 48
_SYMBOL_MICROSECONDS = 4
_TARGET_BITS = 1000
_KEPT = {"1/2": (1, 1), "2/3": (1, 1, 1, 0), "3/4": (1, 1, 1, 0, 0, 1)}
_LEVELS = {1: (-1, 1), 2: (-1, 1), 4: (-3, -1, 3, 1), 6: (-7, -5, -1, -3, 7, 5, 1, 3)}


class WifiLink(CodedLink):
    """A block that, with its tail, fills the whole number of OFDM symbols nearest to 1,000 bits.

    A symbol here is one data subcarrier of one OFDM symbol: there are no pilots, guard interval or preamble. Scrambling
    is left out: it changes no error rate for random data.
    """

    def __init__(self, bits_per_symbol: int, code_rate: str) -> None:
        from sionna.phy.fec.conv import ConvEncoder

        data_bits = int(_DATA_SUBCARRIERS * bits_per_symbol * Fraction(code_rate))
        num_ofdm_symbols = round((_TARGET_BITS + _TAIL_BITS) / data_bits)
        self.name = f"{data_bits // _SYMBOL_MICROSECONDS} Mbit/s"
        self.code_rate = code_rate
        self.block_bits = num_ofdm_symbols * data_bits - _TAIL_BITS
        self.block_symbols = num_ofdm_symbols * _DATA_SUBCARRIERS
        self.sliced_positions = np.arange(0)
        axes = np.arange(bits_per_symbol).reshape(min(bits_per_symbol, 2), -1)
        self._constellation = Constellation(_LEVELS[bits_per_symbol], axes)
        self._encoder = ConvEncoder(gen_poly=tuple(f"{taps:07b}" for taps in _GENERATORS), terminate=True, device="cpu")

        self._num_steps = self.block_bits + _TAIL_BITS
        kept = np.flatnonzero(np.resize(_KEPT[code_rate], 2 * self._num_steps)).reshape(num_ofdm_symbols, -1)
        self._sent_positions = kept[:, np.argsort(_interleaved_positions(bits_per_symbol))].ravel()
        first, second = (np.bitwise_count(np.arange(2 << _TAIL_BITS) & taps) % 2 for taps in _GENERATORS)
        self._outputs = (2 * first + second).astype(np.uint8)

    def _encode(self, bits: Bits) -> Bits:
        import torch

        coded: Bits = self._encoder(torch.from_numpy(bits.astype(np.float32))).numpy().astype(np.uint8)
        return coded[:, self._sent_positions]

    def _decode(self, llrs: Floats) -> Decoded:
        depunctured = np.zeros((len(llrs), 2 * self._num_steps))
        depunctured[:, self._sent_positions] = llrs
        pairs = depunctured.reshape(len(llrs), -1, 2)
        bits, message = np.empty((2, len(llrs), self._num_steps), dtype=np.uint8)
        bcjr(pairs, self._outputs, bits)
        viterbi(pairs, self._outputs, message)
        return Decoded(bits[:, : self.block_bits], message[:, : self.block_bits], None)


def _interleaved_positions(bits_per_symbol: int) -> Indices:
    """Where each coded bit of an OFDM symbol goes: first apart in frequency, then in turn to strong and weak bits."""
    size = _DATA_SUBCARRIERS * bits_per_symbol
    axis_bits = max(bits_per_symbol // 2, 1)
    coded = np.arange(size)
    spread = size // 16 * (coded % 16) + coded // 16
    rotation = (spread + size - 16 * spread // size) % axis_bits
    positions: Indices = axis_bits * (spread // axis_bits) + rotation
    return positions
