"""Sending coded blocks to every receiver, and keeping what each made of each block."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from laura_service.waveforms.air import Receiver, gaussian
from laura_service.waveforms.links import CodedLink, Floats, Symbols

_BATCH_BLOCKS = 50
_BATCH_SAMPLES = 2_000_000


class Reception(NamedTuple):
    """One value a block. Blocks are independent, while the bit errors within one are not."""

    signal_power: Floats
    """Of the symbols sent, or 0 if nothing of them arrives."""
    error_power: Floats
    """Of the difference between the combined samples and the symbols sent."""
    lost: Floats
    """1 for a block with an error."""
    ber: Floats
    sliced_ber: Floats
    """Of the systematic bits, read with no decoding. `ber` again where none is sent."""


def send_blocks(
    link: CodedLink,
    receivers: Sequence[Receiver],
    num_relays: int,
    num_blocks: int,
    seed: int,
    show: Callable[[float], None],
) -> list[Reception]:
    """All receivers get the same blocks, jamming and relay noise. `show` is told the share done."""
    generator = np.random.default_rng(seed)
    rows = 2 + num_relays + max(receiver.num_noises for receiver in receivers)
    batch = min(max(_BATCH_SAMPLES // (rows * link.block_symbols), 1), _BATCH_BLOCKS)
    results: list[list[Floats]] = [[] for _ in receivers]
    for start in range(0, num_blocks, batch):
        bits = generator.integers(2, size=(min(batch, num_blocks - start), link.block_bits), dtype=np.uint8)
        symbols = link.encode(bits)
        shared = np.vstack([symbols.ravel(), gaussian(generator, 1 + num_relays, symbols.size)])
        for done, (receiver, kept) in enumerate(zip(receivers, results, strict=True), 1):
            own = gaussian(generator, receiver.num_noises, symbols.size)
            combined = receiver.receive(shared, own).reshape(symbols.shape)
            errors = link.errors(bits, link.decode(combined, receiver.noise_variance))
            ber, sliced = errors.bit_errors / link.block_bits, errors.sliced_bit_errors
            sliced_ber = ber if sliced is None else sliced / len(link.sliced_positions)
            powers = _power(symbols) * receiver.hears, _power(combined - symbols)
            kept.append(np.stack([*powers, errors.block_errors, ber, sliced_ber]))
            show((start + len(bits) * done / len(receivers)) / num_blocks)
    return [Reception(*np.hstack(kept)) for kept in results]


def _power(blocks: Symbols) -> Floats:
    power: Floats = np.mean(blocks.real**2 + blocks.imag**2, axis=1)
    return power
