import numpy as np
from amaranth import Fragment, Module
from amaranth.sim import Simulator

from mho.hw import Relay
from mho.hw.audit import Audit, Watch
from mho.model.formats import Parameters
from support.innards import flip, memories, setting_registers

SETTINGS_MEMORIES = {"taps": 16, "gains": 16, "controls": 2, "coefficients": 17, "operands": 8}
"""And how many words of each hold settings here."""


def test_a_flipped_bit_is_found_in_every_register_and_memory_that_holds_settings():
    m, watch, rng = Module(), Watch(), np.random.default_rng(1)
    relay = m.submodules.relay = Relay(Parameters.full(max_taps=4, comparators=2, lanes=2))
    relay.registers.watch = watch
    audit = m.submodules.audit = Audit(watch)
    fragment = Fragment.get(m, None)
    upsets = setting_registers(fragment)
    for path, memory in memories(fragment).items():
        if words := SETTINGS_MEMORIES.get(path.rpartition(".")[2]):
            upsets |= {f"{path} {word}": [memory[word]] for word in (0, words - 1)}
    assert len(upsets) > 60

    async def bench(context):
        async def passes():
            context.set(audit.idle, 1)
            (passed,) = await context.tick().sample(audit.passed).until(audit.passed | audit.failed)
            context.set(audit.idle, 0)
            await context.tick().repeat(2)
            return passed

        assert await passes() and await passes()
        for name, copies in upsets.items():
            bit = int(rng.integers(min(len(copies[0]), 15)))
            for expected in (False, True):
                for each in copies:
                    flip(context, each, bit)
                assert await passes() == expected, f"{name} bit {bit}"

    simulator = Simulator(fragment)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
