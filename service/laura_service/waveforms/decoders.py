"""Compiled decoders: arrays in, arrays out.

Sionna has these algorithms too, and the tests compare the two. On a CPU its decoders are too slow to measure a table
with hundreds of iterations a block, not least because its LDPC decoder cannot stop early.
"""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from laura_service.waveforms.links import Bits, Floats, Indices

Function = TypeVar("Function", bound=Callable[..., object])

# Limits a check's message to an LLR of 20. A bit is in at most 30 checks, so its ratio stays within a double's range.
_MAX_BIAS = math.tanh(20 / 2)


def _compiled(function: Function) -> Function:
    # NumPy's error model drops the test for division by zero, which would keep the loops from being vectorised.
    return cast(Function, numba.njit(error_model="numpy", nogil=True)(function))


@_compiled
def sum_product(
    ratios: Floats, variables: NDArray[np.uint32], layer_starts: Indices, max_iterations: int, bits: Bits
) -> None:
    """Layered sum-product decoding of a quasi-cyclic LDPC code, which stops once every check holds.

    `ratios` [blocks, variables] holds `P(1) / P(0)` from the channel, and is overwritten. `variables[edge, check]` is
    the bit that an edge of the base graph joins to each check of its layer; layer `i` has the edges from
    `layer_starts[i]` up to `layer_starts[i + 1]`. `bits` gets the first bits of each codeword.

    With ratios, and biases `P(0) - P(1)`, the exact rule needs no logarithm or tanh. Where decoding fails the beliefs
    keep swinging, and their mean over the iterations has fewer errors than the last of them, so the mean decides.
    """
    lifting = variables.shape[1]
    num_bits = bits.shape[1]
    messages = np.empty(variables.shape)
    scratch = np.empty((3, np.diff(layer_starts).max(), lifting))
    for block in range(len(ratios)):
        beliefs = ratios[block]
        messages[:] = 1.0
        summed_biases = np.zeros(num_bits)
        solved = False
        for _ in range(max_iterations):
            for layer in range(len(layer_starts) - 1):
                start, stop = layer_starts[layer], layer_starts[layer + 1]
                _update_layer(beliefs, variables[start:stop], messages[start:stop], scratch)
            solved = _checks_hold(beliefs, variables, layer_starts)
            if solved:
                break
            for bit in range(num_bits):
                summed_biases[bit] += (1 - beliefs[bit]) / (1 + beliefs[bit])
        for bit in range(num_bits):
            bits[block, bit] = beliefs[bit] > 1 if solved else summed_biases[bit] < 0


@_compiled
def _update_layer(beliefs: Floats, variables: NDArray[np.uint32], messages: Floats, scratch: Floats) -> None:
    """A check tells each of its bits the product of the others' biases: those before it, times those after it."""
    degree, lifting = variables.shape
    extrinsic, biases, before = scratch[0], scratch[1], scratch[2]
    product = np.ones(lifting)
    for edge in range(degree):
        for check in range(lifting):
            extrinsic[edge, check] = beliefs[variables[edge, check]]
        for check in range(lifting):
            ratio = extrinsic[edge, check] / messages[edge, check]
            extrinsic[edge, check] = ratio
            biases[edge, check] = (1 - ratio) / (1 + ratio)
        for check in range(lifting):
            before[edge, check] = product[check]
            product[check] *= biases[edge, check]
    product[:] = 1.0
    for edge in range(degree - 1, -1, -1):
        for check in range(lifting):
            bias = min(max(before[edge, check] * product[check], -_MAX_BIAS), _MAX_BIAS)
            messages[edge, check] = (1 - bias) / (1 + bias)
        for check in range(lifting):
            product[check] *= biases[edge, check]
        for check in range(lifting):
            beliefs[variables[edge, check]] = extrinsic[edge, check] * messages[edge, check]


@_compiled
def _checks_hold(beliefs: Floats, variables: NDArray[np.uint32], layer_starts: Indices) -> bool:
    for layer in range(len(layer_starts) - 1):
        for check in range(variables.shape[1]):
            odd = False
            for edge in range(layer_starts[layer], layer_starts[layer + 1]):
                odd ^= beliefs[variables[edge, check]] > 1
            if odd:
                return False
    return True


@_compiled
def bcjr(llrs: Floats, outputs: Bits, bits: Bits) -> None:
    """The likeliest value of each input bit of a terminated rate-1/2 convolutional code, for the least BER.

    `llrs` is [blocks, steps, 2] and `bits` [blocks, steps]. The encoder's register is `input * states + state`. It
    sends the two bits of `outputs[register]`, and moves to the state `register // 2`.
    """
    num_steps, num_states = llrs.shape[1], len(outputs) // 2
    forward = np.zeros((num_steps + 1, num_states))
    forward[0, 0] = 1.0
    likelihoods = np.ones((num_steps, 4))
    branches = np.empty(2 * num_states)
    for block in range(len(llrs)):
        for step in range(num_steps):
            likelihood = likelihoods[step]
            likelihood[1], likelihood[2] = math.exp(llrs[block, step, 1]), math.exp(llrs[block, step, 0])
            likelihood[3] = likelihood[1] * likelihood[2]
            scale = 1 / forward[step].sum()
            for state in range(num_states):
                for register in (state, state + num_states):
                    branches[register] = scale * forward[step, state] * likelihood[outputs[register]]
            for state in range(num_states):
                forward[step + 1, state] = branches[2 * state] + branches[2 * state + 1]

        backward = np.zeros(num_states)
        backward[0] = 1.0
        for step in range(num_steps - 1, -1, -1):
            scale = 1 / backward.sum()
            for register in range(2 * num_states):
                branches[register] = scale * backward[register >> 1] * likelihoods[step, outputs[register]]
            zero = one = 0.0
            for state in range(num_states):
                zero += forward[step, state] * branches[state]
                one += forward[step, state] * branches[state + num_states]
                backward[state] = branches[state] + branches[state + num_states]
            bits[block, step] = one > zero


@_compiled
def viterbi(llrs: Floats, outputs: Bits, bits: Bits) -> None:
    """The likeliest sequence of input bits, for the least BLER. The arguments are those of `bcjr`."""
    num_steps, num_states = llrs.shape[1], len(outputs) // 2
    took_odd = np.empty((num_steps, num_states), dtype=np.uint8)
    gains = np.zeros(4)
    branches = np.empty(2 * num_states)
    for block in range(len(llrs)):
        metrics = np.full(num_states, -np.inf)
        metrics[0] = 0.0
        for step in range(num_steps):
            gains[1], gains[2] = llrs[block, step, 1], llrs[block, step, 0]
            gains[3] = gains[1] + gains[2]
            for state in range(num_states):
                for register in (state, state + num_states):
                    branches[register] = metrics[state] + gains[outputs[register]]
            for state in range(num_states):
                took_odd[step, state] = branches[2 * state + 1] > branches[2 * state]
                metrics[state] = max(branches[2 * state], branches[2 * state + 1])

        state = 0
        for step in range(num_steps - 1, -1, -1):
            register = 2 * state + int(took_odd[step, state])
            bits[block, step], state = divmod(register, num_states)
