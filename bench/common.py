"""What the benchmarks share."""

import statistics
import time
import tomllib
from collections.abc import Callable
from typing import Any

from mho.sim import Scenario

SETTINGS = """
system = { frequency_hz = 60, voltage_kv = 230, current_a = 1200 }
line = { length_km = 100, r1_ohm = 5, x1_ohm = 48, r0_ohm = 25, x0_ohm = 140 }
zone = [{ reach_percent = 80, delay_ms = 0 }, { reach_percent = 120, delay_ms = 300 }]
"""


def scenario(**tables: Any) -> Scenario:
    """On the line of SETTINGS."""
    shared = tomllib.loads(SETTINGS)
    return Scenario.model_validate(tables | {name: shared[name] | tables.get(name, {}) for name in ("system", "line")})


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """After one run that is not counted, which fills the caches."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
