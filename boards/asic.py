"""Maps a design to a Liberty file's standard cells, for an estimate of its size as a chip."""

import json
import logging
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from amaranth.lib import wiring

from ..hw.toolchain import require, run_tool, to_rtlil
from ..model.errors import InputError
from .asic_timing import CriticalPath, critical_path

log = logging.getLogger(__name__)

# A RAM would be a foundry's macro, so it is cut out and its pins become ports. A ROM is mapped as logic.
# Split ports get no brackets, or their names would clash with those that Amaranth gives an array's items.
_SCRIPT = """
read_liberty -lib -ignore_miss_func cells.lib
read_rtlil top.il
synth -top top -flatten -nordff -run :fine
memory_map -rom-only
json -o memories.json t:$mem_v2
expose -evert t:$mem_v2
opt -full
techmap
opt -fast
rename -wire -suffix _reg t:$_*DFF*
dfflibmap -liberty cells.lib
abc -liberty cells.lib -constr abc.constr -script abc.script
splitnets -ports -format __
opt_clean -purge
tee -q -o cells.json stat -json -top top -liberty cells.lib
write_verilog -noattr -noexpr -simple-lhs top.v
"""
_ABC_SCRIPT = "strash; &get -n; &st; &dch; &nf; &put; topo; buffer; upsize; dnsize; stime -p\n"
_TRIAL = """
module gate(input clk, a, b, output reg q); always @(posedge clk) q <= a ^ b; endmodule
module inverter(input a, output y); assign y = ~a; endmodule
"""
_NEEDED = {
    r"\blibrary\s*\(": "is not a Liberty file",
    r"\bcell\s*\(": "has no cells",
    r"\bff\s*\(": "has no flip-flop",
    r"\barea\s*:": "gives no areas",
    r"\bcell_rise\s*\(": "has no delay tables",
}


@dataclass(frozen=True)
class Ram:
    name: str
    words: int
    bits: int
    """In a word."""
    read_ports: int


@dataclass(frozen=True)
class Mapping:
    area: float
    """Of the cells, in the library's unit, with no RAM and no wiring."""
    flip_flop_area: float
    cells: dict[str, int]
    memories: list[Ram]
    path: CriticalPath | None
    """None without OpenSTA."""
    logs: dict[str, bytes]


def map_to_cells(design: wiring.Component, liberty: Path, folder: Path) -> Mapping:
    """Works in `folder`, which should be empty."""
    # Unless something drives ABC's inputs, it gives no buffers to a flip-flop, however many cells that feeds.
    constraints = f"set_driving_cell {_take_library(liberty, folder)}\nset_load 0\n"
    files = {"top.il": to_rtlil(design), "top.ys": _SCRIPT, "abc.script": _ABC_SCRIPT, "abc.constr": constraints}
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    log.info("Mapping to standard cells with Yosys.")
    require(run_tool("yosys", ["-q", "-l", "synthesis.log", "top.ys"], folder))

    totals = json.loads((folder / "cells.json").read_text(encoding="utf-8"))["design"]
    cells = {name: count for name, count in totals["num_cells_by_type"].items() if name != "$scopeinfo"}
    path = critical_path(folder)
    return Mapping(
        area=totals["area"],
        flip_flop_area=totals["sequential_area"],
        cells=cells,
        memories=_memories(folder / "memories.json"),
        path=path,
        logs={file.name: file.read_bytes() for file in sorted(folder.glob("*.log"))},
    )


def _take_library(liberty: Path, folder: Path) -> str:
    """Names an inverter of it. A trial on a few cells tells a fault in the library from one in the design, and soon."""
    remedy = "--asic takes a standard-cell library as .lib text, with gates and flip-flops"
    try:
        content = liberty.read_bytes()
    except OSError as error:
        raise InputError(f"{liberty} cannot be read: {error.strerror}; {remedy}") from None
    for pattern, lack in _NEEDED.items():
        if not re.search(pattern.encode(), content):
            raise InputError(f"{liberty} {lack}; {remedy}")
    (folder / "cells.lib").write_bytes(content)

    (folder / "trial.v").write_text(_TRIAL, encoding="utf-8")
    script = (
        "read_liberty -lib -ignore_miss_func cells.lib; read_verilog trial.v; proc; techmap; "
        "dfflibmap -liberty cells.lib; abc -liberty cells.lib; select -assert-none t:$_*; json -o trial.json inverter"
    )
    trial = run_tool("yosys", ["-q", "-p", script], folder)
    if trial.returncode:
        said = re.search(r"ERROR: (.*)", trial.stdout)
        reason = said[1].rstrip(".") if said else "its gates cannot make every function"
        raise InputError(f"Yosys cannot map to {liberty}: {reason}; {remedy}")
    return next(iter(_cells(folder / "trial.json", "inverter").values()))["type"]


def _cells(path: Path, module: str) -> dict[str, Any]:
    return json.loads(path.read_text(encoding="utf-8"))["modules"].get(module, {}).get("cells", {})


def _memories(path: Path) -> list[Ram]:
    return [
        Ram(name, *(int(cell["parameters"][key], 2) for key in ("SIZE", "WIDTH", "RD_PORTS")))
        for name, cell in sorted(_cells(path, "top").items())
    ]
