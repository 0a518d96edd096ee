"""The loop former core."""

from dataclasses import asdict
from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model.formats import COEFFICIENT_FRACTION, NARROW_BITS, Parameters
from ..model.loops import coefficient
from ..model.memory import MOST_SLIP, SLIP_FRACTION
from ..model.relay import relay_banks
from . import register_map, registers
from .audit import watch_of
from .core import Core, Ram, fires, read_rom
from .formats import STEERING, View, complex_layout, delayed, held, part_of, phasor_layout, saturate, sequence_layout
from .loop_program import CONSTANTS, FACTORS, Route, Step, When, assemble, equations
from .mac import WIDE_LATENCY, Mac

_RESULT_LAG = WIDE_LATENCY + 1
"""From a sum's last step to its result. That is written a step later."""
_TARGET_LAG = _RESULT_LAG + 1


def _rom(program: list[Step]) -> tuple[data.StructLayout, list[dict[str, int]]]:
    """Each field is as wide as this program needs, and lies in the word that is read when it is needed."""
    padded = [*program, *[Step()] * _TARGET_LAG]
    words = [
        asdict(step)
        | {"route": (leaving := padded[index - _RESULT_LAG]).route * (leaving.target & 1)}
        | {"target": padded[index - _TARGET_LAG].target}
        for index, step in enumerate(padded)
    ]
    return data.StructLayout({name: int(max(word[name] for word in words)).bit_length() for name in words[0]}), words


