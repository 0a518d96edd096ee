"""Each filter in the bit-true relay, with its default mimic, on a simulated 220 kV pi line at 32 samples per cycle.
There are 120 seeded solid faults at 70% of zone 1's reach for the time, and 120 at 108% of it for the overreach, of
every type and inception angle, with source ratios from 0.2 to 5 and source angles from 72° to 89°. The offset and
oscillation errors are the trajectories study's, with no mimic. The fast zone and CVT security are off, so that the
filter alone decides. The claims are our own."""

from typing import Any, get_args

import numpy as np

from ...model.filter_settings import FilterName
from ...model.settings import Settings
from ..chart import COLOURS, Chart, Series
from ..faults.scenario import FAULT_TYPES, Scenario
from ..faults.simulation import simulate
from ..records.record import Record
from ..replaying import replay
from .outcome import OURS, Claim, Outcome, listed
from .signals import fault, sampled, trajectory, worst_error
from .trajectories import ringing

_SYSTEM = {"frequency_hz": 50, "voltage_kv": 220, "current_a": 1200}
_LINE = {"length_km": 100, "r1_ohm": 4, "x1_ohm": 40, "r0_ohm": 20, "x0_ohm": 120}
_FAULTS = 120
_FILTER_ALONE = {"fast_zone": {"enabled": False}, "cvt_security": {"enabled": False}}
_FILTERS: dict[str, dict[str, Any]] = {
    **{name: {"name": name} for name in get_args(FilterName) if name != "custom"},
    "fourier, no mimic": {"mimic": False},
    "fourier, half a cycle": {"window_cycles": 0.5},
}


def _records(reach_share: float) -> list[Record]:
    rng = np.random.default_rng(0)
    scenarios = [
        {
            "system": _SYSTEM,
            "line": _LINE | {"model": "pi", "c1_nf": 900},
            "record": {"duration_s": 0.18},
            "local": {
                "ratio": 10 ** rng.uniform(-0.7, 0.7),
                "impedance_angle_deg": rng.uniform(72, 89),
                "angle_deg": rng.uniform(-10, 10),
            },
            "fault": [
                {
                    "type": FAULT_TYPES[index % 10],
                    "position_percent": 80 * reach_share,
                    "time_s": 0.08,
                    "angle_deg": rng.uniform(0, 360),
                }
            ],
        }
        for index in range(_FAULTS)
    ]
    return [simulate(Scenario.model_validate(each)) for each in scenarios]


def run() -> Outcome:
    inside, beyond, rows = _records(0.7), _records(1.08), []
    for label, shape in _FILTERS.items():
        settings = Settings.model_validate(
            {"system": _SYSTEM, "line": _LINE, "zone": [{"reach_percent": 80, "delay_ms": 0}], "filter": shape}
            | _FILTER_ALONE
        )
        trips = [replay(record, settings, "fixed").trip for record in inside]
        cycles = [
            50 * (trip.time_s - (record.trigger_s or 0)) for trip, record in zip(trips, inside, strict=True) if trip
        ]
        name, window = settings.filter.name, settings.filter.window_cycles
        rows.append(
            {
                "filter": label,
                "median_cycles": float(np.median(cycles)),
                "missed": _FAULTS - len(cycles),
                "overreached": sum(replay(record, settings, "fixed").trip is not None for record in beyond),
                "offset_percent": 100
                * worst_error(trajectory(sampled(fault(offset=True)), name, window_cycles=window)),
                "oscillation_percent": 100
                * max(worst_error(trajectory(sampled(each), name, window_cycles=window)) for each in ringing()),
            }
        )
    by_name = {row["filter"]: row for row in rows}
    secure = {row["filter"]: row["median_cycles"] for row in rows if not row["overreached"] and not row["missed"]}
    claims = [
        Claim(
            OURS,
            "The default, Fourier with a mimic, neither overreaches nor misses.",
            f"The median in cycles of those that do neither: {listed(secure, '.2f')}.",
            "fourier" in secure,
        ),
        Claim(
            OURS,
            "Without its mimic, it overreaches.",
            f"On {by_name['fourier, no mimic']['overreached']} of {_FAULTS} faults.",
            by_name["fourier, no mimic"]["overreached"] > 0,
        ),
    ]
    charts = [
        Chart(
            key,
            title,
            label,
            "",
            [Series("", [0, row[key]], [place, place], COLOURS[2], "band") for place, row in enumerate(rows)],
            rows=list(_FILTERS),
        )
        for key, title, label in (
            ("median_cycles", "Median time to trip", "Cycles"),
            ("overreached", "Trips for faults beyond the reach", f"Of {_FAULTS}"),
        )
    ]
    return Outcome(claims, charts, {"filters": rows})
