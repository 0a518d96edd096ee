"""Every output stream keeps `valid` high and its payload still until it is taken."""

from dataclasses import replace
from functools import partial

import pytest
from amaranth import Cat

from mho.hw.meter import phasor_core
from mho.hw.register_map import ELEMENTS
from mho.hw.relay import Relay
from support.formal.bench import Bench
from support.formal.checker import prove
from support.formal.designs import BUILDS, rates
from support.formal.mutants import Mutant, each_mutant
from support.formal.streams import claim_handshake, offer, write_in_reset

pytestmark = pytest.mark.slow


def core_bench(name, outputs, parameters, depth=2):
    """`depth` must span the pipeline behind a payload. A core's further claims say that this is at rest."""
    core = Relay(parameters).cores[name]
    bench = Bench(core, resets=12)
    for output in outputs:
        claim_handshake(bench, output, getattr(core, output), depth)
    for rate in rates(parameters).get(name, ()):
        bench.claim(f"{rate.result} is owed", rate.is_owed(bench, core), getattr(core, rate.result).valid)
    return core, bench


def meter_core(name, parameters):
    core = phasor_core(name, parameters)
    bench = Bench(core)
    claim_handshake(bench, "phasors", core.phasors)
    return bench


def walsh(parameters):
    return meter_core("walsh", parameters)


def recursive_dft(parameters):
    return meter_core("recursive", parameters)


def fir(parameters):
    return core_bench("fir", ["phasors"], parameters)[1]


def former(parameters):
    outputs = ["sequence", "loops", "measured", *["currents"] * ("adaptive" in parameters.elements)]
    core, bench = core_bench("former", outputs, parameters)
    offers = Cat(getattr(core, name).valid for name in outputs).any()
    bench.claim("it loads with nothing on offer", ~offers, bench.netlist.is_in("load"))
    bench.counts_far = True
    return bench


def comparator(parameters):
    return core_bench("comparator", ["inside"], parameters)[1]


def lanes(parameters):
    parameters = replace(parameters, lanes=3)
    core = Relay(parameters).comparator
    bench = Bench(core)
    claim_handshake(bench, "inside", core.inside)
    return bench


def divider(parameters):
    return core_bench("divider", ["impedance"], parameters)[1]


def selector(parameters):
    core, bench = core_bench("selector", ["selection", "steering"], parameters, depth=4)
    idle = ~bench.netlist["Mac.elaborate"].self.done
    bench.claim("its sums are over", idle & bench.past(idle), core.selection.valid | core.steering.valid)
    return bench


def supervisor(parameters):
    core, bench = core_bench("supervisor", ["guard"], parameters, depth=8)
    offer(bench, core.selection)
    write_in_reset(bench, core.registers, [ELEMENTS])
    tick = bench.netlist["Supervisor.elaborate"].timers.tick
    bench.claim("it has settled", bench.throughout(core.selection.valid & ~tick & ~bench.reset, 5), core.guard.valid)
    bench.claim("it ticks as the guard is taken", core.guard.valid & core.guard.ready, tick)
    return bench


def logic(parameters):
    core, bench = core_bench("logic", ["decision", "status"], parameters)
    offers, pickup = core.decision.valid | core.status.valid, core.decision.payload.pickup
    bench.claim("no tick while it offers", ~bench.netlist["TripLogic.elaborate"].timers.tick, offers)
    bench.claim("no count while it offers", pickup == bench.past(pickup), offers & bench.past(offers))
    return bench


def fast(parameters):
    core, bench = core_bench("fast", ["operates"], parameters, depth=4)
    write_in_reset(bench, core.registers)
    bench.usually(core.operates.ready, 0, 4)
    bench.netlist.cut(bench.netlist["FastZone.elaborate"].filled)
    bench.claim("every loop is judged", ~bench.netlist["FastZone._judge"].ready, core.operates.valid)
    bench.counts_far = True
    bench.claim(
        "it has settled",
        bench.throughout(~bench.netlist["FastZone.elaborate"].ends & ~bench.reset, 2),
        core.operates.valid,
    )
    return bench


