"""mho characteristic"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ...model.errors import InputError
from .. import console
from ..options import ReportPath, SettingsPath


def characteristic(
    settings: SettingsPath,
    report: ReportPath = Path("characteristic.html"),
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write the charts as pictures.")] = None,
    figure_format: Annotated[Literal["png", "svg"], typer.Option(help="The pictures' format.")] = "png",
) -> None:
    """Draw the zones in the Z plane, and each comparator in its W plane. It needs no record."""
    import numpy as np

    from ...model.shapes import signals
    from ...sim.planes import comparison_plane, shaded_plane
    from ..loading import load_relay_settings, settings_files
    from ..outputs import check_outputs, write_bytes, write_text
    from ..report.page import charts_page
    from ..verdict import complex_text

    if report is None:
        raise InputError("--report should name a page to write")
    loaded = load_relay_settings(settings, is_float=True)
    along = {"The line": np.linspace(0, 1, 201) * loaded.line.z1}
    charts, facts = [shaded_plane(loaded, ground=ground) for ground in (True, False)], []
    for number, zone in enumerate(loaded.zone, 1):
        is_ground = zone.loops == "ground"
        charts += filter(None, [comparison_plane(loaded, number, along, ground=is_ground)])
        pair = signals(zone, loaded.line, ground=is_ground) or ()
        sums = [f"E{index} = ({complex_text(kv)})·V + ({complex_text(ki)})·I" for index, (kv, ki) in enumerate(pair, 1)]
        facts.append((f"Zone {number}", "; ".join([f"{zone.direction} {zone.shape}", *sums])))
    pictures = {figures / f"{chart.name}.{figure_format}": chart for chart in charts} if figures else {}
    check_outputs([report, *pictures], settings_files(settings, loaded))
    if pictures:
        from ..report.printed import picture

        for path, chart in pictures.items():
            write_bytes(path, picture(chart, figure_format))
    method = "Dots mark where a zone operates. A memory-polarised zone is drawn at rest; a fault widens it."
    write_text(report, charts_page(f"The zones of {settings.name}", charts, facts=facts, method=method))
    console.table([*facts, ("Wrote", report), *[("Wrote", f"the figures in {figures}")] * bool(figures)], indent=0)
