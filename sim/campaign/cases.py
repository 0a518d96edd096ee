"""Draws a campaign's cases. Each depends only on the seed and its own number, so any worker gives the same."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.element_settings import CvtSecurity
from ...model.schema import validate
from ...model.settings import Settings
from ..faults.scenario import FAULT_TYPES, Scenario

SOURCE_RATIOS = (0.2, 30)
KINDS = {"bolted": 0.62, "resistive": 0.12, "behind": 0.14, "switching": 0.12}
"""Each kind's share."""
_SWITCHING = ("load on", "line opens", "one pole opens", "line closes", "parallel opens", "parallel closes", "fuse")
_CYCLES_BEFORE, _CYCLES_AFTER = 8, 7
_LENGTHS_KM = {132: (20, 120), 220: (30, 200), 400: (60, 300)}
_WAVE_KM_S = 293_000


@dataclass(frozen=True)
class Case:
    number: int
    kind: str
    event: str
    """The fault's type, or what is switched."""
    position: float | None
    """In line lengths from the relay, for a fault ahead of it."""
    ohm: float
    source_ratio: float
    scenario: Scenario
    settings: Settings
    event_s: float
    """A fault then waits for its angle."""


def draw_case(seed: int, number: int, settings: Settings | None = None) -> Case:
    """On the line of `settings`, or else on one that is drawn too, whose relay knows its data and its kind of VT."""
    rng = np.random.default_rng([seed, number])
    drawn = _relay(rng)
    settings = settings or drawn
    kind, ratio = str(rng.choice(list(KINDS), p=list(KINDS.values()))), _spread(rng, *SOURCE_RATIOS)
    cycle_s = 1 / settings.system.frequency_hz
    event_s = (_CYCLES_BEFORE + rng.random()) * cycle_s
    tables = _system(rng, settings, ratio)
    if settings is drawn:
        line = settings.line.model_copy(update={"c1_nf": tables["line"]["c1_nf"]})
        settings = settings.model_copy(update={"line": line, "cvt_security": CvtSecurity(capacitive="cvt" in tables)})
    tables["record"] = {"duration_s": event_s + (1 + _CYCLES_AFTER) * cycle_s, "samples_per_cycle": 512}
    position, ohm = None, 0.0
    if kind == "switching":
        event = str(rng.choice(_SWITCHING))
        _switch(rng, event, event_s, settings, tables)
    else:
        event = str(rng.choice(FAULT_TYPES))
        is_resistive = kind == "resistive" or (kind == "behind" and rng.random() < 0.4)
        ohm = _spread(rng, 0.5, 50 if event.endswith("G") else 10) * is_resistive
        fault = {"type": event, "time_s": event_s, "angle_deg": rng.uniform(0, 360)}
        fault |= {"ground_ohm": ohm} if event.endswith("G") else {"phase_ohm": ohm / 2}
        if kind == "behind":
            fault["on"] = "local-bus"
        else:
            position = rng.uniform(1, 1.5) if rng.random() < 0.1 else rng.uniform(0, 1)
            fault |= {"on": "next-line" if position > 1 else "line", "position_percent": 100 * (position % 1)}
            tables |= {"next_line": {}} if position > 1 else {}
        tables["fault"] = [fault]
    scenario = validate(Scenario, tables, f"case {number}")
    return Case(number, kind, event, position, ohm, ratio, scenario, settings, event_s)


