"""Finds the first wave of each disturbance, and decides what it is."""

from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ...model.wave.formats import FIRST_HOLD_SHIFT, LONGEST_RISE, TAIL, WINDOW, Kind
from .. import registers
from ..core import Core, fires
from ..formats import View, delayed, held
from .formats import VERDICT, WAVES, setting
from .projection import Projection

_MEASURING_CLOCKS = 4


@dataclass(frozen=True)
class _Measures:
    stirs: View
    is_over: View
    is_reverse: View
    leaves_over: View
    step: View
    mode: View


class Judge(Core):
    """Gives a verdict for each sample: after 7 clocks, or 62 for one that ends a window."""

    def __init__(self) -> None:
        super().__init__(
            {
                "registers": In(registers.port),
                "waves": In(stream.Signature(WAVES)),
                "verdict": Out(stream.Signature(VERDICT)),
                "internal": Out(1),
                "trip": Out(1),
                "armed": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, out, taken = Module(), self.verdict, fires(self.waves)
        now = delayed(m, self.waves.payload, taken, reset_less=False)
        before = delayed(m, now, taken)
        projection = m.submodules.projection = Projection()
        registers.connect_registers(m, self.registers, projection)
        measures, measured = self._measure(m, now, before), delayed(m, taken, reset_less=False)
        m.d.comb += [projection.waves.eq(now), projection.store.eq(measured)]
        for _ in range(_MEASURING_CLOCKS):
            measured = delayed(m, measured, reset_less=False)

        unclipped_in = Signal(range(WINDOW + 1))
        with m.If(measured):
            m.d.sync += unclipped_in.eq(Mux(now.context.clipped, WINDOW, unclipped_in - unclipped_in.any()))
        is_armed = self._is_armed(m, measures.stirs, measured)
        kind = self._follow(m, measures, before.context, is_armed, measured, projection)

        is_busy, trips = Signal(), setting(m, self.registers, "trips")
        is_settled = delayed(m, measured, reset_less=False) & ~projection.start
        is_internal = projection.is_inside & projection.is_wave & (unclipped_in == 0)
        m.d.sync += is_busy.eq((is_busy | taken) & ~fires(out))
        m.d.sync += out.valid.eq((out.valid & ~out.ready) | is_settled | projection.done)
        with m.If(measured):
            m.d.sync += [self.armed.eq(is_armed), self.internal.eq(self.internal & ~is_armed)]
        shown: View = held(VERDICT, "shown")
        with m.If(is_settled):
            m.d.sync += shown.eq(kind)
        with m.If(projection.done):
            m.d.sync += [
                shown.kind.eq(Mux(is_internal, Kind.INTERNAL, Mux(projection.is_inside, Kind.DOUBTFUL, Kind.EXTERNAL))),
                *(shown[name].eq(getattr(projection, name)) for name in ("mode", "point", "first", "second")),
                self.internal.eq(is_internal),
            ]
        m.d.comb += [self.waves.ready.eq(~is_busy), self.trip.eq(self.internal & trips), out.payload.eq(shown)]
        m.d.comb += [out.payload[name].eq(getattr(self, name)) for name in ("armed", "internal", "trip")]
        return m

    def _measure(self, m: Module, now: View, before: View) -> _Measures:
        """These stand _MEASURING_CLOCKS after `now` changes."""

        def larger(first: View, second: View) -> tuple[View, View]:
            sizes = [delayed(m, abs(each)) for each in (first, second)]
            is_second = delayed(m, sizes[1] > sizes[0])
            return delayed(m, Mux(is_second, sizes[1], sizes[0])), is_second

        threshold = setting(m, self.registers, "threshold")
        arriving, leaving = (larger(each.mode_1, each.mode_2)[0] for each in (now.arriving, now.leaving))
        step, mode = larger(*(delayed(m, now.arriving[name] - before.arriving[name]) for name in ("mode_1", "mode_2")))
        stirs = delayed(m, (2 * arriving > threshold) | (2 * leaving > threshold))
        tests = (delayed(m, each) for each in (arriving > threshold, leaving > 2 * arriving, leaving > threshold))
        is_over, is_reverse, leaves_over = tests
        return _Measures(stirs, is_over, is_reverse, leaves_over, step, mode)

    def _is_armed(self, m: Module, stirs: View, measured: View) -> View:
        hold = setting(m, self.registers, "hold")
        quiet, has_stirred = Signal(len(hold)), Signal()
        is_armed = delayed(m, quiet >= Mux(has_stirred, hold, hold >> FIRST_HOLD_SHIFT), reset_less=False)
        with m.If(measured):
            m.d.sync += [quiet.eq(Mux(stirs, 0, quiet + ~is_armed)), has_stirred.eq(has_stirred | stirs)]
        return is_armed

    def _follow(
        self, m: Module, measures: _Measures, before: View, is_armed: View, measured: View, projection: Projection
    ) -> View:
        """Starts the projection at a window's end. Gives the kind of any disturbance that needs none."""
        following, was_reverse, kind = Signal(), Signal(), Signal(VERDICT["kind"].shape)
        age, since = Signal(range(LONGEST_RISE)), Signal(range(TAIL))
        steepest, was_over, synchronised = held(len(measures.step), "steepest"), Signal(), Signal()
        is_steeper, is_over = measures.step > steepest, was_over | measures.is_over
        m.d.sync += projection.start.eq(0)
        with m.If(measured):
            m.d.sync += [kind.eq(Kind.NONE), age.eq(age + 1), since.eq(since + 1), was_over.eq(is_over)]
            with m.If(~following | is_steeper):
                m.d.sync += [steepest.eq(measures.step), projection.mode.eq(measures.mode), since.eq(0)]
            with m.If(~following):
                m.d.sync += [age.eq(1), was_over.eq(measures.is_over), was_reverse.eq(measures.is_reverse)]
                m.d.sync += Cat(projection.point, synchronised).eq(Cat(before.point, before.synchronised))
                with m.If(is_armed & measures.stirs):
                    is_behind = measures.is_reverse & measures.leaves_over
                    m.d.sync += [following.eq(~is_behind), kind.eq(is_behind * Kind.REVERSE)]
            with m.Elif(was_reverse):
                with m.If(measures.leaves_over | (age == LONGEST_RISE - 1)):
                    m.d.sync += [following.eq(0), kind.eq(Mux(measures.leaves_over, Kind.REVERSE, Kind.WEAK))]
            with m.Elif((~is_steeper & (since == TAIL - 1)) | (age == LONGEST_RISE - 1)):
                m.d.sync += [
                    following.eq(0),
                    kind.eq(Mux(is_over, Kind.UNSYNCHRONISED, Kind.WEAK)),
                    projection.start.eq(is_over & synchronised),
                ]
        return kind
