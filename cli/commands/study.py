"""mho study"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ...model.errors import InputError
from .. import console
from ..options import AsJson

if TYPE_CHECKING:
    from ...sim.studies.outcome import Outcome


def study(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="A study, or all. Leave it out to list them.", show_default=False),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where the page, the figures and the CSV files go.")
    ] = Path("studies"),
    figure_format: Annotated[Literal["png", "svg"], typer.Option(help="The figures' format.")] = "png",
    as_json: AsJson = False,
) -> None:
    """Run a published comparison again, and put each claim beside what is measured."""
    from ...sim.studies import TITLES, run_study
    from ..batch import with_progress
    from ..outputs import check_outputs

    if name is None:
        if as_json:
            console.emit_json({"studies": list(TITLES)})
        else:
            console.table(TITLES.items(), indent=0)
        return
    if name != "all" and name not in TITLES:
        raise InputError(f"there is no study {name!r}; they are {', '.join(TITLES)}, or all")
    names = list(TITLES) if name == "all" else [name]
    check_outputs([out / f"{each}.html" for each in names], [])
    claims: list[dict[str, Any]] = []
    warnings: list[str] = []
    for each in with_progress(names, "Running"):
        outcome, method = run_study(each)
        _write(out, each, TITLES[each], method, outcome, figure_format, warnings)
        claims += [asdict(claim) | {"study": each} for claim in outcome.claims]
        if not as_json:
            console.say(f"{TITLES[each]}: {out / f'{each}.html'}", bold=True)
            for claim in outcome.claims:
                console.say(f"  {'holds' if claim.holds else 'FAILS'}  {claim.claim}\n         {claim.measured}")
    if as_json:
        console.emit_json(
            {"claims": claims, "pages": [str(out / f"{each}.html") for each in names], "warnings": warnings[:1]}
        )
    else:
        console.warn(warnings[:1])


def _write(
    out: Path, name: str, title: str, method: str, outcome: "Outcome", figure_format: str, warnings: list[str]
) -> None:
    import numpy as np

    from ..outputs import write_bytes, write_text
    from ..report.page import charts_page
    from ..tables import write_rows

    write_text(
        out / f"{name}.html",
        charts_page(title, outcome.charts, method=method, claims=outcome.claims, tables=outcome.tables),
    )
    for table, rows in {"claims": list(map(asdict, outcome.claims)), **outcome.tables}.items():
        write_rows(out / f"{name}-{table}.csv", list(rows[0]), (list(row.values()) for row in rows))
    for chart in outcome.charts:
        drawn = [each for each in chart.series if each.style != "points"]
        points = ((each.name, x, y) for each in drawn for x, y in np.column_stack([each.x, each.y]).tolist())
        write_rows(out / f"{name}-{chart.name}-chart.csv", ("Series", chart.x_label, chart.y_label or "Row"), points)
    try:
        from ..report.printed import picture
    except InputError as error:
        warnings.append(f"The figures are only in the page. For {figure_format.upper()} files, {error}")
        return
    for chart in outcome.charts:
        write_bytes(out / f"{name}-{chart.name}.{figure_format}", picture(chart, figure_format))
