"""The neural-network core, and the writes that load it."""

from collections.abc import Iterator
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ...model.formats import LARGEST, NARROW_BITS
from ...model.neural.network import layer_words
from ...model.neural.weights import (
    ACTIVATIONS,
    LAYER_HEADER_WORDS,
    MEMORY_WORDS,
    NETWORK_HEADER_WORDS,
    ONE,
    UNIT_GAIN,
    WEIGHT_FRACTIONS,
    WIDEST,
    Weights,
)
from .. import registers
from ..audit import watch_of
from ..core import Core, Ram, fires
from ..formats import View, delayed, held
from ..mac import Mac
from ..register_map import WORD_BITS, Block, Write
from .activation import WORD, activated, later
from .delay_lines import DelayLines

_INDEX_BITS, _POINTER_BITS = (size.bit_length() - 1 for size in (WIDEST, MEMORY_WORDS))
_READ_CLOCKS = 2
"""A block RAM is slow to answer, so its word goes straight into a register."""
_KIND = data.StructLayout({"last_neuron": _INDEX_BITS, "shift": 3, "activation": 2, "has_next": 1, "unused": 2})
_LAYER = data.StructLayout({"kind": _KIND, "low": WORD, "high": WORD})
_SCALING = _LAYER.const(
    {
        "kind": {"shift": WEIGHT_FRACTIONS.index(UNIT_GAIN.bit_length() - 1), "has_next": 1},
        "low": ~LARGEST,
        "high": LARGEST,
    }
)
"""The gain is applied as if by a layer whose neurons have one input each."""


def network_writes(block: Block, weights: Weights | None) -> Iterator[Write]:
    """The inputs less one, and the stride. Then for each layer its kind and limits, and each neuron's bias and weights.

    With no weights, the output is zero.
    """
    if weights is None:
        return block.writes([0] * (NETWORK_HEADER_WORDS + LAYER_HEADER_WORDS))
    words = [weights.inputs - 1, weights.stride]
    for number, layer in enumerate(weights.layers, 1):
        own = layer_words(layer)
        kind = {
            "last_neuron": len(own.biases) - 1,
            "shift": WEIGHT_FRACTIONS.index(own.fraction),
            "activation": ACTIVATIONS.index(layer.activation),
            "has_next": number < len(weights.layers),
        }
        words += [_KIND.const(kind).as_bits(), *own.limits]
        words += [word for bias, row in zip(own.biases, own.weights, strict=True) for word in (bias, *row)]
    return block.writes(words)


