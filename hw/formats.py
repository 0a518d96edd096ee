"""The layouts that travel between cores, and the arithmetic that all of them share."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data

from ..model.formats import LOOPS, NARROW_BITS, SAMPLE_BITS, Parameters

# Amaranth builds a view's fields and a component's ports at run time, so no type checker can follow them.
View = Any
Stream = Any


def complex_layout(bits: int) -> data.StructLayout:
    return data.StructLayout({"re": signed(bits), "im": signed(bits)})


def samples_layout(channels: int) -> data.ArrayLayout:
    return data.ArrayLayout(signed(SAMPLE_BITS), channels)


def phasor_layout(parameters: Parameters) -> data.StructLayout:
    return data.StructLayout({"value": complex_layout(parameters.phasor_bits), "filling": 1, "saturated": 1})


def sequence_layout(parameters: Parameters) -> data.StructLayout:
    return data.StructLayout({"value": complex_layout(parameters.phasor_bits), "filling": 1})


def impedance_layout(parameters: Parameters) -> data.StructLayout:
    """Z = value · 2^(exponent − quotient_fraction). It is a measurement only if no flag is set."""
    value = complex_layout(parameters.quotient_bits)
    return data.StructLayout({"value": value, "exponent": signed(6), "no_current": 1, "filling": 1, "saturated": 1})


def _flags(wide: dict[str, int], single: str) -> data.StructLayout:
    return data.StructLayout(wide | dict.fromkeys(single.split(), 1))


_PER_LOOP = {"selected": len(LOOPS), "steady": len(LOOPS), "carrying": 3}
SELECTION = _flags(
    _PER_LOOP,
    "polarised filling unbalanced healthy leads skewed sagging changed dead overcurrent flowing strong fair backward "
    "forward reverse loaded lopsided mutual",
)
STEERING = _flags({}, "tracks leads mutual")
GUARD = _flags(
    _PER_LOOP | {"open_poles": 3},
    "polarised measuring unbalanced fuse_blown closing closed_onto_fault fresh weak faint overdue backward forward "
    "reverse loaded",
)
STATUS = _flags(
    {"poles": 3, "open_poles": 3},
    "send fuse_blown closing closing_trip pilot_trip cvt_hold forward reverse loaded swing transfer fast_trip",
)
FAST = _flags({"loops": len(LOOPS)}, "")
ADAPTATION = _flags({"growth": NARROW_BITS - 1}, "transfer")


def loop_operands(parameters: Parameters) -> int:
    """V, I and the memory, and then the tilt's current in a build that adapts."""
    return 3 + ("adaptive" in parameters.elements)


def inside_layout(parameters: Parameters) -> data.StructLayout:
    return data.StructLayout({"zones": parameters.areas})


def decision_layout(parameters: Parameters) -> data.StructLayout:
    return data.StructLayout({"pickup": parameters.zones, "trip": parameters.zones})


def held(shape: Any, name: str) -> View:
    """A data register. With no reset it costs less, and can move into a DSP block."""
    return Signal(shape, name=name, reset_less=True)


def delayed(m: Module, value: View, enable: View = 1, *, reset_less: bool = True) -> View:
    """`value`, one enabled clock later."""
    result = Signal(value.shape(), name="delayed", reset_less=reset_less)
    with m.If(enable):
        m.d.sync += result.eq(value)
    return result


def saturate(value: View, bits: int) -> tuple[Value, Value]:
    """A signed value held to `bits`, and whether it had to be."""
    top = value[bits - 1 :]
    over = top.any() & ~top.all()
    return Mux(over, Cat((~value[-1]).replicate(bits - 1), value[-1]), value[:bits]).as_signed(), over


def above(value: View, limit: int) -> Value:
    """value > limit, for a signed value. Against a constant, plain logic is a third the size of a carry chain."""
    offset = limit + (1 << len(value) - 1)
    result: View = Const(0)
    for place, bit in enumerate([*value[:-1], ~value[-1]]):
        result = bit & result if offset >> place & 1 else bit | result
    return result


def narrow(value: View, parameters: Parameters) -> Value:
    return saturate(value[parameters.phasor_fraction :], NARROW_BITS)[0]


def part_of(value: View, imaginary: View) -> Value:
    return Mux(imaginary, value.im, value.re)
