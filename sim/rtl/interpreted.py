"""The slow simulator: Amaranth's own, for machines with no C++ compiler. It drives a probe as harness.cpp does."""

from typing import Any

import numpy as np
from amaranth.sim import Simulator

from ...hw.registers import Write
from ...model.formats import Ints
from .probe import PATIENCE_CLOCKS, Probe, Transfers


def run_interpreted(probe: Probe, writes: list[Write], samples: Ints, stages: list[int]) -> list[Transfers]:
    payloads: list[list[int]] = [[] for _ in probe.streams]
    clocks: list[list[int]] = [[] for _ in probe.streams]
    ports = [getattr(probe, f"stage_{index}") for index in range(len(probe.streams))]

    async def drive(context: Any) -> None:
        context.set(probe.registers.write, 1)
        for address, word in writes:
            context.set(probe.registers.address, address)
            context.set(probe.registers.data, word)
            await context.tick()
        context.set(probe.registers.write, 0)
        for row in samples.astype("<i2"):
            context.set(probe.sample, int.from_bytes(row.tobytes(), "little"))
            context.set(probe.offered, 1)
            if not await finishes(context):
                return

    async def finishes(context: Any) -> bool:
        awaited = sum(probe.items)
        for clock in range(PATIENCE_CLOCKS):
            if awaited <= 0 and context.get(probe.idle):
                return True
            _, _, taken, fired, *values = await context.tick().sample(probe.taken, probe.fired, *ports)
            for index, value in enumerate(values):
                if fired >> index & 1:
                    payloads[index].append(value)
                    clocks[index].append(clock)
                    awaited -= 1
            if taken:
                context.set(probe.offered, 0)
        return False

    simulator = Simulator(probe)
    simulator.add_clock(1e-6)
    simulator.add_testbench(drive)
    simulator.run()
    return [Transfers(np.array(payloads[stage], np.uint64), np.array(clocks[stage], np.uint16)) for stage in stages]
