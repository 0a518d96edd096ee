"""The report: one HTML file that needs nothing else."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from plotly.offline import get_plotlyjs

from ...model.formats import CHANNELS, ELEMENTS
from ...model.settings import Settings
from ...model.zone_settings import keys_of
from ...sim.chart import Chart
from ...sim.replaying import Replay
from .. import ancillary_verdict, verdict
from . import charts, interactive
from .ancillary_charts import ancillary_chart_names

_MOST_SLIDER_STEPS = 600
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
)


def render(template: str, **content: Any) -> str:
    return _TEMPLATES.get_template(template).render(plotly=get_plotlyjs, config=interactive.CONFIG, **content)


def charts_page(title: str, shown: list[Chart], **content: Any) -> str:
    """Charts under a table of `facts`, or under a study's `method` and `claims`."""
    figures = {chart.name: interactive.figure(chart) for chart in shown}
    return render(
        "charts.html",
        title=title,
        charts=shown,
        figures=figures,
        **{"facts": [], "claims": [], "tables": {}, "method": ""} | content,
    )


def report_page(result: Replay, at_s: float | None = None) -> str:
    at_s = verdict.default_time_s(result) if at_s is None else at_s
    record, comparisons = result.record, charts.comparison_planes(result)
    origin = [record.station, record.device, record.start and f"{record.start:%Y-%m-%d %H:%M:%S}", record.format]
    return render(
        "report.html",
        name=Path(record.source).name,
        origin=" · ".join(filter(None, origin)),
        headline=verdict.headline(result),
        tripped=result.trip is not None,
        facts=verdict.facts(result),
        warnings=result.warnings,
        figures={chart.name: interactive.figure(chart) for chart in charts.all_charts(result, at_s) + comparisons},
        comparisons=[chart.name for chart in comparisons],
        ancillary=ancillary_chart_names(result.settings),
        measured=ancillary_verdict.measurement_table(result, at_s),
        slider=_slider(result, at_s),
        channels=CHANNELS,
        settings=_settings_tables(result.settings),
    )


def _slider(result: Replay, at_s: float) -> dict[str, Any]:
    trace = result.trace
    start_s, end_s = charts.focus_s(result)
    shown = trace.time_s[~trace.filling & (trace.time_s >= start_s) & (trace.time_s <= end_s)]
    time_s = np.union1d(shown[:: len(shown) // _MOST_SLIDER_STEPS + 1], [at_s])
    phasors = charts.phasors_at(result, time_s)
    return {
        "time_s": time_s.round(7).tolist(),
        "phasors": np.stack([phasors.real, phasors.imag], axis=-1).round(6).tolist(),
        "chosen": int(np.searchsorted(time_s, at_s)),
    }


def _settings_tables(settings: Settings) -> list[tuple[str, dict[str, Any]]]:
    """Every setting in force, defaults included."""
    content = settings.model_dump(exclude_none=True, exclude={"wave", "transformer"})
    content["zone"] = [
        {key: value for key, value in table.items() if key in keys_of(table["shape"])} for table in content["zone"]
    ]
    for name in set(ELEMENTS) - settings.elements:
        del content[name]
    content["anti_alias"]["corner_hz"] = settings.corner_hz
    if taps := content["filter"].get("taps"):
        content["filter"]["taps"] = f"{len(taps)} rows"
    for key, is_possible in (("mimic", True), ("ringing", bool(settings.line.c1_nf))):
        if key not in content["filter"]:
            content["filter"][key] = settings.filter.suits_a_mimic and is_possible
    for name in ("overcurrent", "frequency"):
        content[f"{name} stage"] = content.get(name, {}).pop("stage", [])
    for table in content.values():
        if "weights_file" in table:
            table["weights_file"] = Path(table["weights_file"]).name
    tables = []
    for name, table in content.items():
        tables += (
            [(f"{name} {number}", each) for number, each in enumerate(table, 1)]
            if isinstance(table, list)
            else [(name, table)]
        )
    return [
        (name, {key: f"{value:.10g}" if isinstance(value, float) else value for key, value in table.items()})
        for name, table in tables
        if table
    ]
