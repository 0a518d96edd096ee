"""mho replay with the travelling-wave element: its words, its JSON and its files."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.settings import Settings
from ..model.wave.formats import CLOCK_MHZ
from ..sim.annotating import with_decisions
from ..sim.engines import Engine
from ..sim.records.record import Record
from ..sim.replaying import Replay, replay
from ..sim.trace import Trip
from ..sim.waves.charts import CHART_NAMES, replay_charts
from ..sim.waves.replaying import Front, WaveReplay, replay_wave
from . import console, verdict
from .loading import settings_files
from .other_designs import replay_each, write_pictures
from .outputs import open_text
from .results import Requested, comtrade_paths, write_comtrade
from .tables import write_columns

_KINDS = {
    "internal": "a fault on the line",
    "external": "a fault beyond the far bus",
    "reverse": "a fault behind the relay",
    "weak": "a wave under the threshold; no decision",
    "doubtful": "a sharp front that is clipped, too brief, or in the voltage or the current alone; no decision",
    "unsynchronised": "a wave with no point on the wave; no decision",
}
_ZONE_CYCLES = 2


def replay_records(
    records: list[Path],
    read: Callable[[Path], Record],
    settings_path: Path,
    settings: Settings,
    engine: Engine,
    requested: Requested,
    as_json: bool,
) -> int:
    def replay_one(path: Path, wanted: Requested, label: str) -> None:
        _replay_one(read(path), settings, engine, wanted, as_json, label)

    requested = replace(requested, chart_names=CHART_NAMES)
    return replay_each(records, settings_files(settings_path, settings), requested, as_json, replay_one)


def _replay_one(
    record: Record, settings: Settings, engine: Engine, wanted: Requested, as_json: bool, label: str
) -> None:
    result = replay_wave(record, settings, engine)
    zones, why_not = _zones(record, settings, engine)
    warnings = result.warnings + [each for each in (zones.warnings if zones else []) if each not in result.warnings]
    trip = min(filter(None, [result.trip, zones and zones.trip]), key=lambda each: each.time_s, default=None)
    headline, rows = _headline(result, trip), _facts(result, verdict.headline(zones) if zones else why_not)
    _write(result, wanted, headline, [*rows, *(("Warning", each) for each in warnings)])
    if as_json:
        content: dict[str, Any] = verdict.as_json(zones) if zones else {"record": record.source, "fault": None}
        wave = {"internal": bool(result.levels["internal"].any()), "fronts": list(map(asdict, result.fronts))}
        content |= {"engine": engine, "trip": trip and asdict(trip), "wave": wave, "zones_ran": zones is not None}
        console.emit_json(
            content | {"channels": {each.key: each.number for each in result.inputs}, "warnings": warnings}
        )
        return
    console.say(label + headline, bold=True)
    console.table([*rows, *(("Wrote", path) for path in wanted.paths())])
    console.warn(warnings)


def _zones(record: Record, settings: Settings, engine: Engine) -> tuple[Replay | None, str]:
    """The distance relay's own result, or why there is none."""
    if record.duration_s * settings.system.frequency_hz < _ZONE_CYCLES:
        return None, f"not run: the record is shorter than {_ZONE_CYCLES} cycles"
    try:
        return replay(record, settings, engine), ""
    except InputError as error:
        return None, f"not run: {error}"


def _headline(result: WaveReplay, trip: Trip | None) -> str:
    if trip:
        return f"Trip by {'the wave element' if trip.cause == 'wave' else verdict.source(trip)} at {trip.time_s:.6f} s"
    if result.levels["internal"].any():
        return "No trip: the wave element sees a fault on the line, and [wave] trip is false"
    return "No trip"


def _facts(result: WaveReplay, zones: str) -> list[tuple[str, str]]:
    rows = [("Wave", _described(front)) for front in result.fronts[:10]]
    rows += [("", f"and {len(result.fronts) - 10} more")] * (len(result.fronts) > 10)
    if not rows:
        is_quiet = 2 * np.abs(result.waves_pu).max() <= result.settings.wave.threshold_percent / 100
        rows = [("Wave", "none near the threshold; no decision" if is_quiet else "none was judged")]
    return [
        *rows,
        ("Zones", zones),
        ("Channels", verdict.channel_text(result.inputs)),
        ("Engine", verdict.ENGINES[result.engine]),
    ]


def _described(front: Front) -> str:
    text = f"{front.height_pu:.2f} pu at {front.arrival_s:.6f} s: {_KINDS[front.kind]}"
    return text if front.margin is None else f"{text} ({abs(front.margin):.3f} from the border)"


def _write(result: WaveReplay, wanted: Requested, headline: str, facts: list[tuple[str, str]]) -> None:
    record = result.record
    if wanted.trace:
        names = [f"s{way}_mode{mode}_pu" for way in (1, 2) for mode in (1, 2)]
        write_columns(
            wanted.trace, {"time_s": result.time_s, **dict(zip(names, result.waves_pu.T, strict=True)), **result.levels}
        )
    if wanted.vcd and result.capture:
        from ..sim.rtl.waveforms import write_vcd

        with open_text(wanted.vcd) as file:
            write_vcd(file, [result.capture], result.time_s, CLOCK_MHZ)
    if wanted.out:
        rows = np.searchsorted(result.time_s, record.time_s + 1e-10, side="right") - 1
        is_running = (rows >= 0) & (record.time_s < result.time_s[-1] + 1e-6)
        levels = {f"WAVE {name.upper()}": flags[rows] & is_running for name, flags in result.levels.items()}
        write_comtrade(with_decisions(record, levels, result.settings), comtrade_paths(wanted.out))
    write_pictures(wanted, f"{Path(record.source).name}: {headline}", facts, lambda: replay_charts(result))
