"""The cocotb bench of an exported meter. Others' bus models drive it, with the export's own header and vectors."""

import itertools
import os
import re
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp, AxiStreamBus, AxiStreamSink, AxiStreamSource
from cocotbext.wishbone.driver import WBOp, WishboneMaster

SAMPLES = 40
WISHBONE_PINS = {name: f"{name}_i" for name in ("cyc", "stb", "we", "adr", "sel")}
WISHBONE_PINS |= {"datwr": "dat_i", "datrd": "dat_o", "ack": "ack_o", "err": "err_o"}


def axi(dut):
    master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axi"), dut.aclk, dut.aresetn, reset_active_level=False)
    writer, reader = master.write_if, master.read_if
    for period, channel in enumerate((writer.aw_channel, writer.w_channel, writer.b_channel, reader.r_channel), 1):
        channel.set_pause_generator(itertools.cycle([1] * period + [0]))

    async def access(register, word=None, size=4):
        if word is None:
            reply = await master.read(4 * register, size)
            return None if reply.resp == AxiResp.SLVERR else int.from_bytes(reply.data, "little")
        return (
            None if (await master.write(4 * register, word.to_bytes(size, "little"))).resp == AxiResp.SLVERR else word
        )

    return access


def wishbone(dut):
    master = WishboneMaster(dut, "wb", dut.aclk, signals_dict=WISHBONE_PINS)

    async def access(register, word=None, size=4):
        (reply,) = await master.send_cycle([WBOp(4 * register, word, sel=(1 << size) - 1)])
        return None if reply.ack == 2 else int(reply.datrd) if word is None else word

    return access


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def it_is_loaded_and_measures(dut):
    folder = Path(os.environ["MHO_EXPORT"])
    header = (folder / "mho_meter.h").read_text()
    named = {name: int(value, 16) for name, value in re.findall(r"#define MHO_(\w+) 0x(\w+)u", header)}
    writes = [(int(address, 16), int(word, 16)) for address, word in re.findall(r"\{0x(\w+), 0x(\w+)\}", header)]
    samples, expected = (
        [bytes.fromhex(line)[::-1] for line in (folder / f"vectors/mho_meter_{name}.hex").read_text().splitlines()[1:]]
        for name in ("samples", "impedance")
    )
    dut.aresetn.value, dut.block_in.value = 0, 0
    cocotb.start_soon(Clock(dut.aclk, 10, unit="ns").start())
    await ClockCycles(dut.aclk, 2)
    access = (axi if hasattr(dut, "s_axi_awaddr") else wishbone)(dut)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis_samples"), dut.aclk)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis_impedance"), dut.aclk)
    sink.set_pause_generator(itertools.cycle([1, 1, 0]))
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1

    assert await access(named["IDENTITY"]) == named["IDENTITY_VALUE"]
    assert await access(named["STATE"]) & named["STATE_HEALTHY_MASK"] == 0
    assert await access(named["IDENTITY"], 1) is None
    for address, word in writes:
        assert await access(address, word, size=2 + 2 * (address % 2)) == word
    while not await access(named["STATE"]) & named["STATE_HEALTHY_MASK"]:
        pass
    settle = dict(writes)[named["SETTLE"]]
    assert await access(named["SETTLE"], 5, size=1) is None
    assert await access(named["SETTLE"]) == settle
    assert await access(named["SETTLE"], 5) == 5
    assert await access(named["RUNNING"] + named["SETTLE"]) == settle

    async def measure():
        await source.send(b"".join(samples[:SAMPLES]))
        assert [bytes((await sink.recv()).tdata) for _ in range(SAMPLES)] == expected[:SAMPLES]

    await measure()
    dut.block_in.value = 1
    await ClockCycles(dut.aclk, 2)
    assert not dut.healthy.value
    dut.block_in.value = 0
    while not await access(named["STATE"]) & named["STATE_HEALTHY_MASK"]:
        pass
    await measure()
