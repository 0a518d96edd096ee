"""The loop former core."""

from dataclasses import asdict
from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model.formats import CHANNELS, COEFFICIENT_FRACTION, NARROW_BITS, Parameters
from ..model.loops import coefficient
from . import registers
from .core import Core, Ram, read_rom
from .formats import View, complex_layout, delayed, held, part_of, phasor_layout, saturate, sequence_layout
from .loop_program import CONSTANTS, FACTORS, Route, assemble, equations
from .mac import Mac

_ADDRESS_BITS = 7
_TAG = data.StructLayout({"target": _ADDRESS_BITS, "route": 2, "final": 1})
_STEP = data.StructLayout(
    {
        "valid": 1,
        "source": _ADDRESS_BITS,
        "factor": range(len(FACTORS)),
        "negate": 1,
        "follows_rotation": 1,
        "reads_state": 1,
        "last": 1,
        **_TAG.members,
    }
)


class LoopFormer(Core):
    """Takes VA VB VC IA IB IC and runs a fixed program of sums on them, a real term per clock on two multipliers.

    `loops` gives V, I and the polarising voltage of each loop, for the comparator. `sequence` gives the selector's
    operands. `measured` then gives each loop's V and I again, so that the divider never holds up a trip.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__(
            {
                "registers": In(registers.port),
                "phasors": In(stream.Signature(phasor_layout(parameters))),
                "sequence": Out(stream.Signature(sequence_layout(parameters))),
                "loops": Out(stream.Signature(complex_layout(parameters.phasor_bits))),
                "measured": Out(stream.Signature(phasor_layout(parameters))),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits = self._parameters.phasor_bits
        outputs = {Route.SEQUENCE: self.sequence, Route.LOOPS: self.loops, Route.MEASURED: self.measured}
        advance = Signal()
        m.d.comb += advance.eq(~Cat(out.valid & ~out.ready for out in outputs.values()).any())

        mac = m.submodules.mac = Mac(bits, max(map(len, equations().values())), _TAG)
        program = assemble(write_delay=mac.latency + 3)
        words = [asdict(step) | {"final": step is program[-1]} for step in program]
        counter, running, primed = Signal(range(len(program))), Signal(), Signal()
        step = delayed(m, read_rom(m, "program", _STEP, words, counter, advance), advance)
        fetched = delayed(m, delayed(m, running, advance, reset_less=False), advance, reset_less=False)

        scratch = Ram(m, "scratch", signed(bits), 1 << _ADDRESS_BITS)
        acb = registers.ROTATION.storage(m, self.registers, 1)
        m.d.comb += [
            mac.advance.eq(advance),
            mac.valid.eq(delayed(m, fetched & step.valid, advance, reset_less=False)),
            mac.a.eq(scratch.read(step.source, advance)),
            mac.b.eq(self._factor(m, step.factor, step.reads_state & ~primed, advance)),
            mac.negate.eq(delayed(m, step.negate ^ (step.follows_rotation & acb), advance)),
            mac.last.eq(delayed(m, step.last, advance)),
            mac.tag.eq(delayed(m, Cat(step.target, step.route, step.final), advance)),
        ]

        value, over = saturate(mac.total[COEFFICIENT_FRACTION:], bits)
        result, filling, saturated = held(complex_layout(bits), "result"), Signal(), Signal()
        imaginary = mac.done_tag.target[0]
        with m.If(advance):
            m.d.sync += [out.valid.eq(mac.done & imaginary & (mac.done_tag.route == to)) for to, out in outputs.items()]
            with m.If(mac.done):
                m.d.sync += [result.as_value().word_select(imaginary, bits).eq(value), saturated.eq(saturated | over)]
        m.d.comb += [
            self.loops.payload.eq(result),
            self.sequence.payload.eq(Cat(result, filling)),
            self.measured.payload.eq(Cat(result, filling, saturated)),
        ]
        done, tag = delayed(m, mac.done, advance, reset_less=False), delayed(m, mac.done_tag, advance)
        scratch.write(tag.target, part_of(result, tag.target[0]), done)

        with m.FSM():
            with m.State("load"):
                phasor, part = self.phasors.payload, Signal(range(2 * len(CHANNELS)))
                scratch.write(part, part_of(phasor.value, part[0]), self.phasors.valid)
                m.d.comb += self.phasors.ready.eq(part[0])
                with m.If(self.phasors.valid):
                    m.d.sync += [
                        part.eq(part + 1),
                        filling.eq(phasor.filling),
                        saturated.eq(saturated | phasor.saturated),
                    ]
                    with m.If(part == 2 * len(CHANNELS) - 1):
                        m.d.sync += [part.eq(0), counter.eq(0)]
                        m.next = "run"
            with m.State("run"):
                m.d.comb += running.eq(1)
                with m.If(advance & (counter == len(program) - 1)):
                    m.next = "drain"
                with m.Elif(advance):
                    m.d.sync += counter.eq(counter + 1)
            with m.State("drain"):
                with m.If(advance & done & tag.final):
                    m.d.sync += [primed.eq(1), saturated.eq(0)]
                    m.next = "load"
        return m

    def _factor(self, m: Module, index: View, zero: View, advance: View) -> View:
        """A setting or a constant, a clock after its index."""
        bus, settings = self.registers, len(registers.COEFFICIENT_NAMES)
        index_bits = (settings - 1).bit_length()
        stored = Ram(m, "coefficients", signed(NARROW_BITS), 1 << index_bits)
        stored.write(bus.address[:index_bits], bus.data, registers.COEFFICIENTS.hit(bus, index_bits))
        constant = Signal(signed(NARROW_BITS))
        with m.Switch(index):
            for name, value in CONSTANTS.items():
                with m.Case(FACTORS.index(name)):
                    m.d.comb += constant.eq(coefficient(value))
        is_setting = delayed(m, (index < settings) & ~zero, advance)
        return Mux(is_setting, stored.read(index[:index_bits], advance), delayed(m, constant, advance))
