"""5G NR: the LDPC code and rate matching of TS 38.212, and the constellations of TS 38.211."""

import numpy as np

from laura_service.waveforms.decoders import sum_product
from laura_service.waveforms.links import MAX_LLR, Bits, CodedLink, Constellation, Decoded, Floats

NR_TABLE_1 = (
    *((2, rate) for rate in (120, 157, 193, 251, 308, 379, 449, 526, 602, 679)),
    *((4, rate) for rate in (340, 378, 434, 490, 553, 616, 658)),
    *((6, rate) for rate in (438, 466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948)),
)
"""TS 38.214 table 5.1.3.1-1: the bits a symbol, and the code rate times 1024, of each MCS."""

BLOCK_BITS = 1000
MAX_ITERATIONS = 100

_LEVELS = {2: (1, -1), 4: (1, 3, -1, -3), 6: (3, 1, 5, 7, -3, -1, -5, -7)}
_CORE_LAYERS = 4


class NrLink(CodedLink):
    """One code block at redundancy version 0. Any CRC counts among its information bits.

    Sionna encodes the mother code. The rate matching is done here, because Sionna's has no repetition, which MCS 0 to 2
    need. Scrambling is left out: it changes no error rate for random data.
    """

    def __init__(self, name: str, bits_per_symbol: int, rate_x1024: int) -> None:
        from sionna.phy.fec.ldpc import LDPC5GEncoder

        self.name = name
        self.code_rate = f"{rate_x1024}/1024"
        self.block_bits = BLOCK_BITS
        self.block_symbols = BLOCK_BITS * 1024 // (bits_per_symbol * rate_x1024)
        self._constellation = Constellation(_LEVELS[bits_per_symbol], np.arange(bits_per_symbol).reshape(-1, 2).T)

        # The base graph (7.2.2) and the least lifting size that holds 1,000 bits (5.2.2).
        graph, lifting, information_columns, columns = (
            ("bg2", 104, 10, 52) if rate_x1024 / 1024 <= 0.67 else ("bg1", 48, 22, 68)
        )
        self._padded_bits = information_columns * lifting
        self._punctured_bits = 2 * lifting
        self._encoder = LDPC5GEncoder(self._padded_bits, (columns - 2) * lifting, bg=graph, device="cpu")
        self.sliced_positions = np.arange(self._punctured_bits, BLOCK_BITS)

        # Bit selection goes round a buffer that skips the filler bits (5.4.2.1). The interleaver then puts the first
        # bits selected, the systematic ones, on the strongest bits of the symbols (5.4.2.2).
        buffer = np.concatenate([self.sliced_positions, np.arange(self._padded_bits, columns * lifting)])
        selected = np.resize(buffer, self.block_symbols * bits_per_symbol)
        self._sent_positions = selected.reshape(bits_per_symbol, -1).T.ravel()

        # Past the core, each layer has parity bits of its own. If none of them is sent, it has nothing to say.
        num_layers = max(_CORE_LAYERS, int(selected.max()) // lifting + 1 - information_columns)
        self._num_variables = (information_columns + num_layers) * lifting
        checks = self._encoder.pcm.sorted_indices()
        layers = [checks[layer * lifting : (layer + 1) * lifting].indices for layer in range(num_layers)]
        self._variables = np.ascontiguousarray(
            np.concatenate([layer.reshape(lifting, -1).T for layer in layers]), dtype=np.uint32
        )
        self._layer_starts = np.cumsum([0, *(len(layer) // lifting for layer in layers)])

    def _encode(self, bits: Bits) -> Bits:
        import torch

        padded = np.pad(bits, ((0, 0), (0, self._padded_bits - BLOCK_BITS)))
        unpunctured: Bits = self._encoder(torch.from_numpy(padded.astype(np.float32))).numpy().astype(np.uint8)
        return unpunctured[:, self._sent_positions - self._punctured_bits]

    def _decode(self, llrs: Floats) -> Decoded:
        combined = np.stack([np.bincount(self._sent_positions, block, self._num_variables) for block in llrs])
        combined[:, BLOCK_BITS : self._padded_bits] = -MAX_LLR
        ratios = np.exp(np.clip(combined, -MAX_LLR, MAX_LLR))
        bits = np.empty((len(llrs), BLOCK_BITS), dtype=np.uint8)
        sum_product(ratios, self._variables, self._layer_starts, MAX_ITERATIONS, bits)
        return Decoded(bits, bits, (combined[:, self.sliced_positions] > 0).astype(np.uint8))
