"""Finds a mapped netlist's longest path with OpenSTA."""

import logging
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from ..model.errors import ToolError

log = logging.getLogger(__name__)

# With no period, the worst slack is the longest path, with its flip-flop's set-up time.
_SCRIPT = """
read_liberty cells.lib
read_verilog top.v
link_design top
set_cmd_units -time ns
create_clock -name clk -period 0 [get_ports clk]
set_input_delay 0 -clock clk [all_inputs]
set_output_delay 0 -clock clk [all_outputs]
report_checks -path_delay max -digits 3 -fields {net fanout}
"""


@dataclass(frozen=True)
class CriticalPath:
    delay_ns: float
    start: str
    end: str


def critical_path(folder: Path) -> CriticalPath | None:
    """Of `top.v` on `cells.lib`, with an ideal clock and no wires. None if OpenSTA is not installed."""
    if not (tool := shutil.which("sta")):
        return None
    log.info("Timing with OpenSTA.")
    (folder / "timing.tcl").write_text(_SCRIPT, encoding="utf-8")
    try:
        report = subprocess.run(
            [tool, "-no_init", "-no_splash", "-exit", "timing.tcl"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ).stdout
    except OSError as error:
        raise ToolError(f"{tool} cannot be run: {error.strerror}") from None
    (folder / "timing.log").write_text(report, encoding="utf-8")
    # It exits with 0 after an error, and times whatever it could read.
    found = re.search(r"Startpoint: (\S+).*?Endpoint: (\S+).*?(-?[\d.]+) +slack", report, re.DOTALL)
    if not found or re.search(r"^Error|black box", report, re.MULTILINE):
        raise ToolError("OpenSTA could not time the netlist:\n" + "\n".join(report.strip().splitlines()[:12]))
    return CriticalPath(-float(found[3]), found[1], found[2])
