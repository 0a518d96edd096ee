"""The complex divider core."""

from typing import Any

from amaranth import Array, Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ..model.divider import DROPPED_BITS, MIN_CURRENT_BITS
from ..model.formats import NARROW_BITS, Parameters
from .core import Core
from .formats import View, complex_layout, held, impedance_layout, phasor_layout
from .mac import Mac

_DENOMINATOR_BITS = 2 * NARROW_BITS - DROPPED_BITS
_TERMS = 6


class Divider(Core):
    """Takes a voltage, then a current, and gives their quotient as a mantissa and an exponent.

    Each operand is normalised by itself, a bit per clock. One 16×16 multiplier forms V·conj I and |I|², and two
    non-restoring dividers then find a bit of each part per clock. It takes at most `delay` clocks from the current.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self.delay = parameters.phasor_bits + _TERMS + 4 + parameters.quotient_bits
        super().__init__(
            {
                "operands": In(stream.Signature(phasor_layout(parameters))),
                "impedance": Out(stream.Signature(impedance_layout(parameters))),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits, operand = self._parameters.phasor_bits, self.operands.payload
        voltage, current = held(complex_layout(bits), "voltage"), held(complex_layout(bits), "current")
        out = held(self.impedance.payload.shape(), "impedance")
        m.d.comb += self.impedance.payload.eq(out)
        step = Signal(range(max(bits, self._parameters.quotient_bits)))
        denominator = held(_DENOMINATOR_BITS, "denominator")
        remainders = [held(signed(_DENOMINATOR_BITS + 3), f"remainder_{part}") for part in ("re", "im")]

        mac = m.submodules.mac = Mac(NARROW_BITS, terms=2, tag=2, wraps=True)
        v_re, v_im, i_re, i_im = (part[-NARROW_BITS:] for each in (voltage, current) for part in (each.re, each.im))
        m.d.comb += [
            mac.a.eq(Array([i_re, i_im, v_re, v_im, v_im, v_re, v_im, v_re])[step[:3]]),
            mac.b.eq(Mux(step[0], i_im, i_re)),
            mac.negate.eq(step[2] & step[0]),
            mac.last.eq(step[0]),
            mac.tag.eq(step[1:3]),
        ]
        # No negative sum comes within 2^15 of the lowest word, so that one is the highest sum, wrapped.
        total = Cat(mac.total, mac.total[-1] & mac.total[NARROW_BITS - 1 : -1].any()).as_signed()
        for index, target in enumerate([denominator, *remainders]):
            with m.If(mac.done & (mac.done_tag == index)):
                m.d.sync += target.eq(total >> DROPPED_BITS)

        m.d.sync += step.eq(step + 1)
        with m.FSM():
            with m.State("voltage"):
                m.d.comb += self.operands.ready.eq(1)
                m.d.sync += [voltage.eq(operand.value), out.filling.eq(operand.filling)]
                m.d.sync += [out.saturated.eq(operand.saturated), out.exponent.eq(0), out.no_current.eq(0)]
                with m.If(self.operands.valid):
                    m.next = "current"
            with m.State("current"):
                m.d.comb += self.operands.ready.eq(1)
                m.d.sync += [current.eq(operand.value), step.eq(0)]
                with m.If(self.operands.valid):
                    m.d.sync += [out.filling.eq(out.filling | operand.filling)]
                    m.d.sync += [out.saturated.eq(out.saturated | operand.saturated)]
                    m.next = "normalise"
            with m.State("normalise"):
                with m.If(self._normalise(m, voltage, current, out, step)):
                    m.d.sync += step.eq(0)
                    m.next = "multiply"
            with m.State("multiply"):
                m.d.comb += mac.valid.eq(step < _TERMS)
                with m.If(step == _TERMS + mac.latency - 1):
                    m.d.sync += step.eq(0)
                    m.next = "divide"
            with m.State("divide"):
                for remainder, quotient in zip(remainders, (out.value.re, out.value.im), strict=True):
                    divide_step(m, remainder, denominator, quotient, first=step == 0)
                with m.If(out.no_current):
                    m.d.sync += [out.value.eq(0), out.exponent.eq(0)]
                with m.If(step == self._parameters.quotient_bits - 1):
                    m.next = "deliver"
            with m.State("deliver"):
                m.d.comb += self.impedance.valid.eq(1)
                with m.If(self.impedance.ready):
                    m.next = "voltage"
        return m

    def _normalise(self, m: Module, voltage: View, current: View, out: View, step: View) -> Value:
        """Doubles each operand that has a spare sign bit, and returns whether both are finished."""
        bits = self._parameters.phasor_bits
        # Zero never fills its word, so the count ends it.
        small_voltage, small_current = (
            (each.re[-1] == each.re[-2]) & (each.im[-1] == each.im[-2]) & (step != bits - 1)
            for each in (voltage, current)
        )
        for each, small in ((voltage, small_voltage), (current, small_current)):
            with m.If(small):
                m.d.sync += [each.re.eq(each.re << 1), each.im.eq(each.im << 1)]
        with m.If(small_current != small_voltage):
            m.d.sync += out.exponent.eq(out.exponent + Mux(small_current, 1, -1))
        with m.If(small_current & (step == bits - 2 - self._parameters.phasor_fraction - MIN_CURRENT_BITS)):
            m.d.sync += out.no_current.eq(1)
        return ~small_voltage & ~small_current


def divide_step(m: Module, remainder: View, denominator: View, quotient: View, first: View) -> None:
    """The remainders' signs spell the quotient, rounded down, in two's complement once the first is inverted."""
    positive = ~remainder[-1]
    divisor = Cat(0, 0, denominator, 0) ^ positive.replicate(len(remainder))
    m.d.sync += [
        remainder.eq(Cat(positive, remainder) + divisor),
        quotient.eq(Cat(positive ^ first, quotient)),
    ]
