"""The link at its pins. The frames are built here from docs/hardware.md, with the standard library's CRC."""

import binascii
import struct

import numpy as np
import pytest
from amaranth.sim import Simulator

from mho.hw import Meter, Relay, link, register_map, register_writes
from mho.model.ancillary.names import FINDINGS, READINGS
from mho.model.design import design_fir, design_relay
from mho.model.formats import Parameters
from mho.model.meter import meter_fixed
from mho.model.relay import relay_fixed
from mho.model.settings import MeterSettings
from mho.sim.replaying import prepare
from support import cases
from support.banks import Threshold
from support.streams import payloads

CLOCKS_PER_BIT = 5
ENABLED, DAMAGED, MEASURED, TRIPPED = 1, 2, 4, 8
SETTINGS = cases.settings(sampling={"samples_per_cycle": 4}, zone=cases.TABLES["zone"][:1])
STOP, START = (0, 0), (0, 1)


def sealed(content):
    return content + struct.pack(">H", binascii.crc_hqx(content, 0xFFFF))


def write(address, word):
    return sealed(struct.pack("<BHH8x", 0x10, address, word))


def sample(counts, loop=0):
    return sealed(struct.pack("<B6h", 0x20 | loop, *counts, *[0] * (6 - len(counts))))


def reading(number):
    return sealed(struct.pack("<BB11x", 0x40, number))


