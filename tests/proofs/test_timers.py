"""Each kind of timer against a reference that counts samples in a wider word."""

import pytest
from amaranth import Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from mho.hw.core import Core
from mho.hw.timers import Timers
from mho.model.formats import TIMER_BITS
from support.formal.bench import Bench
from support.formal.checker import prove
from support.formal.mutants import Mutant, each_mutant

pytestmark = pytest.mark.slow


class Timer(Core):
    """Gives one timer ports."""

    def __init__(self, build):
        self._build = build
        super().__init__({"tick": In(1), "flag": In(1), "within": In(1), "samples": In(TIMER_BITS), "out": Out(1)})

    def elaborate(self, platform):
        m = Module()
        timers = Timers(m)
        m.d.comb += [timers.tick.eq(self.tick), self.out.eq(self._build(timers, self))]
        return m


def timer_bench(build):
    """Ticks are a clock or more apart, and the time changes only in a reset."""
    timer = Timer(build)
    bench = Bench(timer, resets=6)
    bench.drive(timer.tick, bench.any() & bench.past(~timer.tick & ~bench.reset))
    bench.drive(timer.samples, bench.past(Mux(bench.seldom(2), bench.any(TIMER_BITS), bench.any(2)), bench.reset))
    return timer, bench


def run_of(bench, timer, flag):
    """On how many samples in a row, before this one, the flag was high."""
    run = Signal(TIMER_BITS + 1)
    with bench.m.If(timer.tick):
        bench.m.d.sync += run.eq(Mux(flag, run + ~run.all(), 0))
    bench.invariant(
        "the count follows", bench.netlist["Timers._on_delay"].count == Mux(run < timer.samples, run, timer.samples)
    )
    return run


def claim_output(bench, timer, expected, *, expires_to):
    is_early = (timer.out == expires_to) & (expected != expires_to)
    bench.invariant("not early", ~is_early, timer.tick)
    bench.invariant("not late", is_early | (timer.out == expected), timer.tick)
    changes = (timer.out == expires_to) & (bench.past(timer.out, timer.tick) != expires_to)
    bench.cover("it runs out after three samples", timer.tick & changes & (timer.samples == 3))
    return bench


def on_delay():
    timer, bench = timer_bench(lambda timers, port: timers.on_delay(port.flag, port.samples))
    return claim_output(bench, timer, timer.flag & (run_of(bench, timer, timer.flag) >= timer.samples), expires_to=1)


def off_delay():
    timer, bench = timer_bench(lambda timers, port: timers.off_delay(port.flag, port.samples))
    quiet, has_risen = run_of(bench, timer, ~timer.flag), bench.since(timer.tick & timer.flag)
    bench.invariant("the latch follows", bench.netlist["Timers.latch"].state == (has_risen & (quiet <= timer.samples)))
    return claim_output(bench, timer, timer.flag | (has_risen & (quiet < timer.samples)), expires_to=0)


def weighed():
    timer, bench = timer_bench(lambda timers, port: timers.weighed(port.flag, port.within, [port.samples])[0])
    lead, has_led = Signal(TIMER_BITS + 1), Signal()
    expected = timer.within & (has_led | (lead >= timer.samples))
    with bench.m.If(timer.tick):
        moved = Mux(timer.flag, lead + ~lead.all(), Mux(lead > 2, lead - 2, 0))
        bench.m.d.sync += [lead.eq(Mux(timer.within, moved, 0)), has_led.eq(expected)]
    bench.invariant("the latch follows", bench.netlist["Timers.latch"].state == has_led)
    bench.invariant(
        "the lead follows", (bench.netlist["Timers.weighed"].lead == lead) & (lead <= timer.samples), ~has_led
    )
    return claim_output(bench, timer, expected, expires_to=1)


@pytest.mark.parametrize("bench", [on_delay, off_delay, weighed])
def test_a_timer_runs_out_on_the_very_sample(bench, tmp_path):
    prove(bench(), tmp_path)


@each_mutant(
    (on_delay, Mutant("not early", "timers.Timers._on_delay", "count == samples", "count + 1 >= samples")),
    (on_delay, Mutant("not late", "timers.Timers._on_delay", "count == samples", "count > samples")),
    (off_delay, Mutant("not early", "timers.Timers._on_delay", "count.eq(0)", "count.eq(count)")),
    (weighed, Mutant("not early", "timers.Timers.weighed", "Mux(evidence, 1, -2)", "Mux(evidence, 1, -1)")),
)
def test_a_broken_timer_is_caught(bench, mutant, monkeypatch, tmp_path):
    assert mutant.is_caught(bench, monkeypatch, tmp_path)
