"""Maps a design to standard cells for mho build --asic, and reports on it."""

import tempfile
from dataclasses import asdict
from pathlib import Path

from ..boards.asic import map_to_cells
from . import console
from .build_choices import Choice
from .outputs import check_outputs, write_bytes


def build_for_cells(choice: Choice, liberty: Path, out: Path, *, as_json: bool) -> None:
    stem = f"{choice.name}-asic"
    check_outputs([out / f"{stem}-{name}" for name in ("synthesis.log", "timing.log")], [liberty])
    with tempfile.TemporaryDirectory() as scratch:
        result = map_to_cells(choice.design(), liberty, Path(scratch))
    for name, log in result.logs.items():
        write_bytes(out / f"{stem}-{name}", log)
    (latency, _), path = choice.latencies(), result.path
    cells, memory_bits = sum(result.cells.values()), sum(ram.words * ram.bits for ram in result.memories)

    if as_json:
        console.emit_json(
            {
                "liberty": str(liberty),
                "area": round(result.area, 2),
                "flip_flop_area": round(result.flip_flop_area, 2),
                "cells": cells,
                "memory_bits": memory_bits,
                "memories": [asdict(ram) for ram in result.memories],
                "critical_path": path and asdict(path),
                "fmax_mhz": path and round(1000 / path.delay_ns, 2),
                "latency_cycles": latency,
                "elements": choice.elements,
            }
        )
        return
    console.say(f"Mapped the {choice.name} to {liberty}", bold=True)
    timing = "not found: install OpenSTA, so that sta is on PATH (on Debian, apt install opensta)"
    if path:
        timing = f"{path.delay_ns:.2f} ns ({1000 / path.delay_ns:.0f} MHz), from {path.start} to {path.end}"
    rows = [
        ("Cells", f"{cells:,}"),
        ("Area", f"{result.area:,.0f} in the library's unit, usually square micrometres; no RAM or wiring"),
        ("Flip-flops", f"{result.flip_flop_area / result.area:.0%} of that"),
        ("Critical path", timing),
        ("Latency", f"{latency} clocks"),
    ]
    console.table(rows + [("Elements", ", ".join(choice.elements) or "none")] * (choice.name in ("relay", "device")))
    console.say(f"RAM, which is in neither the area nor the path: {memory_bits:,} bits", bold=True)
    console.table(
        (ram.name, f"{ram.words} x {ram.bits}", f"{ram.read_ports} read ports" * (ram.read_ports > 1))
        for ram in result.memories
    )