def adapter(parameters):
    core, bench = core_bench("adapter", ["impedance", "adaptation"], parameters, depth=12)
    offer(bench, core.quotients)
    write_in_reset(bench, core.registers)
    inner, done = bench.netlist["Adapter.elaborate"], bench.netlist["Mac.elaborate"].self.done
    at_rest = bench.netlist.is_in("busy") & ~done
    bench.claim("it has settled", at_rest & bench.throughout(at_rest & ~bench.reset, 8), core.adaptation.valid)
    bench.claim("it has updated", ~inner.updating & bench.throughout(~inner.updating, 4), core.adaptation.valid)
    return bench


@pytest.mark.parametrize(
    ("bench", "build"),
    [
        *((bench, build) for bench in (fir, former, comparator, selector, supervisor, logic) for build in BUILDS),
        (walsh, "default"),
        (recursive_dft, "default"),
        (lanes, "default"),
        (divider, "default"),
        (fast, "default"),
        (adapter, "full"),
    ],
)
def test_a_core_obeys_the_handshake(bench, build, tmp_path):
    prove(bench(BUILDS[build]), tmp_path)


TRIP, FORMER, DELIVER = "trip.TripLogic._sequence", "loops.LoopFormer.elaborate", "phasor_core.PhasorCore.deliver"
SELECTOR, ADAPTER = "selector.Selector.elaborate", "adapter.Adapter.elaborate"


@each_mutant(
    (fir, Mutant("phasors stays valid", "fir.Fir.elaborate", "has_room(self.phasors)", "Const(1)")),
    (walsh, Mutant("phasors stays valid", "walsh.Walsh.elaborate", "has_room(self.phasors)", "self.samples.valid")),
    (
        recursive_dft,
        Mutant(
            "phasors stays valid",
            "recursive_dft.RecursiveDft.elaborate",
            "has_room(self.phasors)",
            "self.samples.valid",
        ),
    ),
    (fir, Mutant("phasors is owed", DELIVER, "done & imaginary", "done")),
    (former, Mutant("measured stands still", FORMER, "for out in outputs.values()", "for out in [self.loops]")),
    (former, Mutant("measured is owed", FORMER, "mac.done & (step.route == to)", "mac.done")),
    (comparator, Mutant("inside is owed", "comparator.Comparator._collect", "m.If(tag.final)", "m.If(1)")),
    (
        comparator,
        Mutant("inside stays valid", "comparator.Comparator.elaborate", "has_room(self.inside)", "self.loops.valid"),
    ),
    (
        lanes,
        Mutant(
            "inside stands still",
            "comparator_lanes.ComparatorLanes.elaborate",
            "fires(self.inside)",
            "self.inside.valid",
        ),
    ),
    (divider, Mutant("impedance stays valid", "divider.Divider.elaborate", "m.If(self.impedance.ready)", "m.If(1)")),
    (selector, Mutant("selection stands still", SELECTOR, 'm.next = "select"', 'm.next = "deliver"')),
    (selector, Mutant("steering stays valid", SELECTOR, "m.If(self.steering.ready)", "m.If(self.selection.ready)")),
    (
        supervisor,
        Mutant("guard stands still", "supervisor.Supervisor.elaborate", "begins, _SETTLING_CLOCKS", "begins, 1"),
    ),
    (logic, Mutant("decision stays valid", TRIP, "getattr(self, state).ready", "self.status.ready")),
    (fast, Mutant("operates stands still", "fast_zone.FastZone.elaborate", "m.If(judged)", "m.If(1)")),
    (adapter, Mutant("adaptation stands still", ADAPTER, "updating, _PAUSE_CLOCKS", "updating, 0")),
)
def test_a_broken_handshake_is_caught(bench, mutant, monkeypatch, tmp_path):
    assert mutant.is_caught(partial(bench, BUILDS["full"]), monkeypatch, tmp_path)
