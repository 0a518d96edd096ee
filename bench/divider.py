"""The divider against smolarith's at the same quotient width, on iCE40 (cells are look-up tables plus flip-flops)"""

from pathlib import Path
from typing import Any

from amaranth.sim import Simulator
from smolarith.div import MulticycleDiv

from mho.hw.divider import Divider
from mho.hw.toolchain import ice40_cells, to_rtlil
from mho.model import Parameters


def _clocks(design: Any, sink: Any, source: Any, operands: list[int]) -> int:
    """From the last operand's being taken to the result."""
    counted = []

    async def bench(context: Any) -> None:
        for operand in operands:
            context.set(sink.payload.as_value(), operand)
            context.set(sink.valid, 1)
            await context.tick().until(sink.ready)
        context.set(sink.valid, 0)
        while not context.get(source.valid):
            counted.append(await context.tick())

    simulator = Simulator(design)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return len(counted) + 1


def run(folder: Path) -> None:
    parameters = Parameters()
    bits = parameters.quotient_bits
    ours, theirs = Divider(parameters), MulticycleDiv(bits)
    rows = [
        # Zero takes longest to normalise.
        ("mho: complex, normalised", Divider(parameters), _clocks(ours, ours.operands, ours.impedance, [0, 0]), 2),
        (
            f"smolarith: real, {bits} bits",
            MulticycleDiv(bits),
            _clocks(theirs, theirs.inp, theirs.outp, [(1 << 2 * bits) - 1]),
            1,
        ),
    ]
    for name, design, clocks, quotients in rows:
        size = ice40_cells(to_rtlil(design))
        cells = size["lut"] + size["ff"]
        print(
            f"  {name:26}{cells:5} cells, {size['dsp']} DSP, {clocks:3} clocks: "
            f"{cells * clocks / quotients:7,.0f} cell-clocks for each real quotient"
        )
