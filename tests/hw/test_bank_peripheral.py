"""A bank behind a peripheral: what the audit sees of it, and when its trip gets out."""

import pytest
from amaranth import Fragment, Module
from amaranth.sim import Simulator

from mho.hw import Peripheral, peripheral
from mho.hw.audit import Audit, Watch
from mho.hw.transformer.element import TransformerRelay
from support.banks import Threshold
from support.innards import flip, memories, setting_registers


def simulate(design, bench):
    simulator = Simulator(design)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


def test_a_setting_that_changes_during_a_sample_never_reaches_the_trip_pin(monkeypatch):
    monkeypatch.setattr(peripheral, "transformer_pages", lambda: [0, Threshold.ADDRESS >> 8])
    core = Peripheral(Threshold(), [(Threshold.ADDRESS, 64)])
    fragment = Fragment.get(core, None)
    threshold = memories(fragment)[".instrument.bank.calculator.settings_0"][Threshold.ADDRESS % 512 // 2]

    async def judge(context, count, *, upset=False):
        """Whether the findings trip, and whether the pin is ever high after them."""
        context.set(core.samples.payload[8], count)
        context.set(core.samples.valid, 1)
        await context.tick().until(core.samples.ready)
        context.set(core.samples.valid, 0)
        if upset:
            flip(context, threshold, 6)
        (found,) = await context.tick().sample(core.findings.payload.trip).until(core.findings.valid)
        return found, max([(await context.tick().sample(core.trip))[2] for _ in range(300)])

    async def bench(context):
        context.set(core.readings.ready, 1)
        context.set(core.findings.ready, 1)
        await context.tick().until(core.healthy)
        assert [await judge(context, count) for count in (63, 64, 63)] == [(0, 0), (1, 1), (0, 0)]
        assert await judge(context, 63, upset=True) == (1, 0)
        assert not context.get(core.healthy)

    simulate(fragment, bench)


@pytest.mark.slow
def test_the_audit_sees_a_banks_settings_taps_and_weights():
    m, watch = Module(), Watch()
    relay = m.submodules.relay = TransformerRelay()
    relay.registers.watch = watch
    audit = m.submodules.audit = Audit(watch)
    fragment = Fragment.get(m, None)
    last_words = {"settings_0": 255, "settings_1": 255, "taps": 1279, "weights": 2047}
    upsets = [copies[0] for copies in setting_registers(fragment).values()]
    for path, memory in memories(fragment).items():
        upsets += [memory[word] for name, word in last_words.items() if path.endswith(f".{name}")]
    assert len(upsets) == 8

    async def bench(context):
        async def passes():
            return (await context.tick().sample(audit.passed).until(audit.passed | audit.failed))[0]

        context.set(audit.idle, 1)
        assert await passes() and await passes()
        for each in upsets:
            flip(context, each)
            assert not await passes(), each
            flip(context, each)
        await passes()
        assert await passes()

    simulate(fragment, bench)
