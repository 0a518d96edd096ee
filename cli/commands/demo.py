"""mho demo"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from .. import console
from ..options import AsJson


def demo(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the record, settings and report go.")] = Path(
        "mho-demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Simulate a fault, replay it through the RTL, check that against the model, and write a report."""
    from ...sim import replaying, verifying
    from ...sim.records.reading import read_record
    from .. import verdict
    from ..example import EXAMPLE_FAULT, EXAMPLE_SETTINGS, example_record, example_settings
    from ..outputs import check_outputs, write_text
    from ..report.page import report_page
    from ..results import write_comtrade
    from .verify import summary

    config, data, settings_file, report = (out / name for name in ("demo.cfg", "demo.dat", "demo.toml", "report.html"))
    check_outputs([config, data, settings_file, report], [])
    settings = example_settings()
    write_comtrade(example_record(), [config, data])
    if not settings_file.exists():
        write_text(settings_file, EXAMPLE_SETTINGS)
    elif settings_file.read_bytes() != EXAMPLE_SETTINGS.encode():
        console.warn([f"{settings_file} has been edited, so it is kept. The demo runs with its own settings."])

    record = read_record(config)
    result, check = replaying.replay(record, settings), verifying.verify(record, settings)
    write_text(report, report_page(result))
    if as_json:
        console.emit_json(
            verdict.as_json(result) | {"samples": check.samples, "mismatches": check.mismatches, "report": str(report)}
        )
    else:
        console.say(f"Simulated: {EXAMPLE_FAULT}.\n")
        console.say(verdict.headline(result), bold=True)
        console.table(verdict.facts(result))
        console.say(f"\n{summary(check)}\n\nOpen {report} to see it. Then change the settings and run:")
        console.say(
            "  " + shlex.join(["mho", "replay", str(config), "--settings", str(settings_file), "--report", str(report)])
        )
        console.warn(result.warnings)
    if check.mismatches:
        raise typer.Exit(1)
