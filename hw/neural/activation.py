"""From a neuron's sum to its output."""

import math

from amaranth import Module, Mux, signed

from ...model.formats import NARROW_BITS
from ...model.neural.network import SIGMOID_STEP
from ...model.neural.weights import ACTIVATIONS, ONE, WEIGHT_FRACTIONS
from ..core import read_rom
from ..formats import View, delayed, held, saturate

WORD = signed(NARROW_BITS)


def later(m: Module, value: View, clocks: int, *, reset_less: bool = True) -> View:
    for _ in range(clocks):
        value = delayed(m, value, reset_less=reset_less)
    return value


def activated(m: Module, total: View, layer: View) -> tuple[View, int]:
    """The output, and the clocks that it takes. `layer` must hold still meanwhile."""
    shifted = delayed(m, total[WEIGHT_FRACTIONS[0] :].as_signed() >> layer.kind.shift)
    narrowed = delayed(m, saturate(shifted, NARROW_BITS)[0])
    is_low, is_high = delayed(m, narrowed < layer.low), delayed(m, narrowed > layer.high)
    limited = delayed(m, Mux(is_low, layer.low, Mux(is_high, layer.high, delayed(m, narrowed))))
    entry = limited[SIGMOID_STEP.bit_length() - 1 :]
    sigmoid = delayed(m, read_rom(m, "sigmoid", range(ONE + 1), sigmoid_table(), entry))
    linear, result = later(m, limited, 2), held(WORD, "result")
    with m.Switch(layer.kind.activation):
        with m.Case(ACTIVATIONS.index("step")):
            m.d.sync += result.eq(Mux(linear[-1], 0, ONE))
        with m.Case(ACTIVATIONS.index("sigmoid")):
            m.d.sync += result.eq(sigmoid)
        with m.Default():
            m.d.sync += result.eq(linear)
    return result, 7


def sigmoid_table() -> list[int]:
    """For the middle of each step, in the order of two's complement."""
    half = 1 << NARROW_BITS - 1
    starts = [*range(0, half, SIGMOID_STEP), *range(-half, 0, SIGMOID_STEP)]
    return [round(ONE / 2 * (1 + math.tanh((start + SIGMOID_STEP / 2) / (2 * ONE)))) for start in starts]
