"""Writes the RTL's streams as a value change dump, on the record's time axis."""

import re
from collections.abc import Sequence
from typing import TextIO

import numpy as np
from numpy.typing import NDArray
from vcd import VCDWriter

from ...model.formats import CHANNELS, SAMPLE_BITS
from ..verifying import item_name
from .bench import Capture
from .probe import leaves


def write_vcd(
    file: TextIO,
    captures: list[Capture],
    time_s: NDArray[np.float64],
    clock_mhz: float = 24,
    channels: Sequence[str] = CHANNELS,
) -> None:
    """Each item of each stream gets its own signals, which change on the clock that carried it."""
    sample_ns = time_s * 1e9
    variables, changes = [], []
    with VCDWriter(file, timescale="1 ns", date="", version="mho") as writer:

        def add(scope: str, name: str, bits: int, values: NDArray, clocks: NDArray | int) -> None:
            changed = np.append(True, values[1:] != values[:-1])
            at_ns = np.rint(sample_ns + clocks * 1000.0 / clock_mhz).astype(np.int64)
            changes.append(np.stack([at_ns, np.full(len(values), len(variables)), values % (1 << bits)])[:, changed])
            variables.append(writer.register_var(scope, re.sub(r"\W+", "_", name), "wire", size=bits))

        for name, counts in zip(channels, np.concatenate([each.samples for each in captures]).T, strict=False):
            add("relay.samples", name, SAMPLE_BITS, counts, 0)
        for stage, layout in captures[0].layouts.items():
            clocks = np.concatenate([each.clocks[stage] for each in captures])
            for field, _, shape in leaves(layout):
                for item, values in enumerate(np.concatenate([each.stages[stage][field] for each in captures]).T):
                    add(
                        f"relay.{stage}",
                        f"{item_name(stage, item, captures[0].parameters)} {field}".strip(),
                        shape.width,
                        values,
                        clocks[:, item],
                    )
        table = np.concatenate(changes, axis=1)
        for at_ns, variable, value in table.T[np.argsort(table[0], kind="stable")]:
            writer.change(variables[variable], int(at_ns), int(value))
