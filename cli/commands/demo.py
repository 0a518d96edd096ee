"""mho demo"""

import shlex
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .. import console
from ..options import AsJson

_SETTINGS = """\
# A 220 kV line. All values are primary.

[system]
frequency_hz = 50
voltage_kv = 220      # rated, line to line
current_a = 1200      # the CT's rated primary current

[line]                # the whole line
length_km = 100
r1_ohm = 5
x1_ohm = 40
r0_ohm = 25
x0_ohm = 120

[[zone]]
shape = "mho"
reach_percent = 80
delay_ms = 0

[[zone]]
shape = "mho"
reach_percent = 120
delay_ms = 300

[[zone]]
shape = "mho"
direction = "reverse"
reach_percent = 25
delay_ms = 1000
"""


def demo(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where the record, settings and report go.")] = Path(
        "mho-demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Simulate a fault, replay it through the RTL, check that against the model, and write a report."""
    from ...model.schema import validate
    from ...model.settings import Settings
    from ...sim import replaying, verifying
    from ...sim.faults import Scenario, simulate
    from ...sim.records.reading import read_record
    from ...sim.records.writer import comtrade_pair
    from .. import verdict
    from ..outputs import check_outputs, write_bytes, write_text
    from ..report.page import report_page
    from .verify import summary

    config, data, settings_file, report = (out / name for name in ("demo.cfg", "demo.dat", "demo.toml", "report.html"))
    check_outputs([config, data, settings_file, report], [])
    settings = validate(Settings, tomllib.loads(_SETTINGS), "the demo's settings")
    scenario = Scenario(
        settings.system,
        settings.line,
        "AG",
        position=0.45,
        ground_ohm=2,
        inception_s=0.083,
        opens_s=0.143,
        duration_s=0.22,
    )
    simulated = simulate(scenario)
    every_fourth = [replace(channel, values=channel.values[::4]) for channel in simulated.analog]
    pair = comtrade_pair(replace(simulated, time_s=simulated.time_s[::4], analog=every_fourth))
    for path, content in zip((config, data), pair, strict=True):
        write_bytes(path, content)
    if not settings_file.exists():
        write_text(settings_file, _SETTINGS)
    elif settings_file.read_bytes() != _SETTINGS.encode():
        console.warn([f"{settings_file} has been edited, so it is kept. The demo runs with its own settings."])

    record = read_record(config)
    result, check = replaying.replay(record, settings), verifying.verify(record, settings)
    write_text(report, report_page(result))
    if as_json:
        console.emit_json(
            verdict.as_json(result) | {"samples": check.samples, "mismatches": check.mismatches, "report": str(report)}
        )
    else:
        length_km = settings.line.length_km
        console.say(
            f"Simulated: an {scenario.fault} fault {scenario.position * length_km:g} km "
            f"along a {length_km:g} km line.\n"
        )
        console.say(verdict.headline(result), bold=True)
        console.table(verdict.facts(result))
        console.say(f"\n{summary(check)}\n\nOpen {report} to see it. Then change the settings and run:")
        console.say("  " + shlex.join(["mho", "replay", str(config), "--settings", str(settings_file)]))
        console.warn(result.warnings)
    if check.mismatches:
        raise typer.Exit(1)
