"""A peripheral never works on half its settings, and never takes back a result that it has offered."""

from functools import partial

import pytest
from amaranth import Value

from mho.hw.core import fires
from mho.hw.peripheral import Peripheral
from mho.hw.register_map import COMMAND
from mho.hw.relay import Relay
from support.formal.bench import Bench
from support.formal.checker import prove
from support.formal.designs import BUILDS, abstract_store, rates
from support.formal.mutants import Mutant, each_mutant
from support.formal.streams import claim_handshake

pytestmark = pytest.mark.slow


def peripheral_bench(parameters, *, checked):
    """The trip logic, the divider and any adapter are the real ones. The other cores only keep to their rates."""
    relay = Relay(parameters)
    peripheral = Peripheral(relay, checked=checked)
    bench, store = Bench(peripheral, resets=12), peripheral.store
    netlist = bench.netlist
    abstract_store(bench)
    netlist.remove(*(f"instrument.{name}" for name in relay.cores if name not in ("logic", "divider", "adapter")))
    for name, core_rates in rates(parameters).items():
        core = relay.cores[name]
        for rate in core_rates:
            bench.drive(getattr(core, rate.result).valid, bench.any() & rate.is_owed(bench, core, ~relay.enabled))
    divider = netlist["Divider.elaborate"]
    # These only decide how long a core takes.
    for word in (divider.voltage, divider.current, *(each.places for each in netlist.calls("Adapter._gather"))):
        netlist.cut(Value.cast(word))
    netlist.loose.update([store.fetch, store.fetch_address])
    bench.usually(peripheral.block, 0, 6)
    bench.usually(peripheral.samples.valid, 0, 4)
    bench.usually(peripheral.impedance.ready, 0, 3)
    bench.usually(peripheral.host.address, COMMAND.address, 1)
    bench.usually(peripheral.host.request, 0, 7)

    writes = store.registers.write
    in_part = writes | (bench.since(writes, store.loaded, reset_less=True) & ~store.loaded)
    bench.claim("stopped during a copy", ~relay.enabled, in_part)
    bench.claim("no sample during a copy", ~relay.samples.valid & ~relay.fir.samples.valid, in_part)
    bench.claim("applies only when idle", ~store.busy, store.apply)
    bench.cover("a copy after a sample", writes & bench.since(fires(relay.samples)))

    for name in relay.outputs:
        claim_handshake(bench, name, getattr(peripheral, name))
    decision = peripheral.decision
    pulses = netlist["TripLogic.elaborate"]
    bench.claim("the logic rests while it offers", ~pulses.counting & ~pulses.timers.tick, decision.valid)
    bench.claim("only a running relay offers", relay.enabled, decision.valid | peripheral.impedance.valid)
    bench.counts_far = True
    return bench


@pytest.mark.parametrize(("build", "checked"), [("default", True), ("full", False)])
def test_a_peripheral_applies_settings_between_samples(build, checked, tmp_path):
    prove(peripheral_bench(BUILDS[build], checked=checked), tmp_path)


bench = partial(peripheral_bench, BUILDS["default"], checked=True)
PERIPHERAL = "peripheral.Peripheral.elaborate"


@each_mutant(
    (bench, Mutant("stopped during a copy", PERIPHERAL, "may_copy.eq(~in_flight)", "may_copy.eq(1)")),
    (bench, Mutant("no sample during a copy", PERIPHERAL, "self.samples.valid & self.accepting", "self.samples.valid")),
    (bench, Mutant("decision stays valid", PERIPHERAL, "halt.eq(~may_run & ~in_flight)", "halt.eq(~may_run)")),
    (
        bench,
        Mutant("impedance stays valid", "peripheral.Peripheral._in_flight", "owed.eq(loops)", "owed.eq(loops - 1)"),
    ),
)
def test_a_broken_peripheral_is_caught(bench, mutant, monkeypatch, tmp_path):
    assert mutant.is_caught(bench, monkeypatch, tmp_path)
