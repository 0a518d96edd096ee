"""Whatever its cores decide, a relay that is stopped, blocked or unhealthy does not trip."""

import pytest
from amaranth import Cat

from mho.hw.device import Device
from mho.hw.formats import STATUS
from mho.hw.peripheral import Peripheral
from mho.hw.register_map import COMMAND, CONTROL
from mho.hw.relay import Relay
from support.formal.bench import Bench
from support.formal.checker import prove
from support.formal.designs import BUILDS, abstract_store
from support.formal.mutants import Mutant, each_mutant

pytestmark = pytest.mark.slow


def relay():
    """With the real trip logic, behind cores that say anything."""
    relay = Relay(BUILDS["full"])
    bench, bus = Bench(relay), relay.registers
    bench.netlist.remove(*(name for name in relay.cores if name != "logic"))
    bench.usually(bus.write, 0, 5)
    bench.usually(bus.address, CONTROL.address, 3)
    # The cores' reset is synchronous, so the pins fall a clock after `enabled` does.
    pins = Cat(relay.trip, relay.status.poles, relay.status.send)
    bench.claim("no trip while stopped", pins == 0, ~bench.past(relay.enabled))
    stops = bus.write & ((bus.address != CONTROL.address) | ~bus.data[0])
    bench.claim("any other write stops it", ~relay.enabled, bench.past(stops))
    bench.cover("a trip", relay.trip.any())
    return bench


def peripheral():
    relay = Relay(BUILDS["full"])
    peripheral = Peripheral(relay, checked=True)
    bench, store = Bench(peripheral), peripheral.store
    abstract_store(bench)
    bench.netlist.remove(*(f"instrument.{name}" for name in relay.cores))
    bench.netlist.loose.update([store.fetch, store.fetch_address])
    bench.usually(peripheral.block, 0, 5)
    bench.usually(peripheral.host.address, COMMAND.address, 1)

    is_quiet, writes = Cat(peripheral.trip, peripheral.status, peripheral.healthy) == 0, store.registers.write
    changed = (bench.netlist["Peripheral.elaborate"].audit.failed | store.decayed) & store.loaded
    is_corrupted = bench.since(changed, writes)
    bench.claim("no trip while blocked", is_quiet, peripheral.block)
    bench.claim("no trip until it starts afresh", is_quiet, bench.since(peripheral.block, ~relay.enabled))
    bench.claim("no trip without settings", is_quiet, ~store.loaded | ~bench.since(writes))
    bench.claim("no trip once corrupted", is_quiet, is_corrupted)
    bench.cover("a trip after new settings mend it", peripheral.trip.any() & bench.since(is_corrupted))
    return bench


def device():
    device = Device(BUILDS["full"])
    bench, converter = Bench(device), device.converter
    abstract_store(bench, "peripheral.")
    bench.netlist.remove("link", "recorder", "converter", "decimator")
    bench.netlist.remove(*(f"peripheral.instrument.{name}" for name in device.relay.cores))
    for fault in (converter.silent, converter.stuck, device.decimator.valid):
        bench.usually(fault, 0, 7)
    bench.usually(device.relay.logic.status.payload, STATUS.const({"poles": 7, "send": 1}), 6)
    bench.usually(device.link.host.address, COMMAND.address, 1)
    bench.usually(device.link.host.request, 0, 4)

    inner, pins = bench.netlist["Device.elaborate"], Cat(device.trip, device.tripped, device.poles, device.send)
    bench.claim("no trip unless healthy", pins == 0, ~device.healthy)
    bench.claim("healthy only if the peripheral is", bench.past(device.peripheral.healthy), device.healthy)
    bench.claim("unhealthy while a host feeds it", ~device.healthy, bench.past(inner.host_fed))
    fault = converter.silent | converter.stuck | inner.overrun
    bench.claim("unhealthy after a fault", ~device.healthy, bench.past(bench.past(fault)))
    bench.cover("every pin is high", pins.all())
    return bench


@pytest.mark.parametrize("bench", [relay, peripheral, device])
def test_no_trip_while_blocked(bench, tmp_path):
    prove(bench(), tmp_path)


PERIPHERAL, DEVICE = "peripheral.Peripheral.elaborate", "device.Device.elaborate"


@each_mutant(
    (relay, Mutant("no trip while stopped", "pipeline.Pipeline.elaborate", "(~self.enabled)(", "(self.halt)(")),
    (peripheral, Mutant("no trip while blocked", PERIPHERAL, "may_run & ~self.block", "may_run")),
    (peripheral, Mutant("no trip until it starts afresh", PERIPHERAL, " | (stopping & instrument.enabled)", "")),
    (peripheral, Mutant("no trip without settings", PERIPHERAL, "may_run = store.loaded & ", "may_run = ")),
    (peripheral, Mutant("no trip once corrupted", PERIPHERAL, "(corrupted | audit.failed", "(audit.failed")),
    (device, Mutant("no trip unless healthy", DEVICE, "Mux(protects,", 'Mux(protects | (name == "send"),')),
    (device, Mutant("unhealthy while a host feeds it", DEVICE, "peripheral.healthy & ~host_fed", "peripheral.healthy")),
    (
        device,
        Mutant(
            "unhealthy after a fault",
            "device.Device._convert",
            "converter.stuck | converter.garbled",
            "converter.garbled",
        ),
    ),
)
def test_a_broken_block_is_caught(bench, mutant, monkeypatch, tmp_path):
    assert mutant.is_caught(bench, monkeypatch, tmp_path)
