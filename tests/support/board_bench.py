"""cocotb benches for hdl/icebreaker.sv. Each takes case.pickle, and leaves what it saw at the pins in seen.pickle."""

import pickle
from dataclasses import dataclass, field
from pathlib import Path

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.task import bridge, resume
from cocotb.triggers import FallingEdge, RisingEdge, Timer

from mho.boards.host import Host, Rows
from mho.hw import register_map as named
from mho.hw.recorder import ROW_WORDS, ROWS
from mho.model.decimator import OVERSAMPLING
from mho.model.formats import Ints
from mho.model.settings import Settings
from support.ad7606 import Rule, broken_rules, set_inputs
from support.uart_port import UartPort

RECORDED_ROWS = 64
"""How many are read back. Each takes about as long as a sample."""
_START_S = 0.001


@dataclass(frozen=True)
class Case:
    conversions: Ints
    samples: int
    """How many of the relay's to watch."""
    to_load: Settings | None = None


@dataclass
class Seen:
    """Times are in picoseconds, and the lists begin at the converter's last reset."""

    resets: int = 0
    starts_ps: list[int] = field(default_factory=list)
    outputs: list[tuple[int, int]] = field(default_factory=list)
    """The time and the new levels, at each change."""
    results: list[list[int]] = field(default_factory=list)
    """SUMMARY and SIGNATURE after each sample."""
    rows: Rows | None = None
    unwritten: list[int] = field(default_factory=list)
    """Some words of the recorder that nothing has written."""
    status: dict[str, bool] = field(default_factory=dict)
    broken: Rule | None = None


class Bench:
    def __init__(self, dut):
        self.dut, self.seen = dut, Seen()
        self.case = pickle.loads(Path("case.pickle").read_bytes())

    async def start(self):
        await Timer(1, "ns")
        for task in (self._rewind, self._play, self._watch):
            cocotb.start_soon(task())

    def finish(self):
        self.seen.broken = broken_rules(self.dut.converter)
        Path("seen.pickle").write_bytes(pickle.dumps(self.seen))

    async def conversion(self, number):
        """Waits for its start."""
        assert len(self.seen.starts_ps) <= number, "the host is too late"
        while len(self.seen.starts_ps) <= number:
            await RisingEdge(self.dut.convst)
            await Timer(1, "ns")

    async def _rewind(self):
        while True:
            await RisingEdge(self.dut.reset)
            self.seen = Seen(self.seen.resets + 1)

    async def _play(self):
        while True:
            await FallingEdge(self.dut.convst)
            rows, to_load = self.case.conversions, self.case.to_load
            # New settings reset the converter. Until then the first cycle repeats, so the old ones see no fault.
            if to_load and self.seen.resets < 2:
                rows = rows[: OVERSAMPLING * to_load.sampling.samples_per_cycle]
            set_inputs(self.dut.converter, rows[len(self.seen.starts_ps) % len(rows)])
            await RisingEdge(self.dut.convst)
            self.seen.starts_ps.append(round(get_sim_time("ps")))

    async def _watch(self):
        while True:
            await self.dut.outputs.value_change
            self.seen.outputs.append((round(get_sim_time("ps")), int(self.dut.outputs.value)))


def _follow(bench, port):
    port.wait(_START_S)
    host, case = Host(port), bench.case
    if case.to_load:
        host.load(host.image_for(case.to_load))
    for sample in range(case.samples):
        # The first group of conversions is dropped. A sample is judged within a conversion of its group's end.
        resume(bench.conversion)(OVERSAMPLING * (sample + 2) + 1)
        bench.seen.results.append(host.link.read([named.SUMMARY.address, named.SIGNATURE.address]))
    bench.seen.rows = host.latest(RECORDED_ROWS)
    last_row = named.RECORDING.base + ROW_WORDS * (2 * ROWS - 1)
    bench.seen.unwritten = host.link.read(range(last_row, last_row + ROW_WORDS))
    bench.seen.status = host.status()


@cocotb.test(timeout_time=1, timeout_unit="sec")
async def with_a_host(dut):
    bench = Bench(dut)
    await bench.start()
    await bridge(_follow)(bench, UartPort(dut.rx, dut.tx))
    bench.finish()


@cocotb.test(timeout_time=1, timeout_unit="sec")
async def alone(dut):
    bench = Bench(dut)
    await bench.start()
    await bench.conversion(OVERSAMPLING * (bench.case.samples + 1))
    bench.finish()
