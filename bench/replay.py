"""The whole `mho replay` command on a half-second record, with a warm cache (median of 5)"""

import subprocess
import sys
from functools import partial
from pathlib import Path

from mho.model.settings import load_settings
from mho.sim.faults import Scenario, simulate
from mho.sim.records.writer import comtrade_pair

from .common import SETTINGS, median_seconds


def run(folder: Path) -> None:
    (folder / "relay.toml").write_text(SETTINGS, encoding="utf-8")
    settings = load_settings(folder / "relay.toml")
    record = simulate(Scenario(settings.system, settings.line, duration_s=0.5))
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
