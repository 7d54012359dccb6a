"""What the coded links share: their interface, square constellations, and the counting of errors."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint8]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Symbols = NDArray[np.complex128]

MAX_LLR = 40.0
"""The most certain that the channel gets about a bit. An LLR here is `ln(P(1) / P(0))`."""

_MODULATIONS = {1: "BPSK", 2: "QPSK", 4: "16-QAM", 6: "64-QAM"}


@dataclass(frozen=True)
class Decoded:
    """A receiver's estimates of the information bits, one row a block.

    The estimate with the fewest wrong bits is not always the one that is most often right as a whole. A listener picks
    whichever suits it, so both are here.
    """

    bits: Bits
    """[blocks, block_bits], for the fewest bit errors."""
    message: Bits
    """[blocks, block_bits], for the fewest block errors."""
    sliced: Bits | None
    """[blocks, len(sliced_positions)], read off the symbols with no decoding. None if no systematic bit is sent."""


@dataclass(frozen=True)
class Errors:
    """The errors of each block. Blocks are independent, while the bit errors within one are not."""

    block_errors: NDArray[np.bool_]
    bit_errors: Indices
    """Out of `block_bits`."""
    sliced_bit_errors: Indices | None
    """Out of `len(sliced_positions)`."""


class Constellation:
    """BPSK or a square QAM, with unit mean power.

    `levels[label]` is the amplitude on one axis, for the axis's bits read as a binary number. `axes[0]` lists the bits
    of a symbol that make the in-phase label, and `axes[1]`, if there is one, those of the quadrature label.
    """

    def __init__(self, levels: ArrayLike, axes: Indices) -> None:
        amplitudes = np.asarray(levels, dtype=np.float64)
        self.bits_per_symbol = axes.size
        self._levels = amplitudes / np.sqrt(len(axes) * np.mean(amplitudes**2))
        self._axes = axes
        self._place_values = 1 << np.arange(axes.shape[1])[::-1]
        self._ones = (np.arange(len(amplitudes)) & self._place_values[:, None] > 0).astype(np.float64)

    def map(self, bits: Bits) -> Symbols:
        """[blocks, symbols * bits_per_symbol] to [blocks, symbols]."""
        grouped = bits.reshape(len(bits), -1, self.bits_per_symbol)
        symbols = np.zeros(grouped.shape[:2], dtype=np.complex128)
        for axis, direction in zip(self._axes, (1, 1j), strict=False):
            symbols += direction * self._levels[grouped[..., axis] @ self._place_values]
        return symbols

    def demap(self, symbols: Symbols, noise_variance: Floats) -> Floats:
        """The exact LLR of each bit. The axes have independent noise, so each is a sum over its own levels alone."""
        llrs = np.empty((symbols.size, self.bits_per_symbol))
        for axis, received in zip(self._axes, (symbols.real, symbols.imag), strict=False):
            exponents = -((received.ravel() - self._levels[:, None]) ** 2) / noise_variance.ravel()
            # The floor is far beyond MAX_LLR, and keeps both sums above zero.
            likelihoods = np.exp(np.maximum(exponents - exponents.max(axis=0), -2 * MAX_LLR))
            llrs[:, axis] = np.log((self._ones @ likelihoods) / ((1 - self._ones) @ likelihoods)).T
        return np.clip(llrs, -MAX_LLR, MAX_LLR).reshape(len(symbols), -1)


class CodedLink(ABC):
    """One mode's transmitter and receiver, from information bits to complex symbols and back."""

    name: str
    code_rate: str
    """As the standard writes it, such as `438/1024`."""
    block_bits: int
    block_symbols: int
    sliced_positions: Indices
    """The information bits that are sent as they are."""
    _constellation: Constellation

    @property
    def modulation(self) -> str:
        return _MODULATIONS[self._constellation.bits_per_symbol]

    @property
    def rate(self) -> float:
        """The standard's information bits a complex symbol. `block_bits / block_symbols` is within 0.7% of it."""
        return float(self._constellation.bits_per_symbol * Fraction(self.code_rate))

    def encode(self, bits: ArrayLike) -> Symbols:
        """Bits [blocks, block_bits] to symbols [blocks, block_symbols], of unit mean power for random bits."""
        return self._constellation.map(self._encode(self._checked_bits(bits)))

    def decode(self, symbols: ArrayLike, noise_variance: ArrayLike) -> Decoded:
        """Decodes [blocks, block_symbols] of sent symbols, at unit gain, plus circular Gaussian noise.

        `noise_variance` is that of a complex symbol, so `1 / snr`: a number, or an array that broadcasts to `symbols`.
        """
        received = np.asarray(symbols, dtype=np.complex128)
        variance = np.asarray(noise_variance, dtype=np.float64)
        _check_shape("symbols", received.shape, self.block_symbols)
        if not np.isfinite(received).all():
            raise ValueError("symbols must be finite.")
        if not (np.isfinite(variance) & (variance > 0)).all():
            raise ValueError("noise_variance must be finite and above 0.")
        return self._decode(self._constellation.demap(received, np.broadcast_to(variance, received.shape)))

    def errors(self, bits: ArrayLike, decoded: Decoded) -> Errors:
        """The errors against the bits that were sent, counted as in the measured tables."""
        sent = self._checked_bits(bits)
        if len(sent) != len(decoded.bits):
            raise ValueError(f"{len(sent)} blocks were sent, but {len(decoded.bits)} were decoded.")
        sliced = None if decoded.sliced is None else (decoded.sliced != sent[:, self.sliced_positions]).sum(axis=1)
        return Errors((decoded.message != sent).any(axis=1), (decoded.bits != sent).sum(axis=1), sliced)

    def _checked_bits(self, bits: ArrayLike) -> Bits:
        values = np.asarray(bits)
        _check_shape("bits", values.shape, self.block_bits)
        if not ((values == 0) | (values == 1)).all():
            raise ValueError("bits must be 0 or 1.")
        return values.astype(np.uint8)

    @abstractmethod
    def _encode(self, bits: Bits) -> Bits:
        """The coded bits, in the order in which they are mapped."""

    @abstractmethod
    def _decode(self, llrs: Floats) -> Decoded:
        """The estimates, from the LLRs of those coded bits."""


def _check_shape(name: str, shape: tuple[int, ...], length: int) -> None:
    if len(shape) != 2 or shape[0] == 0 or shape[1] != length:
        raise ValueError(f"{name} must have the shape (blocks, {length}), with at least one block, not {shape}.")