def _spread(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _relay(rng: np.random.Generator) -> Settings:
    voltage_kv, frequency_hz = int(rng.choice(list(_LENGTHS_KM))), int(rng.choice([50, 60]))
    length_km = rng.uniform(*_LENGTHS_KM[voltage_kv])
    x1 = length_km * rng.uniform(0.29, 0.42) * frequency_hz / 50
    x0 = x1 * rng.uniform(2.3, 3.6)
    current_a = float(np.clip(round(voltage_kv * 1000 / math.sqrt(3) / (3 * x1), -2), 400, 4000))
    tables = {
        "system": {"frequency_hz": frequency_hz, "voltage_kv": voltage_kv, "current_a": current_a},
        "line": {"length_km": length_km, "x1_ohm": x1, "x0_ohm": x0},
        "zone": [{"reach_percent": 80, "delay_ms": 0}, {"reach_percent": 120, "delay_ms": 300}],
    }
    tables["line"] |= {"r1_ohm": x1 / rng.uniform(3, 18), "r0_ohm": x0 / rng.uniform(3, 6)}
    return validate(Settings, tables, "a campaign's relay")


def _system(rng: np.random.Generator, settings: Settings, ratio: float) -> dict[str, Any]:
    system, line = settings.system, settings.line

    def source(size: float, angle_deg: float) -> dict[str, float]:
        tables = {"ratio": size, "angle_deg": angle_deg, "voltage_pu": rng.uniform(0.97, 1.05)}
        return tables | {"impedance_angle_deg": rng.uniform(78, 88), "z0_ratio": _spread(rng, 0.7, 3)}

    remote_ratio = _spread(rng, 0.2, 5)
    # No more than the CTs' rating, and no more than 30°.
    total_ohm, volts = abs(line.z1) * (ratio + 1 + remote_ratio), system.peak_volts / math.sqrt(2)
    most_deg = min(math.degrees(system.current_a * total_ohm / volts), 30)
    tables: dict[str, Any] = {
        "system": system.model_dump() | {"off_nominal_hz": rng.uniform(-2, 2) * (rng.random() < 0.4)},
        "line": line.model_dump(),
        "local": source(ratio, rng.uniform(-most_deg, most_deg)),
        "remote": source(remote_ratio, 0),
    }
    model = str(rng.choice(["rl", "pi", "distributed"], p=[0.3, 0.68, 0.02]))
    if line.c1_nf:
        tables["line"]["model"] = model.replace("rl", "pi")
    elif model != "rl":
        henry = line.x1_ohm / (2 * math.pi * system.frequency_hz)
        tables["line"] |= {"model": model, "c1_nf": (line.length_km / _WAVE_KM_S) ** 2 / henry * 1e9}
    if rng.random() < 0.3:
        tables["cvt"] = {"suppression": str(rng.choice(["active", "passive"])), "burden_pu": _spread(rng, 0.03, 0.15)}
    if rng.random() < 0.2:
        # Sized for the largest fault through it, but not for that fault's offset.
        largest_pu = volts / abs(line.z1) / min(ratio, 1 + remote_ratio) / system.current_a
        knee_pu = min(max(largest_pu * _spread(rng, 2, 10), 5), 1000)
        tables["ct"] = {"knee_pu": knee_pu, "remanence_percent": rng.uniform(-50, 50)}
    if rng.random() < 0.3:
        tables["harmonic"] = [{"order": order, "percent": rng.uniform(0, 3)} for order in (3, 5, 7)]
    if rng.random() < 0.3:
        tables["noise"] = {"percent": rng.uniform(0, 0.5), "seed": int(rng.integers(1 << 30))}
    return tables


def _switch(rng: np.random.Generator, event: str, at_s: float, settings: Settings, tables: dict[str, Any]) -> None:
    tables["record"]["voltage_from"] = str(rng.choice(["bus", "line"]))
    ends = [["local"], ["remote"], ["local", "remote"]][rng.integers(3)]
    if event == "load on":
        # Up to the CTs' rating, and to a fifth of what the far bus's source could feed into a fault.
        rated_mva = math.sqrt(3) * settings.system.voltage_kv * settings.system.current_a / 1000
        source_mva = settings.system.voltage_kv**2 / abs(settings.line.z1) / tables["remote"]["ratio"]
        mva = min(rated_mva, source_mva / 5) * rng.uniform(0.2, 1)
        tables["load"] = [{"mw": 0.9 * mva, "mvar": 0.43 * mva, "on_s": at_s}]
    elif event == "fuse":
        tables["fuse"] = {"phases": str(rng.choice(["A", "BC", "ABC"])), "time_s": at_s}
    else:
        when = {"closes_s" if event.endswith("closes") else "opens_s": at_s}
        phases = str(rng.choice(list("ABC"))) if event == "one pole opens" else "ABC"
        prefix = "parallel-" * event.startswith("parallel")
        tables["breaker"] = [{"at": prefix + end, "phases": phases} | when for end in ends]
        tables |= {"parallel": {"xm_ohm": settings.line.x0_ohm / 2}} if prefix else {}
