"""The cocotb bench. It runs inside Verilator, on the case in the file that MHO_CASE names."""

import json
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge


@cocotb.test(timeout_time=50, timeout_unit="ms")
async def outputs_equal_the_models(dut):
    case, rng = json.loads(Path(os.environ["MHO_CASE"]).read_text()), random.Random(1)
    cocotb.start_soon(Clock(dut.clk, 10, unit="ns").start())
    edge = RisingEdge(dut.clk)

    async def collect(name):
        valid, ready, payload = (getattr(dut, f"{name}__{signal}") for signal in ("valid", "ready", "payload"))
        for index, expected in enumerate(case[name]):
            if not valid.value:
                await RisingEdge(valid)
            for _ in range(rng.randrange(4)):
                await edge
            ready.value = 1
            await edge
            assert valid.value and int(payload.value) == expected, f"{name} {index}"
            ready.value = 0
            await edge

    dut.rst.value = 1
    await edge
    await edge
    dut.rst.value, dut.registers__write.value = 0, 1
    for address, word in case["writes"]:
        dut.registers__address.value, dut.registers__data.value = address, word
        await edge
    dut.registers__write.value = 0
    collectors = [cocotb.start_soon(collect(name)) for name in ("decision", "impedance")]
    for word in case["samples"]:
        dut.samples__payload.value, dut.samples__valid.value = word, 1
        await edge
        while not dut.samples__ready.value:
            await edge
    dut.samples__valid.value = 0
    for collector in collectors:
        await collector
    assert int(dut.trip.value) == case["trip"]
