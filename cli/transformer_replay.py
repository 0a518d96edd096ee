"""mho replay with the transformer differential: its words, its JSON and its files."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..model.settings import MeterSettings
from ..model.transformer.words import CHANNELS
from ..sim.annotating import with_decisions
from ..sim.engines import Engine
from ..sim.records.record import Record
from ..sim.trace import latest_rows, spans_s
from ..sim.transformer.charts import CHART_NAMES, replay_charts
from ..sim.transformer.replaying import TransformerReplay, replay_transformer
from . import console, verdict
from .loading import settings_files
from .other_designs import replay_each, write_pictures
from .outputs import open_text
from .results import Requested, comtrade_paths, write_comtrade
from .tables import write_columns

_CAUSES = {
    "unrestrained": "over the unrestrained level",
    "flux": "by the flux slope",
    "percentage": "by the percentage slope",
}
_RESTRAINTS = {
    "second_restraint": "2nd harmonic",
    "fifth_restraint": "5th harmonic",
    "gap": "gaps in the current",
    "flux_restraint": "flux slope",
    "through_fault": "through-fault",
}


def replay_records(
    records: list[Path],
    read: Callable[[Path], Record],
    settings_path: Path,
    settings: MeterSettings,
    engine: Engine,
    requested: Requested,
    as_json: bool,
) -> int:
    def replay_one(path: Path, wanted: Requested, label: str) -> None:
        result = replay_transformer(read(path), settings, engine)
        headline, rows = _headline(result), _facts(result)
        _write(result, wanted)
        facts = [*rows, *(("Warning", each) for each in result.warnings)]
        write_pictures(wanted, f"{path.name}: {headline}", facts, lambda: replay_charts(result))
        if as_json:
            console.emit_json(_as_json(result))
            return
        console.say(label + headline, bold=True)
        console.table([*rows, *(("Wrote", each) for each in wanted.paths())])
        console.warn(result.warnings)

    requested = replace(requested, chart_names=CHART_NAMES)
    return replay_each(records, settings_files(settings_path, settings), requested, as_json, replay_one)


def _headline(result: TransformerReplay) -> str:
    if result.cause is None:
        return "No trip"
    return f"Trip by the differential at {result.trip_s:.4f} s, {_CAUSES[result.cause]}"


def _facts(result: TransformerReplay) -> list[tuple[str, str]]:
    flags, read, time_s = result.flags, result.readings, result.time_s
    sizes = np.array([read[f"differential_{phase}_pu"] * flags["measuring"] for phase in "abc"])
    phase, row = np.unravel_index(sizes.argmax(), sizes.shape)
    restraint = read[f"restraint_{'abc'[phase]}_pu"][row]
    picked = np.any([flags[f"pickup_{phase}"] for phase in "abc"], axis=0)
    rows = [
        (
            "Differential",
            f"at most {sizes.max():.2f} pu, at {time_s[row]:.4f} s, against a restraint of {restraint:.2f} pu",
        ),
        ("Pickup", f"at {time_s[picked][0]:.4f} s" if picked.any() else "none"),
    ]
    held = picked & ~np.maximum.accumulate(flags["trip"])
    for name, label in _RESTRAINTS.items():
        if len(times_s := time_s[flags[name] & held]):
            rows.append(("Restraint", f"{label}, between {times_s[0]:.4f} and {times_s[-1]:.4f} s"))
    if result.settings.transformer and result.settings.transformer.inrush_network.enabled:
        alarm_s = time_s[flags["inrush_alarm"]]
        rows.append(("Network", f"sees inrush from {alarm_s[0]:.4f} s" if len(alarm_s) else "sees no inrush"))
    return [*rows, ("Channels", verdict.channel_text(result.inputs)), ("Engine", verdict.ENGINES[result.engine])]


def _as_json(result: TransformerReplay) -> dict[str, Any]:
    trip = {"zone": None, "time_s": result.trip_s, "cause": "differential", "poles": "ABC", "stage": result.cause}
    return {
        "record": result.record.source,
        "engine": result.engine,
        "trip": trip if result.cause else None,
        "fault": None,
        "signals": {name: spans_s(result.time_s, flags) for name, flags in result.flags.items()},
        "channels": {each.key: each.number for each in result.inputs},
        "warnings": result.warnings,
    }


def _write(result: TransformerReplay, wanted: Requested) -> None:
    record, time_s = result.record, result.time_s
    if wanted.trace:
        readings = {key: np.where(result.flags["measuring"], values, np.nan) for key, values in result.readings.items()}
        write_columns(wanted.trace, {"time_s": time_s, **readings, **result.flags})
    if wanted.vcd:
        from ..sim.rtl.waveforms import write_vcd

        with open_text(wanted.vcd) as file:
            write_vcd(file, result.captures, time_s, channels=CHANNELS)
    if wanted.out:
        rows = latest_rows(time_s, record.time_s, result.settings.rate_hz)
        shown = {name.upper().replace("_", " "): flags[rows] & (rows >= 0) for name, flags in result.flags.items()}
        write_comtrade(with_decisions(record, shown, result.settings), comtrade_paths(wanted.out))
