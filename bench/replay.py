"""The whole `mho replay` command on a half-second record, with a warm cache (median of 5)"""

import subprocess
import sys
from functools import partial
from pathlib import Path

from mho.sim import simulate
from mho.sim.records.writer import comtrade_pair

from .common import SETTINGS, median_seconds, scenario


def run(folder: Path) -> None:
    (folder / "relay.toml").write_text(SETTINGS, encoding="utf-8")
    record = simulate(scenario(record={"duration_s": 0.5}, fault=[{"type": "AG"}]))
    for name, content in zip(("fault.cfg", "fault.dat"), comtrade_pair(record), strict=True):
        (folder / name).write_bytes(content)
    for engine in ("rtl", "fixed", "float"):
        command = [
            sys.executable,
            "-m",
            "mho.cli",
            "replay",
            "fault.cfg",
            "--settings",
            "relay.toml",
            "--engine",
            engine,
        ]
        seconds = median_seconds(partial(subprocess.run, command, cwd=folder, check=True, stdout=subprocess.DEVNULL))
        print(f"  {engine:6} {seconds:.2f} s")
