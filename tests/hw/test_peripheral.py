"""Around the meter, which is small enough for Amaranth's own simulator."""

import numpy as np
import pytest
from amaranth import Fragment
from amaranth.sim import Simulator

from mho.hw import Meter, Peripheral, register_writes
from mho.hw import register_map as named
from mho.hw.image import addresses, image_of
from mho.model.design import design_fir
from mho.model.formats import Parameters
from mho.model.meter import meter_fixed
from mho.model.settings import MeterSettings
from support import cases
from support.innards import flip, memories, setting_registers
from support.streams import payloads, sample_words

SMALL = Parameters(max_taps=8)
COUNTS = np.random.default_rng(0).integers(-30_000, 30_000, (6, 2))
FIRST, SECOND = (
    MeterSettings(system=cases.settings().system, sampling={"samples_per_cycle": per_cycle}) for per_cycle in (4, 8)
)


def writes(settings):
    return register_writes(settings, SMALL, "fir")


class Driver:
    def __init__(self, context, design, fragment):
        self.context, self.design, self.fragment = context, design, fragment

    async def access(self, address, word=None):
        host = self.design.host
        for signal, value in ((host.address, address), (host.data, word or 0), (host.write, word is not None)):
            self.context.set(signal, value)
        self.context.set(host.request, 1)
        found, refused = await self.context.tick().sample(host.word, host.refused).until(host.done)
        self.context.set(host.request, 0)
        return None if refused else found

    async def settled(self):
        while (state := named.STATE.unpack(await self.access(named.STATE.address)))["applying"]:
            await self.context.tick().repeat(50)
        await self.context.tick().repeat(3)
        return state | {"healthy": self.context.get(self.design.healthy)}

    async def measure(self):
        """Gives nothing for a sample that is dropped."""
        samples, impedance, found = self.design.samples, self.design.impedance, []
        self.context.set(impedance.ready, 1)
        for word in sample_words(COUNTS):
            self.context.set(samples.payload.as_value(), word)
            self.context.set(samples.valid, 1)
            await self.context.tick().until(samples.ready)
            self.context.set(samples.valid, 0)
            async for _, _, valid, payload in self.context.tick().sample(impedance.valid, impedance.payload.as_value()):
                found += [payload] * valid
                if valid or not self.context.get(self.design.healthy):
                    break
        return found

    def expected(self, settings):
        stages = meter_fixed(COUNTS, design_fir(settings).quantise(SMALL), SMALL)
        return payloads(self.design.impedance, stages["impedance"])

    def memory(self, name):
        return next(each for path, each in memories(self.fragment).items() if name in path)


def run(bench, startup=None, **options):
    design = Peripheral(Meter(SMALL), startup and writes(startup), **options)
    fragment = Fragment.get(design, None)

    async def testbench(context):
        await bench(Driver(context, design, fragment))

    simulator = Simulator(fragment)
    simulator.add_clock(1e-6)
    simulator.add_testbench(testbench)
    simulator.run()


def test_with_no_settings_it_stays_blocked_and_says_what_it_is():
    async def bench(driver):
        assert not (await driver.settled())["healthy"] and await driver.measure() == []
        assert [await driver.access(address) for address in (0x4000, 0x4001)] == [0x6D68, 1]
        sizes = named.SIZES.unpack(await driver.access(named.SIZES.address))
        assert (sizes["log2_taps"], sizes["is_meter"]) == (3, 1)
        for address, word in ((0x4000, 1), (0x4007, None), (0x3000, 1), (0x8010, None), (0xC000, None)):
            assert await driver.access(address, word) is None

    run(bench)


def test_staged_settings_change_nothing_until_they_are_applied():
    async def bench(driver):
        await driver.settled()
        for address, word in writes(SECOND):
            await driver.access(address, word)
        assert [await driver.access(base + named.LAST_TAP.address) for base in (0, 0x8000)] == [7, 3]
        assert await driver.measure() == driver.expected(FIRST)
        await driver.access(named.COMMAND.address, 1)
        assert await driver.measure() == driver.expected(SECOND) != driver.expected(FIRST)

    run(bench, FIRST)


def test_settings_that_fail_their_checksum_are_rejected():
    async def bench(driver):
        await driver.settled()
        held = driver.design.pages
        first, second = (image_of(writes(each), held) for each in (FIRST, SECOND))
        *most, last = [(at, new) for at, old, new in zip(addresses(held), first, second, strict=True) if old != new]
        for changes, is_rejected, running in ((most, 1, FIRST), ([last], 0, SECOND)):
            for change in [*changes, (named.COMMAND.address, 1)]:
                await driver.access(*change)
            assert (await driver.settled())["rejected"] == is_rejected
            assert await driver.measure() == driver.expected(running)

    run(bench, FIRST, checked=True)


@pytest.mark.parametrize("place", ["taps", "images", "register_0010"])
def test_a_corrupted_setting_blocks_it_until_they_are_applied_again(place):
    async def bench(driver):
        assert (await driver.settled())["healthy"]
        await driver.context.tick().repeat(100)
        copies = setting_registers(driver.fragment).get(place)
        flip(driver.context, copies[0] if copies else driver.memory(place)[3], 2)
        await driver.context.tick().repeat(1600)
        state = await driver.settled()
        assert (state["healthy"], state["corrupted"], await driver.measure()) == (0, 1, [])
        await driver.access(named.COMMAND.address, 1)
        assert (await driver.settled())["healthy"] and await driver.measure() == driver.expected(FIRST)

    run(bench, FIRST, checked=True)


def test_a_pulse_on_block_starts_it_afresh():
    async def bench(driver):
        await driver.settled()
        await driver.measure()
        driver.context.set(driver.design.block, 1)
        assert not driver.context.get(driver.design.healthy)
        await driver.context.tick()
        driver.context.set(driver.design.block, 0)
        await driver.context.tick().until(driver.design.healthy)
        assert await driver.measure() == driver.expected(FIRST)

    run(bench, FIRST)
