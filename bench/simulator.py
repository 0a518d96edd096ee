"""Simulating a fault of 0.3 s on one core (median of 3 runs over the ten fault types)"""

from pathlib import Path

from mho.sim import simulate
from mho.sim.faults.scenario import FAULT_TYPES

from .common import median_seconds, scenario


def run(folder: Path) -> None:
    for name, line in {
        "R-L": {},
        "pi": {"model": "pi", "c1_nf": 900},
        "distributed": {"model": "distributed", "c1_nf": 900},
    }.items():
        cases = [
            scenario(line=line, next_line={}, fault=[{"type": kind, "position_percent": 5 + 10 * index}])
            for index, kind in enumerate(FAULT_TYPES)
        ]
        seconds = median_seconds(lambda cases=cases: list(map(simulate, cases)), repeats=3)
        print(f"  {name:12}{len(cases) / seconds:6.1f} faults per second")
