"""What the benchmarks share."""

import statistics
import time
import tomllib
from collections.abc import Callable
from typing import Any

import numpy as np

from mho.model import Parameters, Settings
from mho.model.design import RelayWords
from mho.sim import Scenario, simulate
from mho.sim.replaying import prepare

RATE_HZ = 60 * 32
SETTINGS = """
system = { frequency_hz = 60, voltage_kv = 230, current_a = 1200 }
line = { length_km = 100, r1_ohm = 5, x1_ohm = 48, r0_ohm = 25, x0_ohm = 140 }
zone = [{ reach_percent = 80, delay_ms = 0 }, { reach_percent = 120, delay_ms = 300 }]
"""


def scenario(**tables: Any) -> Scenario:
    """On the line of SETTINGS."""
    shared = tomllib.loads(SETTINGS)
    return Scenario.model_validate(tables | {name: shared[name] | tables.get(name, {}) for name in ("system", "line")})


def relay_case(seconds: float) -> tuple[RelayWords, Parameters, np.ndarray]:
    """The default build, and converter counts that hold a fault twice a second."""
    fault = {"type": "AG", "time_s": 0.3, "cleared_s": 0.38}
    record = simulate(scenario(record={"duration_s": 0.5}, local={"angle_deg": 10}, fault=[fault]))
    prepared = prepare(record, Settings.model_validate(tomllib.loads(SETTINGS)))
    counts = np.resize(prepared.counts[0], (round(seconds * RATE_HZ), prepared.counts[0].shape[1]))
    return prepared.design.quantise(prepared.parameters), prepared.parameters, counts


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """After one run that is not counted, which fills the caches."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
