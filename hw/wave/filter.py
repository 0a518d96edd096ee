"""The Wedepohl transform, S1 and S2, and the delta filter."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ...model.formats import CHANNELS
from ...model.frontend import FULL_SCALE
from ...model.wave.formats import AVERAGED, FAR_LAG, FILLING, GAIN_FRACTION, MODAL_BITS, NEAR_LAG, WAVE_BITS
from .. import registers
from ..core import Core, Ram, fires
from ..formats import View, delayed, held, samples_layout, saturate
from ..register_map import WAVE_GAINS
from .formats import WAVES, setting
from .point import PointOnWave

_HISTORY = 128
_MODAL = data.ArrayLayout(signed(MODAL_BITS), 4)
_STORING = 6
"""The clock after a sample's arrival on which its four modal values are ready."""


class WaveFilter(Core):
    """Has four multipliers. A sample's waves come out 8 clocks after it, and it can take another after 42."""

    def __init__(self) -> None:
        super().__init__(
            {
                "registers": In(registers.port),
                "samples": In(stream.Signature(samples_layout(len(CHANNELS)))),
                "waves": Out(stream.Signature(WAVES)),
                "idle": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, taken, out = Module(), fires(self.samples), self.waves
        sample: View = delayed(m, self.samples.payload, taken)
        after = [taken]
        for _ in range(_STORING + 1):
            after.append(delayed(m, after[-1], reset_less=False))
        detector = m.submodules.point = PointOnWave()
        registers.connect_registers(m, self.registers, detector)
        m.d.comb += [detector.voltage.eq(self.samples.payload[0]), detector.taken.eq(taken)]

        modal, seen = self._modal(m, sample), Signal(range(FILLING + 1))
        expected, is_summing = self._expected(m, modal, after[_STORING])
        changes = [saturate(delayed(m, modal[index] - expected[index]), WAVE_BITS) for index in range(len(modal))]
        at_limit = delayed(m, Cat((count == FULL_SCALE) | (count == -FULL_SCALE - 1) for count in sample))
        with m.If(out.ready):
            m.d.sync += out.valid.eq(0)
        with m.If(after[-1]):
            is_full, context = seen == FILLING, out.payload.context
            m.d.sync += [
                seen.eq(seen + ~is_full),
                out.valid.eq(1),
                Cat(out.payload.arriving, out.payload.leaving).eq(Mux(is_full, Cat(each for each, _ in changes), 0)),
                context.clipped.eq(at_limit.any() | (is_full & Cat(over for _, over in changes).any())),
                context.point.eq(detector.point),
                context.synchronised.eq(detector.synchronised),
            ]
        is_busy = Signal()
        m.d.sync += is_busy.eq(taken | Cat(after[1:]).any() | is_summing | out.valid)
        m.d.comb += [self.idle.eq(~is_busy), self.samples.ready.eq(~is_busy)]
        return m

    def _modal(self, m: Module, sample: View) -> View:
        """S1 of each mode, and then S2 of each."""
        modes = []
        for a, b, c in ([sample[first + phase] for phase in range(3)] for first in (0, 3)):
            modes += [delayed(m, a - c), delayed(m, (delayed(m, a + c) - 2 * b)[:WAVE_BITS].as_signed())]
        gains = [Cat(setting(m, self.registers, name), 0).as_signed() for name in WAVE_GAINS]
        products = [delayed(m, delayed(m, mode * gain)) for mode, gain in zip(modes, gains, strict=True)]
        pairs, modal = list(zip(products[:2], products[2:], strict=True)), held(_MODAL, "modal")
        sums = [voltage - current for voltage, current in pairs] + [voltage + current for voltage, current in pairs]
        m.d.sync += [modal[index].eq(total >> GAIN_FRACTION) for index, total in enumerate(sums)]
        return modal

    def _expected(self, m: Module, modal: View, stores: View) -> tuple[list[View], View]:
        """What the next sample would be without a wave. It is summed afresh each time, so no error can persist."""
        history, head, tap = Ram(m, "history", _MODAL, _HISTORY), Signal(range(_HISTORY)), Signal(range(2 * AVERAGED))
        history.write(head, modal, stores)
        reading, is_far = Signal(), tap >= AVERAGED
        with m.If(stores):
            m.d.sync += [head.eq(head + 1), reading.eq(1)]
        with m.If(reading):
            m.d.sync += [tap.eq(tap + 1), reading.eq(~tap.all())]
        old = delayed(m, history.read(delayed(m, head - tap - Mux(is_far, FAR_LAG - AVERAGED, NEAR_LAG))))
        flags = [Cat(reading, is_far)]
        for _ in range(3):
            flags.append(delayed(m, flags[-1], reset_less=False))
        (adds, takes_away), sums = flags[-1], []
        for index in range(len(old)):
            total = held(signed(MODAL_BITS + 2 + (AVERAGED - 1).bit_length()), "total")
            with m.If(stores):
                m.d.sync += total.eq(0)
            with m.Elif(adds):
                m.d.sync += total.eq(Mux(takes_away, total - old[index], total + 2 * old[index]))
            sums.append(total >> (AVERAGED - 1).bit_length())
        return sums, reading