class LoopFormer(Core):
    """Takes VA VB VC IA IB IC and runs a fixed program of sums on them, a real term per clock on two multipliers.

    `loops` gives V, I and the polarising voltage of each loop, for the comparator. `sequence` gives the selector's
    operands, and `currents` the adapter's. `measured` then gives each loop's V and I again, so that the divider never
    holds up a trip. Last, it takes the selector's `steering`, which sets the next sample's slip and mutual term.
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
                "currents": Out(stream.Signature(complex_layout(parameters.phasor_bits))),
                "steering": In(stream.Signature(STEERING)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits, built = self._parameters.phasor_bits, self._parameters.elements
        parts = 2 * len(relay_banks("mutual" in built))
        outputs = {Route.SEQUENCE: self.sequence, Route.LOOPS: self.loops, Route.MEASURED: self.measured}
        outputs |= {Route.CURRENTS: self.currents} if "adaptive" in built else {}
        advance = Signal()
        m.d.comb += advance.eq(~Cat(out.valid & ~out.ready for out in outputs.values()).any())

        program = assemble(built, write_delay=WIDE_LATENCY + 3)
        mac = m.submodules.mac = Mac(bits, max(map(len, equations(built).values())))
        step_layout, words = _rom(program)
        counter, running, primed = Signal(range(len(words))), Signal(), Signal()
        step = delayed(m, read_rom(m, "program", step_layout, words, counter, advance), advance)
        entering = delayed(m, running, advance, reset_less=False)
        fetched = delayed(m, entering, advance, reset_less=False)

        scratch = Ram(m, "scratch", signed(bits), 1 << len(step.target))
        filling, slip, is_mutual = Signal(), *self._steer(m)
        unwanted = {When.PRIMED: ~primed, When.FILLING: ~filling, When.FILLED: filling, When.MUTUAL: ~is_mutual}
        is_zero = Cat((step.when == when) & flag for when, flag in unwanted.items()).any()
        acb = register_map.ROTATION.storage(m, self.registers, 1)
        m.d.comb += [
            mac.advance.eq(advance),
            mac.valid.eq(delayed(m, fetched & step.valid, advance, reset_less=False)),
            mac.a.eq(scratch.read(step.source, advance)),
            mac.b.eq(self._factor(m, step.factor, is_zero, slip, advance)),
            mac.negate.eq(delayed(m, step.negate ^ (step.follows_rotation & acb), advance)),
            mac.last.eq(delayed(m, step.last, advance)),
        ]

        value, over = saturate(mac.total[COEFFICIENT_FRACTION:], bits)
        result, saturated = held(complex_layout(bits), "result"), Signal()
        with m.If(advance):
            m.d.sync += [out.valid.eq(mac.done & (step.route == to)) for to, out in outputs.items()]
            with m.If(mac.done):
                m.d.sync += [result.eq(Cat(result.im, value)), saturated.eq(saturated | over)]
        m.d.comb += [
            self.loops.payload.eq(result),
            self.currents.payload.eq(result),
            self.sequence.payload.eq(Cat(result, filling)),
            self.measured.payload.eq(Cat(result, filling, saturated)),
        ]
        done = delayed(m, mac.done, advance, reset_less=False)
        scratch.write(step.target, result.im, done)

        with m.FSM():
            with m.State("load"):
                phasor, part = self.phasors.payload, Signal(range(parts))
                scratch.write(part, part_of(phasor.value, part[0]), self.phasors.valid)
                m.d.comb += self.phasors.ready.eq(part[0])
                with m.If(self.phasors.valid):
                    m.d.sync += [
                        part.eq(part + 1),
                        filling.eq(phasor.filling),
                        saturated.eq(saturated | phasor.saturated),
                    ]
                    with m.If(part == parts - 1):
                        m.d.sync += [part.eq(0), counter.eq(0)]
                        m.next = "run"
            with m.State("run"):
                m.d.comb += running.eq(1)
                with m.If(advance & (counter == len(words) - 1)):
                    m.next = "drain"
                with m.Elif(advance):
                    m.d.sync += counter.eq(counter + 1)
            with m.State("drain"):
                with m.If(advance & ~entering):
                    m.d.sync += [primed.eq(1), saturated.eq(0)]
                    m.next = "steer"
            with m.State("steer"):
                m.d.comb += self.steering.ready.eq(1)
                with m.If(self.steering.valid):
                    m.next = "load"
        return m

    def _steer(self, m: Module) -> tuple[View, View]:
        """The tracked slip as a coefficient, and whether the parallel line's residual is added."""
        steering, count = self.steering.payload, Signal(signed(MOST_SLIP.bit_length() + 1))
        step = register_map.SLIP_STEP.storage(m, self.registers, register_map.SLIP_STEP_BITS)
        at_limit = count[-2:] == Mux(steering.leads, 0b01, 0b10)
        with m.If(fires(self.steering) & steering.tracks & ~at_limit):
            lags = ~steering.leads
            m.d.sync += count.eq((Cat(1, count) + Cat(lags, step ^ lags.replicate(len(count))))[1:])
        is_mutual = delayed(m, steering.mutual, fires(self.steering), reset_less=False)
        return count[SLIP_FRACTION:].as_signed(), is_mutual

    def _factor(self, m: Module, index: View, zero: View, slip: View, advance: View) -> View:
        """A setting or a constant, a clock after its index."""
        bus, settings = self.registers, len(register_map.COEFFICIENT_NAMES)
        index_bits = (settings - 1).bit_length()
        stored = Ram(m, "coefficients", signed(NARROW_BITS), 1 << index_bits)
        stored.write(bus.address[:index_bits], bus.data, register_map.COEFFICIENTS.hit(bus, index_bits))
        constant = Signal(signed(NARROW_BITS))
        with m.Switch(index):
            with m.Case(FACTORS.index("slip")):
                m.d.comb += constant.eq(slip)
            for name, value in CONSTANTS.items():
                with m.Case(FACTORS.index(name)):
                    m.d.comb += constant.eq(coefficient(value))
        is_setting = delayed(m, (index < settings) & ~zero, advance)
        return Mux(
            is_setting,
            watch_of(bus).read(stored, index[:index_bits], advance),
            delayed(m, Mux(zero, 0, constant), advance),
        )
