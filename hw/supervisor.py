"""The supervisor core."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ..model.formats import Parameters
from . import registers
from .core import Core
from .formats import GUARD, SELECTION, View
from .timers import Timers, after

_SETTLING_CLOCKS = 4


class Supervisor(Core):
    """Follows the selector's findings over time: a blown fuse, a line being closed, an open pole. No multipliers."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__(
            {
                "registers": In(registers.port),
                "selection": In(stream.Signature(SELECTION)),
                "guard": Out(stream.Signature(GUARD)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        timers, found, guard = Timers(m), self.selection.payload, self.guard.payload
        setting = registers.LogicSettings(m, self.registers, self._parameters)
        begins = Signal()
        settled = after(m, begins, _SETTLING_CLOCKS)
        with m.FSM():
            with m.State("wait"):
                with m.If(self.selection.valid):
                    m.d.comb += begins.eq(1)
                    m.next = "settle"
            with m.State("settle"):
                with m.If(settled):
                    m.next = "deliver"
            with m.State("deliver"):
                m.d.comb += [self.guard.valid.eq(1), self.selection.ready.eq(self.guard.ready)]
                with m.If(self.guard.ready):
                    m.d.comb += timers.tick.eq(1)
                    m.next = "wait"

        measuring, closing, opened = ~found.filling, Const(0), Const(0, 3)
        disturbed = measuring & (found.changed | found.unbalanced)
        calm = timers.on_delay(timers.staged(found.healthy & ~found.sagging & measuring & ~disturbed), setting["cycle"])
        line_dead = timers.staged(measuring & found.dead & ~found.carrying.any())
        if setting.built("loss_of_potential"):
            blown = _fuse_blown(timers, found, disturbed, calm, line_dead, setting["cycle"])
            m.d.comb += guard.fuse_blown.eq(setting.on("loss_of_potential") & blown)
        if setting.built("switch_onto_fault"):
            closing = timers.off_delay(line_dead & ~found.flowing, setting["closing_window"])
            closing = timers.staged(setting.on("switch_onto_fault") & closing)
        if setting.built("fast_zone"):
            m.d.comb += guard.fresh.eq(setting.on("fast_zone") & timers.off_delay(calm, setting["cycle"]))
        if setting.built("cvt_security"):
            overdue = ~disturbed | timers.on_delay(disturbed, setting["cvt_window"])
            m.d.comb += guard.overdue.eq(setting.on("cvt_security") & overdue)
        if setting.built("single_pole"):
            opened = _open_poles(timers, found.carrying & measuring.replicate(3), found.lopsided, setting["cycle"])
            opened = timers.staged(opened & setting.on("single_pole").replicate(3))
        is_open = opened.any()
        m.d.comb += [
            guard.selected.eq(Mux(is_open, with_pairs(found.carrying & ~opened), found.selected)),
            guard.steady.eq(found.steady),
            guard.carrying.eq(found.carrying),
            guard.polarised.eq(found.polarised),
            guard.measuring.eq(measuring),
            guard.unbalanced.eq(found.unbalanced & ~is_open),
            guard.closing.eq(closing),
            guard.open_poles.eq(opened),
            guard.closed_onto_fault.eq(closing & found.overcurrent & ~found.healthy),
            guard.weak.eq(setting.on("cvt_security") & ~found.strong),
            guard.faint.eq(setting.on("cvt_security") & ~found.strong & (found.dead | ~found.fair)),
            guard.backward.eq(setting.on("cvt_security") & found.backward),
            guard.forward.eq(setting.on("negative_sequence") & found.forward & ~is_open),
            guard.reverse.eq(setting.on("negative_sequence") & found.reverse & ~is_open),
            guard.loaded.eq(setting.on("load_encroachment") & found.loaded),
        ]
        return m


def with_pairs(phases: View) -> View:
    return Cat(phases, phases & phases.rotate_right(1))


def _fuse_blown(timers: Timers, found: View, disturbed: View, calm: View, line_dead: View, cycle: View) -> View:
    suspect = timers.staged(
        ~found.filling & (found.skewed | found.sagging) & ~timers.latch(disturbed, calm) & ~line_dead
    )
    return timers.staged(suspect | timers.latch(timers.on_delay(suspect, cycle), calm | line_dead))


def _open_poles(timers: Timers, carrying: View, lopsided: View, cycle: View) -> View:
    nothing_flows = ~carrying.any()
    was_whole = timers.latch(carrying.all(), nothing_flows)
    alone = timers.staged(
        (was_whole & ~lopsided).replicate(3) & ~carrying & carrying.rotate_left(1) & carrying.rotate_left(2)
    )
    closed = timers.staged(timers.on_delay(carrying, cycle) | nothing_flows.replicate(3))
    return timers.latch(timers.on_delay(alone, cycle[1:]), closed)
