"""A line, its settings, and records of it."""

import copy
from dataclasses import replace
from pathlib import Path

import numpy as np
import tomlkit

from mho.model.schema import validate
from mho.model.settings import Settings
from mho.sim import Scenario, replay, simulate, verify
from mho.sim.records.record import AnalogChannel, Record
from mho.sim.records.writer import comtrade_pair

TABLES = {
    "system": {"frequency_hz": 50, "voltage_kv": 220, "current_a": 1000},
    "line": {"length_km": 100, "r1_ohm": 4, "x1_ohm": 40, "r0_ohm": 20, "x0_ohm": 120},
    "zone": [
        {"reach_percent": 80, "delay_ms": 0},
        {"reach_percent": 130, "delay_ms": 80},
        {"reach_percent": 30, "delay_ms": 100, "direction": "reverse"},
    ],
}
RATED_VOLTS = 220e3 / np.sqrt(3)
ABC = np.exp(-2j * np.pi / 3 * np.arange(3))
NAMES = ("VA", "VB", "VC", "IA", "IB", "IC")
INCEPTION_S = 0.08


def tables(**changes):
    content = copy.deepcopy(TABLES)
    for name, change in changes.items():
        content[name] = change if isinstance(change, list) else content.get(name, {}) | change
    return content


def settings(**changes):
    return validate(Settings, tables(**changes), "test settings")


def thinned(record, rows):
    analog = [replace(channel, values=channel.values[rows]) for channel in record.analog]
    return replace(record, time_s=record.time_s[rows], analog=analog)


def scenario(chosen=None, **changes):
    """The line of `chosen` or of TABLES, with any other tables."""
    shared = (chosen or settings()).model_dump(include={"system", "line"}, exclude_none=True)
    return validate(
        Scenario, changes | {name: shared[name] | changes.get(name, {}) for name in shared}, "test scenario"
    )


def place(position):
    """In line lengths from the relay. Any negative one is the bus behind it."""
    if position < 0:
        return {"on": "local-bus"}
    return {"on": "line" if position <= 1 else "next-line", "position_percent": 100 * (position - (position > 1))}


def fault_record(
    chosen=None,
    fault="AG",
    position=0.5,
    every=4,
    *,
    inception_s=INCEPTION_S,
    duration_s=0.24,
    ground_ohm=0,
    opens_s=None,
    line_side_voltage=False,
    source_ratio=1,
    load_angle_deg=10,
    off_nominal_hz=0,
    more_faults=(),
    **others,
):
    """At 512 / `every` samples per cycle."""
    faults = (
        [{"type": fault, "time_s": inception_s, "ground_ohm": ground_ohm * (fault[-1] == "G")} | place(position)]
        if fault
        else []
    )
    content = {
        "system": {"off_nominal_hz": off_nominal_hz},
        "record": {
            "duration_s": duration_s,
            "samples_per_cycle": 512,
            "voltage_from": "line" if line_side_voltage else "bus",
        },
        "local": {"ratio": source_ratio, "z0_ratio": 1.5},
        "remote": {"angle_deg": -load_angle_deg, "z0_ratio": 1.5},
        "next_line": {},
        "fault": [*faults, *more_faults],
        "breaker": [{"at": end, "opens_s": opens_s} for end in ("local", "remote") if opens_s],
    }
    return thinned(simulate(scenario(chosen, **content | others)), slice(None, None, every))


def on_the_rtl(record, chosen):
    """The RTL's replay, once it is seen to match the bit-true model, and to trip as the float model does."""
    assert verify(record, chosen).comparison.first is None
    result, exact = replay(record, chosen), replay(record, chosen, "float")
    assert [(each.zone, each.cause, each.poles) for each in result.trace.trips()] == [
        (each.zone, each.cause, each.poles) for each in exact.trace.trips()
    ]
    return result


def steady_record(phasors, rate_hz=4000, duration_s=0.12, frequency_hz=50, names=NAMES):
    """From RMS phasors."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    waves = np.sqrt(2) * np.outer(phasors, np.exp(2j * np.pi * frequency_hz * time_s)).real
    analog = [AnalogChannel(name, name[0].replace("I", "A"), wave) for name, wave in zip(names, waves, strict=True)]
    return Record("steady", time_s, analog, frequency_hz=frequency_hz)


def load_record(amps=500, **options):
    return steady_record([*(RATED_VOLTS * ABC), *(amps * ABC)], **options)


def with_channel(record, index, **changes):
    analog = list(record.analog)
    analog[index] = replace(analog[index], **changes)
    return replace(record, analog=analog)


def save(record, name="fault", data_type="BINARY"):
    for suffix, content in zip((".cfg", ".dat"), comtrade_pair(record, data_type), strict=True):
        Path(f"{name}{suffix}").write_bytes(content)
    return f"{name}.cfg"


def save_settings(name="relay.toml", **changes):
    Path(name).write_text(tomlkit.dumps(tables(**changes)), encoding="utf-8")
    return name


def pascual_record():
    """Z = 0.866 + j0.5 under harmonics. The current steps up from zero at 0.04 s, with a decaying offset."""
    time_s = np.arange(3200) / 12800
    angle, since = 2 * np.pi * 50 * time_s, time_s - 0.04
    voltage = np.cos(angle) + 0.2 * np.cos(3 * angle + 1) + 0.1 * np.cos(5 * angle) + 0.05 * np.cos(7 * angle + 2)
    current = (
        np.cos(angle - np.pi / 6) + 0.2 * np.cos(2 * angle) + 0.3 * np.cos(3 * angle) + 0.1 * np.cos(5 * angle + 1)
    )
    current = np.where(since >= 0, current - 0.9 * np.exp(-np.abs(since) / 0.02), 0)
    return Record("pascual", time_s, [AnalogChannel("V", "V", voltage), AnalogChannel("I", "A", current)])
