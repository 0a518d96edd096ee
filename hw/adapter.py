"""The core that adapts the quadrilateral to the load."""

from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal, signed
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ..model.adapter import FACTOR_FRACTION, LOAD_LOOP, LOAD_RANGE_BITS, REFRESH_UNIT
from ..model.formats import LARGEST, LOOPS, NARROW_BITS, Parameters
from . import register_map, registers
from .core import Core, fires
from .formats import ADAPTATION, View, complex_layout, delayed, held, impedance_layout, narrow, saturate
from .mac import Mac
from .timers import after

_SQUARE_BITS = 2 * NARROW_BITS
_PAUSE_CLOCKS = 4
"""For a sum to pass through the registers that follow it."""


class Adapter(Core):
    """Takes I1 and I2, and watches the six impedances as they pass through. Then gives the sample's `adaptation`.

    One 16×16 multiplier. No trip waits for it, so it does one thing at a time.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        impedances = stream.Signature(impedance_layout(parameters))
        super().__init__(
            {
                "registers": In(registers.port),
                "currents": In(stream.Signature(complex_layout(parameters.phasor_bits))),
                "quotients": In(impedances),
                "impedance": Out(impedances),
                "adaptation": Out(stream.Signature(ADAPTATION)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        setting = {
            name: register_map.ADAPTER[index].storage(m, self.registers, bits)
            for index, (name, bits) in enumerate(register_map.ADAPTER_BITS.items())
        }
        i1, i2, load = (held(complex_layout(NARROW_BITS), name) for name in ("i1", "i2", "load"))
        centre: View = Signal(complex_layout(NARROW_BITS))
        measured, gathered, finished = held(impedance_layout(self._parameters), "measured"), Signal(), Signal()
        unscaled = self._gather(m, i1, i2, measured, setting["load_shift"], gathered, finished)

        sums = {name: held(_SQUARE_BITS, name) for name in ("i1", "i2", "least", "distance", "circle", "export")}
        radius = [held(signed(_SQUARE_BITS), f"radius_{part}") for part in ("re", "im")]
        is_light = delayed(m, sums["i1"] < sums["least"])
        with m.If(is_light | measured.no_current | measured.saturated):
            m.d.sync += [load.re.eq(LARGEST), load.im.eq(0)]
        with m.Else():
            m.d.sync += load.eq(Cat(saturate(part, NARROW_BITS)[0] for part in unscaled))
        offset = [delayed(m, ((load[part] - centre[part]) >> 1)[:NARROW_BITS].as_signed()) for part in ("re", "im")]
        gap = delayed(m, load.re - setting["right_side"])
        half_radius = [part[NARROW_BITS:].as_signed() for part in radius]
        program = [
            (sums["i1"], [(i1.re, i1.re), (i1.im, i1.im)]),
            (sums["i2"], [(i2.re, i2.re), (i2.im, i2.im)]),
            (sums["least"], [(setting["least_load"], setting["least_load"])]),
            (radius[0], [(setting["radius"], centre.re)]),
            (radius[1], [(setting["radius"], centre.im)]),
            (sums["circle"], [(part, part) for part in half_radius]),
            (sums["distance"], [(part, part) for part in offset]),
            (sums["export"], [(setting["export_factor"], Mux(gap < 0, 0, gap))]),
        ]
        summed = _run(m, program, gathered)
        updating = after(m, summed, _PAUSE_CLOCKS)
        self._update(m, setting, sums, load, centre, measured.filling, is_light, updating)
        with m.If(after(m, updating, _PAUSE_CLOCKS)):
            m.d.sync += self.adaptation.valid.eq(1)
        with m.If(fires(self.adaptation)):
            m.d.sync += self.adaptation.valid.eq(0)
            m.d.comb += finished.eq(1)
        return m

    def _gather(
        self, m: Module, i1: View, i2: View, measured: View, shift: View, gathered: View, finished: View
    ) -> list[View]:
        """Takes the sample's operands, and shifts the load's impedance into a fixed point."""
        parameters, loop, places = self._parameters, Signal(range(len(LOOPS))), held(signed(8), "places")
        parts = [held(signed(parameters.quotient_bits + NARROW_BITS), f"scaled_{part}") for part in ("re", "im")]
        current = self.currents.payload
        m.d.comb += self.impedance.payload.eq(self.quotients.payload)
        with m.FSM():
            for state, target, following in (("i1", i1, "i2"), ("i2", i2, "watch")):
                with m.State(state):
                    m.d.comb += self.currents.ready.eq(1)
                    m.d.sync += target.eq(Cat(narrow(current.re, parameters), narrow(current.im, parameters)))
                    with m.If(self.currents.valid):
                        m.next = following
            with m.State("watch"):
                m.d.comb += [
                    self.impedance.valid.eq(self.quotients.valid),
                    self.quotients.ready.eq(self.impedance.ready),
                ]
                with m.If(loop == LOAD_LOOP):
                    m.d.sync += measured.eq(self.quotients.payload)
                m.d.sync += [
                    places.eq(NARROW_BITS + parameters.quotient_fraction - shift - measured.exponent),
                    parts[0].eq(measured.value.re << NARROW_BITS),
                    parts[1].eq(measured.value.im << NARROW_BITS),
                ]
                with m.If(fires(self.impedance)):
                    m.d.sync += loop.eq(loop + 1)
                    with m.If(loop == len(LOOPS) - 1):
                        m.d.sync += loop.eq(0)
                        m.next = "shift"
            with m.State("shift"):
                with m.If(places[-1] | (places == 0)):
                    m.d.comb += gathered.eq(1)
                    m.next = "busy"
                with m.Else():
                    m.d.sync += [places.eq(places - 1), *(part.eq(part >> 1) for part in parts)]
            with m.State("busy"):
                with m.If(finished):
                    m.next = "i1"
        return parts

    def _update(
        self,
        m: Module,
        setting: dict[str, View],
        sums: dict[str, View],
        load: View,
        centre: View,
        filling: View,
        is_light: View,
        updating: View,
    ) -> None:
        pending, known, quiet = Signal(init=1), Signal(), Signal(len(setting["settle"]))
        age, growth, kept = (
            Signal(range(REFRESH_UNIT << NARROW_BITS)),
            Signal(NARROW_BITS - 1),
            held(_SQUARE_BITS, "kept"),
        )
        present = delayed(m, Mux(is_light, sums["least"], sums["i1"]))
        exported = sums["export"][FACTOR_FRACTION - LOAD_RANGE_BITS :]
        capped = delayed(m, Mux(delayed(m, exported > setting["most_growth"]), setting["most_growth"], exported))
        moved, settled = delayed(m, sums["distance"] > sums["circle"]), delayed(m, quiet == setting["settle"])
        is_due = delayed(m, age == setting["refresh"] * Const(REFRESH_UNIT))
        is_balanced = delayed(m, (sums["i2"] << 4) <= present)
        with m.If(updating):
            m.d.sync += age.eq(age + ~is_due)
            with m.If(filling | moved):
                m.d.sync += [centre.eq(load), pending.eq(1), quiet.eq(0)]
            with m.Elif(~settled):
                m.d.sync += quiet.eq(quiet + 1)
            with m.Elif((pending | is_due) & is_balanced):
                m.d.sync += growth.eq(Mux(load.re < 0, setting["import_growth"], capped))
                m.d.sync += [centre.eq(load), kept.eq(present), known.eq(1), pending.eq(0)]
                m.d.sync += age.eq(setting["refresh"].any())

        usual = delayed(m, Mux(known, kept, sums["least"]))
        is_unbalanced = delayed(m, (sums["i2"] << 4) > usual)
        is_heavy = delayed(m, sums["i1"] > delayed(m, (usual << 3) + usual))
        in_fault = delayed(m, Mux(growth > setting["fault_growth"], growth, setting["fault_growth"]))
        m.d.sync += [
            self.adaptation.payload.growth.eq(Mux(is_unbalanced & ~is_balanced, in_fault, Mux(pending, 0, growth))),
            self.adaptation.payload.transfer.eq(pending & ~filling & ~is_unbalanced & ~is_heavy),
        ]


def _run(m: Module, program: list[tuple[View, list[tuple[View, View]]]], start: View) -> View:
    """Stores each sum of products before it begins the next. Gives a pulse after the last."""
    mac = m.submodules.mac = Mac(NARROW_BITS, terms=2)
    terms = [(a, b, index == len(pairs) - 1) for _, pairs in program for index, (a, b) in enumerate(pairs)]
    step, which, issuing = Signal(range(len(terms) + 1)), Signal(range(len(program))), Signal()
    a, b, last = (Array(column)[step] for column in zip(*terms, strict=True))
    m.d.sync += [mac.a.eq(a), mac.b.eq(b), mac.last.eq(last), mac.valid.eq(issuing)]
    is_final = which == len(program) - 1
    with m.If(issuing):
        m.d.sync += [step.eq(step + 1), issuing.eq(last == 0)]
    with m.If(mac.done):
        m.d.sync += [which.eq(which + 1), issuing.eq(~is_final)]
        for index, (target, _) in enumerate(program):
            with m.If(which == index):
                m.d.sync += target.eq(mac.total)
    with m.If(start):
        m.d.sync += [step.eq(0), which.eq(0), issuing.eq(1)]
    return mac.done & is_final