class Network(Core):
    """Runs any network that its block of registers describes, a product per clock on one 16×16 multiplier.

    For each sample and each lane in turn it takes `features` words and then a gain, and gives one word. It reads the
    block afresh each time, and stops at its end whatever it holds.
    """

    def __init__(self, block: Block, features: int, lanes: int) -> None:
        if features < 1 or lanes < 1 or block.base % MEMORY_WORDS:
            raise ValueError(f"a network needs a feature, a lane, and a block at a multiple of {MEMORY_WORDS}")
        self._block, self.features, self.lanes = block, features, lanes
        words = stream.Signature(WORD)
        super().__init__({"registers": In(registers.port), "inputs": In(words), "outputs": Out(words), "idle": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m, bus = Module(), self.registers
        pointer = Signal(_POINTER_BITS + 1)
        memory = Ram(m, "weights", WORD, MEMORY_WORDS)
        memory.write(bus.address[:_POINTER_BITS], bus.data, self._block.hit(bus, _POINTER_BITS))
        word, is_spent = delayed(m, watch_of(bus).read(memory, pointer[:-1])), pointer[-1]

        lines = DelayLines(m, self.features, self.lanes)
        layer, gain = held(_LAYER, "layer"), held(WORD, "gain")
        last_input, step = held(_INDEX_BITS, "last_input"), Signal(range(LAYER_HEADER_WORDS + _READ_CLOCKS))
        index, neuron, written = (Signal(_INDEX_BITS, name=name) for name in ("index", "neuron", "written"))
        half, is_bias, scaling, summing, sum_ends, layer_ends = (Signal() for _ in range(6))

        def arrived(value: View, *, reset_less: bool = True) -> View:
            return later(m, value, _READ_CLOCKS, reset_less=reset_less)

        values = Ram(m, "values", WORD, 2 * WIDEST)
        value = delayed(m, values.read(Cat(index, half)))
        mac = m.submodules.mac = Mac(NARROW_BITS, WIDEST + 1, tag=1)
        is_scaled = arrived(scaling)
        m.d.comb += [
            mac.valid.eq(arrived(scaling | summing, reset_less=False)),
            mac.last.eq(arrived(sum_ends)),
            mac.tag.eq(arrived(layer_ends)),
            mac.a.eq(Mux(is_scaled, lines.read(), Mux(arrived(is_bias), ONE, value))),
            mac.b.eq(Mux(is_scaled, gain, word)),
        ]
        result, clocks = activated(m, mac.total, layer)
        has_result, is_last_result = later(m, mac.done, clocks, reset_less=False), later(m, mac.done_tag, clocks)
        values.write(Cat(written, ~half), result, has_result)
        with m.If(has_result):
            m.d.sync += [written.eq(written + 1), self.outputs.payload.eq(result)]

        def read_header(target: View, words: int, then: str) -> None:
            m.d.sync += [step.eq(step + 1), target.eq(Cat(target[WORD_BITS:], word))]
            with m.If(step < words):
                m.d.sync += pointer.eq(pointer + 1)
            with m.If(step == words + _READ_CLOCKS - 1):
                m.d.sync += step.eq(0)
                m.next = then

        shape = held(NETWORK_HEADER_WORDS * WORD_BITS, "shape")
        with m.FSM():
            with m.State("take"):
                m.d.comb += [self.inputs.ready.eq(1), self.idle.eq(lines.is_between_samples)]
                with m.If(self.inputs.valid & ~lines.has_all):
                    lines.store(self.inputs.payload)
                with m.If(self.inputs.valid & lines.has_all):
                    lines.rewind()
                    m.d.sync += [gain.eq(self.inputs.payload), pointer.eq(0)]
                    m.next = "shape"
            with m.State("shape"):
                read_header(shape, NETWORK_HEADER_WORDS, then="begin")
            with m.State("begin"):
                m.d.sync += [layer.eq(_SCALING), layer.kind.last_neuron.eq(shape)]
                m.next = "scale"
            with m.State("scale"):
                m.d.comb += [scaling.eq(1), sum_ends.eq(1), layer_ends.eq(neuron == layer.kind.last_neuron)]
                m.d.sync += neuron.eq(neuron + 1)
                lines.go_back(stride=shape[WORD_BITS:])
                with m.If(layer_ends):
                    m.next = "drain"
            with m.State("layer"):
                read_header(layer.as_value(), LAYER_HEADER_WORDS, then="sum")
            with m.State("sum"):
                m.d.comb += [
                    summing.eq(1),
                    sum_ends.eq(is_spent | (~is_bias & (index == last_input))),
                    layer_ends.eq(is_spent | (sum_ends & (neuron == layer.kind.last_neuron))),
                ]
                m.d.sync += [pointer.eq(pointer + 1), is_bias.eq(sum_ends), index.eq(Mux(is_bias, 0, index + 1))]
                with m.If(sum_ends):
                    m.d.sync += neuron.eq(neuron + 1)
                with m.If(layer_ends):
                    m.next = "drain"
            with m.State("drain"):
                m.d.sync += [last_input.eq(layer.kind.last_neuron), neuron.eq(0), is_bias.eq(1)]
                with m.If(has_result & is_last_result):
                    m.d.sync += [written.eq(0), half.eq(~half)]
                    m.next = "give"
                    with m.If(layer.kind.has_next & ~is_spent):
                        m.next = "layer"
            with m.State("give"):
                m.d.comb += self.outputs.valid.eq(1)
                with m.If(fires(self.outputs)):
                    lines.next_lane()
                    m.next = "take"
        return m
