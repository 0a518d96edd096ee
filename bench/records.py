"""Reading and replaying long records: 6 analog and 16 digital channels at 4800 samples/s (median of 3)"""

import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import comtrade
import numpy as np

from mho.model.settings import load_settings
from mho.sim import read_record, replay
from mho.sim.records.record import AnalogChannel, DigitalChannel, Record
from mho.sim.records.writer import comtrade_pair

from .common import SETTINGS, median_seconds

_RATE_HZ = 4800


def run(folder: Path) -> None:
    (folder / "relay.toml").write_text(SETTINGS, encoding="utf-8")
    settings = load_settings(folder / "relay.toml")
    results: dict[str, list[tuple[float, float]]] = {}
    for seconds in (10, 100):
        record = _load(seconds)
        _save(record, folder)
        jobs = {
            "read BINARY": partial(read_record, folder / "BINARY.cfg"),
            "  python-comtrade, NumPy mode": partial(comtrade.load, str(folder / "BINARY.cfg"), use_numpy_arrays=True),
            "read ASCII": partial(read_record, folder / "ASCII.cfg"),
            "read CSV": partial(read_record, folder / "table.csv"),
            "replay, bit-true model": partial(replay, record, settings, "fixed"),
        }
        for name, job in jobs.items():
            results.setdefault(name, []).append((median_seconds(job, repeats=3), _peak_mib(job)))
    print(f"  {'':30}{'10 s':>20}{'100 s':>20}{'growth':>16}")
    for name, (short, long) in results.items():
        cells = "".join(f"{time_s:9.3f} s{mib:5.0f} MiB" for time_s, mib in (short, long))
        print(f"  {name:30}{cells}{long[0] / short[0]:8.1f}x{long[1] / short[1]:6.1f}x")


def _load(seconds: int) -> Record:
    time_s = np.arange(seconds * _RATE_HZ) / _RATE_HZ
    analog = [
        AnalogChannel(letter + phase, unit, peak * np.cos(2 * np.pi * (60 * time_s - index / 3)))
        for letter, unit, peak in (("V", "V", 187_800), ("I", "A", 900))
        for index, phase in enumerate("ABC")
    ]
    return Record("load", time_s, analog, [DigitalChannel(f"D{bit}", time_s % 16 < bit) for bit in range(16)], 60)


def _save(record: Record, folder: Path) -> None:
    for kind in ("BINARY", "ASCII"):
        for suffix, content in zip((".cfg", ".dat"), comtrade_pair(record, kind), strict=True):
            (folder / f"{kind}{suffix}").write_bytes(content)
    channels = [*record.analog, *record.digital]
    table = np.column_stack([record.time_s, *(channel.values for channel in channels)])
    heading = ",".join(["time (s)", *(channel.name for channel in channels)])
    np.savetxt(folder / "table.csv", table, "%.9g", ",", header=heading, comments="")


def _peak_mib(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20