def exchange(instrument, requests, watcher=None):
    """Sends requests with no pause between them; a number is a pause in bits. Returns each reply and the trip pins.

    The pin for any trip is bit 8.
    """
    design, received, pins = link.Link(instrument, CLOCKS_PER_BIT), bytearray(), []

    async def host(context):
        for request in [*requests, 250]:
            if isinstance(request, int):
                await context.tick().repeat(request * CLOCKS_PER_BIT)
                continue
            for byte in request:
                for bit in (0, *(byte >> place & 1 for place in range(8)), 1):
                    context.set(design.rx, bit)
                    await context.tick().repeat(CLOCKS_PER_BIT)

    async def listener(context):
        while True:
            await context.negedge(design.tx)
            await context.tick().repeat(CLOCKS_PER_BIT // 2)
            byte = 0
            for place in range(9):
                await context.tick().repeat(CLOCKS_PER_BIT)
                byte |= context.get(design.tx) << place
            if len(received) % 12 == 2:
                pins.append(context.get(design.trip) | context.get(design.tripped) << 8)
            received.append(byte - 0x100)

    simulator = Simulator(design)
    simulator.add_clock(1e-6)
    simulator.add_testbench(host)
    simulator.add_testbench(listener, background=True)
    if watcher:
        simulator.add_testbench(watcher, background=True)
    simulator.run()
    replies = [bytes(received[start : start + 12]) for start in range(0, len(received), 12)]
    assert all(reply == sealed(reply[:10]) for reply in replies)
    return [(*reply[:3], int.from_bytes(reply[3:10], "little")) for reply in replies], pins


def test_a_fault_comes_in_on_the_uart_and_the_trip_pin_rises_when_the_model_says():
    counts = prepare(cases.fault_record(SETTINGS, "AG", 0.3), SETTINGS).counts[0][5:23, :6]
    stages = relay_fixed(counts, design_relay(SETTINGS).quantise(Parameters()), Parameters())
    relay, writes = Relay(), [each for each in register_writes(SETTINGS) if each[1]]  # zeros are there from the start
    # The pauses stand in for the real link's 24 or more clocks per bit.
    samples = [part for index, row in enumerate(counts) for part in (sample(row, index % 6), 120)]
    replies, pins = exchange(relay, [*(write(*each) for each in writes), *samples, write(0x0040, 1)])

    assert [reply[0] for reply in replies[: len(writes)]] == [0] * (len(writes) - 1) + [ENABLED]
    trips, impedances = stages["decision"]["trip"][:, 0].tolist(), payloads(relay.impedance, stages["impedance"])
    assert trips[0] == 0 and trips[-1] == 1
    assert pins[len(writes) : -1] == [0x101 * each for each in trips]
    assert replies[len(writes) : -1] == [
        (ENABLED | MEASURED, stages["decision"]["pickup"][index, 0], trips[index], impedances[6 * index + index % 6])
        for index in range(len(counts))
    ]
    assert replies[-1][:3] == (0, 0, 0) and pins[-1] == 0, "changing a setting stops the relay"


def test_the_inputs_that_a_sample_has_no_room_for_and_the_status():
    relay, seen = Relay(Parameters(elements={"mutual", "teleprotection"}, max_taps=4, comparators=2)), []
    extras = sealed(struct.pack("<BhB9x", 0x30, -1234, 1))

    async def watch(context):
        await context.posedge(relay.samples.valid)
        seen.append((context.get(relay.parallel), context.get(relay.received)))

    replies, _ = exchange(relay, [write(*START), extras, sample([0] * 6), 200, extras], watch)
    assert seen == [(-1234, 1)] and [reply[0] for reply in replies] == [ENABLED, ENABLED, ENABLED | MEASURED, ENABLED]
    assert replies[2][3] == 1 << 42, "an impedance with no current"
    assert replies[3][3] % (1 << len(relay.status.as_value())) == 0


def test_nine_channels_come_in_two_frames_and_a_banks_results_go_out_one_by_one():
    volts, amps = [1, -2, 300], [-4, 5, -6, 7, -8, 9]
    extras, load = sealed(struct.pack("<B3h6x", 0x30, *volts)), [write(Threshold.ADDRESS, 10), write(*START)]
    asked = [reading(0), extras, sample(amps), *map(reading, (1, 2, 3, 8, 255)), sample([0] * 5 + [10]), reading(9)]
    replies, pins = exchange(Threshold(), [*load, *asked, write(*STOP), reading(0)])
    whole, words = ENABLED | MEASURED, [each % 2**32 for each in (-2, 300, -4, 9)]
    assert [reply[0] for reply in replies[2:]] == [*[ENABLED] * 3, *[whole] * 5, ENABLED, whole | TRIPPED, 0, 0]
    assert [reply[3] for reply in replies[5:10] + replies[11:12]] == [*words, 0, 1]
    assert pins[9] == 0 and pins[11:] == [0x100, 0, 0]


@pytest.mark.slow
def test_an_overcurrent_stage_raises_the_trip_pin_and_a_sample_that_comes_too_soon_stops_the_relay():
    """With no taps the current reads as zero, which is over a negative pickup. A sample takes some 700 bits' time."""
    relay = Relay(Parameters(elements={"overcurrent"}, max_taps=4, comparators=2))
    pickup = register_map.OVERCURRENT.base + list(register_map.OVERCURRENT.names).index("stage_2_pickup_low")
    on = write(register_map.ELEMENTS.address, register_map.element_bits(["overcurrent"]))
    load = [write(pickup, 0xFFFB), write(pickup + 1, 0xFFFF), on, write(*START)]
    asked = [sample([0] * 6), 180, reading(255), 400, reading(len(READINGS)), sample([0] * 6), 200, sample([0] * 6)]
    replies, pins = exchange(relay, [*load, *asked, 200, reading(255)])
    assert [reply[0] for reply in replies[4:7]] == [ENABLED | MEASURED, ENABLED, ENABLED | MEASURED | TRIPPED]
    assert {"trip", "overcurrent_2_trip"} <= {name for bit, name in enumerate(FINDINGS) if replies[6][3] >> bit & 1}
    assert (pins[4:7], replies[6][2]) == ([0, 0, 0x100], 0)
    assert (replies[-1][0], pins[-1]) == (DAMAGED, 0)


def test_the_meter_answers_samples_sent_back_to_back():
    settings = MeterSettings(system=SETTINGS.system, sampling=SETTINGS.sampling)
    counts, meter = np.random.default_rng(0).integers(-30000, 30000, (12, 2)), Meter()
    replies, _ = exchange(
        meter, [*(write(*each) for each in register_writes(settings, core="fir")), *map(sample, counts)]
    )
    expected = meter_fixed(counts, design_fir(settings).quantise(Parameters()), Parameters())["impedance"]
    assert [reply[3] for reply in replies[-12:]] == payloads(meter.impedance, expected)


@pytest.mark.parametrize(
    "damage",
    [[bytes([sample([1, 2])[0], 0xFF]) + sample([1, 2])[2:]], [sealed(b"\x70" + bytes(12))], [sample([1, 2])[:6], 80]],
    ids=["wrong byte", "unknown kind", "partial"],
)
def test_damage_stops_the_instrument_until_a_new_load(damage, monkeypatch):
    monkeypatch.setattr(link, "SILENCE_BITS", 64)
    requests = [write(*START), *damage, 100, write(*START), sample([1, 2]), write(*STOP), write(*START)]
    replies, _ = exchange(Meter(), requests)
    assert [reply[0] for reply in replies] == [ENABLED, DAMAGED, DAMAGED, DAMAGED, 0, ENABLED]
