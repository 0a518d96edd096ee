"""Cantú's two test systems, as far as the thesis gives them."""

import cmath
import math
from typing import Any

from ...model.schema import validate
from ...model.settings import Settings
from ..faults.scenario import Scenario
from ..faults.simulation import simulate
from ..records.record import Record

CANTU = "Cantú Pérez 2005"
LINE_OVER_SOURCE = 8.09
EVENT_S = 0.1
_ANGLE_DEG = 86.339
_LINE = cmath.rect(56.656, math.radians(_ANGLE_DEG))
_SHARED = {
    "system": {"frequency_hz": 60, "voltage_kv": 230, "current_a": 1200},
    "line": {
        "length_km": 120,
        "r1_ohm": _LINE.real,
        "x1_ohm": _LINE.imag,
        "r0_ohm": 3 * _LINE.real,
        "x0_ohm": 3 * _LINE.imag,
    },
}
_RIGHT_SIDES_OHM = {1: 0.8 * (_LINE.imag / math.tan(math.radians(_ANGLE_DEG - 10)) - _LINE.real), 2: 5.2}
"""The thesis puts the top right corner 10° below the line's angle, and its side then closes in towards the relay. The
second system's faults are near, so its side is where that one's is at 20%: at a fault of about 6.5 ohm."""


def relay(*, adaptive: bool, system: int = 1, **others: Any) -> Settings:
    zone = {"shape": "quadrilateral", "reach_percent": 80, "delay_ms": 0, "resistance_ohm": _RIGHT_SIDES_OHM[system]}
    return validate(Settings, _SHARED | {"zone": [zone | {"adaptive": adaptive} | others]}, "Cantú's relay")


def record(
    lead_deg: float, percent: float | None, ohm: float = 0, line_over_source: float = LINE_OVER_SOURCE, **others: Any
) -> Record:
    """An AG fault, or none. The relay's end exports when it leads."""
    source = {"ratio": 1 / line_over_source, "impedance_angle_deg": _ANGLE_DEG}
    fault = {"type": "AG", "position_percent": percent, "ground_ohm": ohm, "time_s": EVENT_S}
    tables = {
        "record": {"duration_s": EVENT_S + 0.12, "samples_per_cycle": 64},
        "local": source | {"angle_deg": lead_deg},
        "remote": source,
        "fault": [] if percent is None else [fault],
    }
    return simulate(validate(Scenario, _SHARED | tables | others, "Cantú's system"))


def losing_the_parallel_line(lead_deg: float) -> Record:
    breakers = [{"at": f"parallel-{end}", "opens_s": EVENT_S} for end in ("local", "remote")]
    return record(lead_deg, None, line_over_source=1, parallel={}, breaker=breakers)
