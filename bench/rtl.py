"""The same relay and record in three simulators, on one core"""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from mho.hw import Relay, to_verilog
from mho.hw.registers import relay_writes
from mho.model import Parameters
from mho.sim.rtl.bench import relay_bench
from mho.sim.rtl.interpreted import run_interpreted
from mho.sim.rtl.probe import Probe

from .common import RATE_HZ, median_seconds, relay_case

_SECONDS = 3
_INTERPRETED_SAMPLES = 40


def _verilator_seconds(folder: Path, probe: Probe, writes: list[tuple[int, int]], counts: np.ndarray) -> float:
    (folder / "probe.v").write_text(to_verilog(probe, "probe"), encoding="utf-8")
    harness = Path(__file__).with_name("verilator_harness.cpp")
    options = ["--cc", "--exe", "--build", "-O3", "-Wno-fatal", "-Wno-lint", "-CFLAGS", f"-DITEMS={sum(probe.items)}"]
    options += [
        "-MAKEFLAGS",
        "CFG_CXXFLAGS_PCH_I=-include",
        "-MAKEFLAGS",
        "OPT_FAST=-O3",
        "-MAKEFLAGS",
        f"PYTHON3={sys.executable}",
    ]
    subprocess.run(
        [sys.executable, "-m", "verilator", *options, "probe.v", harness],
        cwd=folder,
        check=True,
        stdout=subprocess.DEVNULL,
    )
    np.array(writes, dtype=np.uint16).tofile(folder / "writes.bin")
    counts.astype(np.int16).tofile(folder / "samples.bin")
    return median_seconds(lambda: subprocess.run([folder / "obj_dir" / "Vprobe"], cwd=folder, check=True), repeats=3)


def run(folder: Path) -> None:
    words, parameters, counts = relay_case(_SECONDS)
    writes, speeds = relay_writes(words), {}
    for name, build in (("CXXRTL, as `replay` runs it", parameters), ("CXXRTL, with every element", Parameters.full())):
        bench = relay_bench(build)
        speeds[name] = _SECONDS / median_seconds(lambda bench=bench: bench.run(writes, counts, ["decision"]), repeats=3)
    speeds["Verilator"] = _SECONDS / _verilator_seconds(folder, Probe(Relay(parameters)), writes, counts)
    probe, start = Probe(Relay(parameters)), time.perf_counter()
    run_interpreted(probe, writes, counts[:_INTERPRETED_SAMPLES], [])
    speeds["Amaranth's own"] = _INTERPRETED_SAMPLES / RATE_HZ / (time.perf_counter() - start)
    for name, speed in speeds.items():
        print(f"  {name:28}{speed:8.3g} times real time")
