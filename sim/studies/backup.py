"""Overcurrent and frequency in the bit-true relay, through the default front end. Each inverse curve is set to take
about 0.1 s and about 2 s at each multiple of its pickup, and is timed from a step of current. The frequency is read in
the steady state, with 5% each of the 2nd, 3rd, 5th and 7th harmonics together. Directions and the frequency stages'
security come from a campaign's first 200 cases of seed 102, with instantaneous stages at 130% and 20% of the CT's
rating, and frequency stages at 0.2 Hz and 0.2 Hz/s for 100 ms. The claims are our own."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.ancillary.curves import CURVES
from ...model.ancillary.words import OVERCURRENT_STAGES
from ...model.formats import CHANNELS
from ...model.settings import Settings
from ..ancillary import Ancillary
from ..campaign.cases import draw_case
from ..faults.simulation import simulate
from ..records.record import AnalogChannel, Record
from ..replaying import replay
from .outcome import OURS, Claim, Outcome, curves

_SEED, _CASES = 102, 200
_MULTIPLES = (1.2, 1.5, 2, 3, 5, 10, 20, 40)
_OFFSETS_HZ = np.linspace(-5, 5, 21)
_PICKUP_A, _STEP_S = 1000, 0.05
_PHASES = -2 * np.pi / 3 * np.arange(3)
_LINE = Settings.model_validate(
    {
        "system": {"frequency_hz": 50, "voltage_kv": 220, "current_a": 1000},
        "line": {"length_km": 100, "r1_ohm": 4, "x1_ohm": 40, "r0_ohm": 20, "x0_ohm": 120},
        "zone": [{"reach_percent": 80, "delay_ms": 0}],
    }
)


def _replayed(record: Record, settings: Settings, **tables: Any) -> tuple[NDArray, Ancillary]:
    trace = replay(record, Settings.model_validate(settings.model_dump(exclude_unset=True) | tables), "fixed").trace
    assert trace.ancillary
    return trace.time_s, trace.ancillary


def _record(time_s: NDArray, volts_pu: NDArray, amps: NDArray) -> Record:
    waves = np.hstack([volts_pu * _LINE.system.peak_volts, amps]).T
    units = ["V"] * 3 + ["A"] * 3
    return Record("made", time_s, [AnalogChannel(*each) for each in zip(CHANNELS, units, waves, strict=True)])


def _inverse_times(multiple: float, wanted_s: float) -> list[dict[str, Any]]:
    unit_s = {name: curve.a_s / (multiple**curve.power - 1) + curve.b_s for name, curve in CURVES.items()}
    multipliers = {name: float(np.clip(wanted_s / each, 0.01, 15)) for name, each in unit_s.items()}
    rows = [{"curve": name, "multiple": multiple, "formula_s": unit_s[name] * multipliers[name]} for name in CURVES]
    time_s = np.arange(0, 1.05 * max(row["formula_s"] for row in rows) + 3 * _STEP_S, 1 / 1600)
    waves = np.cos(2 * np.pi * 50 * time_s[:, None] + _PHASES)
    record = _record(time_s, waves, waves * np.outer(time_s >= _STEP_S, [np.sqrt(2) * multiple * _PICKUP_A, 0, 0]))
    for start in range(0, len(rows), OVERCURRENT_STAGES):
        some = rows[start : start + OVERCURRENT_STAGES]
        stages = [
            {"pickup_a": _PICKUP_A, "curve": row["curve"], "time_multiplier": multipliers[row["curve"]]} for row in some
        ]
        at_s, found = _replayed(record, _LINE, overcurrent={"stage": stages})
        for number, row in enumerate(some, 1):
            row["measured_s"] = float(at_s[found.flags[f"overcurrent_{number}_trip"]].min(initial=np.inf)) - _STEP_S
    return rows


def _frequency_error_mhz(hz: float) -> float:
    time_s = np.arange(0, 0.3, 1 / 6400)
    angles = 2 * np.pi * hz * time_s[:, None] + _PHASES
    volts = np.cos(angles) + 0.05 * np.sum([np.cos(order * angles + order) for order in (2, 3, 5, 7)], axis=0)
    at_s, found = _replayed(_record(time_s, volts, 0 * volts), _LINE, measurements={})
    return 1000 * float(np.abs(found.readings["frequency_hz"][at_s > 0.15] - hz).max())


def _judged(number: int) -> Counter[str]:
    case = draw_case(_SEED, number)
    system, counts = case.settings.system, Counter[str]()
    low_hz, high_hz = sorted([system.frequency_hz, system.frequency_hz + case.scenario.system.off_nominal_hz])
    ways = ("reverse", "forward", "any") if case.kind == "behind" else ("forward", "reverse", "any")
    stages = [
        {"current": current, "pickup_a": share * system.current_a, "delay_ms": 0, "direction": way}
        for current, share in (("phase", 1.3), ("ground", 0.2))
        for way in ways
    ]
    limits = {"below_hz": low_hz - 0.2, "above_hz": high_hz + 0.2, "falling_hz_s": 0.2, "rising_hz_s": 0.2}
    watching = {"stage": [{key: limit, "delay_ms": 100} for key, limit in limits.items()]}
    flags = _replayed(simulate(case.scenario), case.settings, overcurrent={"stage": stages}, frequency=watching)[
        1
    ].flags
    counts["frequency"] = int(any(flags[f"frequency_{stage + 1}_trip"].any() for stage in range(len(limits))))
    for first in () if case.kind == "switching" else (1, 4) if case.event.endswith("G") else (1,):
        right, either = (flags[f"overcurrent_{first + offset}_trip"] for offset in (0, 2))
        counts["right" if right.any() else "missed"] += int(right.any() or either[-1])
    counts["wrong"] = int(
        case.kind != "switching" and (flags["overcurrent_2_trip"] | flags["overcurrent_5_trip"]).any()
    )
    return counts


def run() -> Outcome:
    short, long = ([row for each in _MULTIPLES for row in _inverse_times(each, wanted_s)] for wanted_s in (0.1, 2))
    errors_s, formulas_s = np.array(
        [(row["measured_s"] - row["formula_s"], row["formula_s"]) for row in short + long]
    ).T
    errors_mhz = np.array([_frequency_error_mhz(50 + offset) for offset in _OFFSETS_HZ])
    counts = sum(map(_judged, range(_CASES)), Counter[str]())
    late_ms = {
        name: [1000 * (row["measured_s"] - row["formula_s"]) for row in long if row["curve"] == name] for name in CURVES
    }
    claims = [
        Claim(
            OURS,
            "Inverse times are within 2% or one cycle of the formulas",
            f"{len(errors_s)} times are off by {1000 * errors_s.min():+.1f} to {1000 * errors_s.max():+.1f} ms",
            bool((np.abs(errors_s) <= np.maximum(0.02 * formulas_s, 0.02)).all()),
        ),
        Claim(
            OURS,
            "The frequency is within 5 mHz over ±5 Hz, with 5% harmonics",
            f"The worst error is {errors_mhz.max():.2f} mHz",
            errors_mhz.max() <= 5,
        ),
        Claim(
            OURS,
            "A stage with a direction trips for faults that way, and never for those the other way",
            f"{counts['right']} right, {counts['missed']} missed and {counts['wrong']} wrong",
            counts["right"] > 0 and not counts["missed"] and not counts["wrong"],
        ),
        Claim(
            OURS,
            "Faults and switching trip no frequency stage",
            f"{counts['frequency']} of {_CASES} cases trip one",
            not counts["frequency"],
        ),
    ]
    charts = [
        curves(
            "inverse-times", "Beyond the formula's time, of about 2 s", "Times the pickup", "ms", _MULTIPLES, late_ms
        ),
        curves("frequency-error", "The frequency's worst error", "Hz", "mHz", 50 + _OFFSETS_HZ, {"Error": errors_mhz}),
    ]
    return Outcome(claims, charts, {"inverse-times": short + long})
