"""The trip logic starts no trip while its guard blocks, and none before a zone's time."""

from functools import partial

import pytest
from amaranth import Mux, Signal

from mho.hw import register_map
from mho.hw.core import fires
from mho.hw.formats import GUARD
from mho.hw.trip import TripLogic
from mho.model.formats import TIMER_BITS
from support.formal.bench import Bench
from support.formal.checker import prove
from support.formal.designs import BUILDS
from support.formal.mutants import Mutant, each_mutant
from support.formal.streams import offer, write_in_reset

pytestmark = pytest.mark.slow

DEPTH = 14
"""More clocks than a sample takes from its last loop to its tick."""


def logic_bench(parameters):
    """Also gives the trip bits that have just risen, and whether the zones have counted the sample in hand."""
    logic = TripLogic(parameters)
    bench = Bench(logic, resets=7)
    write_in_reset(bench, logic.registers, [register_map.DELAYS[0], register_map.DELAYS[1]])
    offer(bench, logic.fast)
    bench.drive(logic.received, bench.past(bench.any(), fires(logic.decision) | bench.reset))
    # Few random guards would let a zone pick up.
    blocks = GUARD.const({"fuse_blown": 1, "loaded": 1, "closing": 1, "closed_onto_fault": 1}).as_bits()
    bench.usually(logic.guard.payload, ~blocks, 2)

    inner = bench.netlist["TripLogic.elaborate"]
    counting, tick, trip = inner.counting, inner.timers.tick, logic.decision.payload.trip
    counted, ticked = bench.since(counting, fires(logic.decision)), bench.since(tick, fires(logic.decision))
    bench.claim("each sample is counted once", ~counted, counting)
    bench.claim("each sample has one tick", counted & bench.past(counted) & ~ticked, tick)
    bench.claim("the decision follows the tick", (logic.decision.valid == ticked) & (counted | ~ticked))
    bench.claim("inputs wait for the decision", ~counted & ~counting, fires(logic.guard) | fires(logic.inside))
    bench.claim("the fast verdict waits", logic.fast.valid, counting)
    return logic, bench, trip & ~bench.past(trip), counted


def guarded(parameters):
    logic, bench, rises, _ = logic_bench(parameters)
    guard = Signal(GUARD)
    with bench.m.If(fires(logic.guard)):
        bench.m.d.sync += guard.eq(logic.guard.payload)
    blocks = {"not measuring": ~guard.measuring, "a blown fuse": guard.fuse_blown, "load": guard.loaded}
    for name, block in blocks.items():
        bench.claim(f"no trip with {name}", rises == 0, block & ~guard.closed_onto_fault)
        bench.claim("only zone 1 is excepted", rises[1:] == 0, block)
    bench.cover("a trip", rises.any() & ~guard.closed_onto_fault)
    bench.cover("a blocked relay trips when closed onto a fault", rises.any() & guard.fuse_blown)
    return bench


def timed(parameters):
    logic, bench, rises, counted = logic_bench(parameters)
    bus, status = logic.registers, logic.status.payload
    stored = {each.self.address: each.value for each in bench.netlist.calls("Register.storage")}
    for zone, inner in enumerate(bench.netlist.calls("TripLogic._count")):
        address, pickup = register_map.DELAYS[zone].address, logic.decision.payload.pickup[zone]
        delay, run = bench.past(bus.data, bus.write & (bus.address == address)), Signal(TIMER_BITS + 1)
        with bench.m.If(fires(logic.decision)):
            bench.m.d.sync += run.eq(Mux(pickup, run + ~run.all(), 0))
        is_instant = status.pilot_trip | ((status.closing_trip | status.fast_trip) & (zone == 0))
        bench.invariant("no zone trips early", pickup & (run >= delay), rises[zone] & ~is_instant, depth=DEPTH)

        bench.invariant("the delay is the one written", stored[address] == delay)
        bench.invariant("the run follows", run.any() == pickup, ~counted)
        earlier = Mux(counted, run, run - 1)
        bench.invariant("the count follows", inner.elapsed == Mux(earlier < delay, earlier, delay), counted | pickup)
        if zone == 1:
            bench.cover("zone 2 trips after two samples", rises[zone] & (delay == 2) & (run == 2))
    return bench


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize("bench", [guarded, timed])
def test_the_trip_logic(bench, build, tmp_path):
    prove(bench(BUILDS[build]), tmp_path)


@each_mutant(
    (guarded, Mutant("no trip with a blown fuse", "trip._allowed", " | guard.fuse_blown", "")),
    (
        guarded,
        Mutant("no trip with not measuring", "trip.TripLogic.elaborate", "guard.fresh & allowed[0]", "guard.fresh"),
    ),
    (timed, Mutant("no zone trips early", "trip.TripLogic._count", "elapsed.eq(0)", "elapsed.eq(1)")),
)
def test_broken_trip_logic_is_caught(bench, mutant, monkeypatch, tmp_path):
    assert mutant.is_caught(partial(bench, BUILDS["default"]), monkeypatch, tmp_path)
