"""mho replay"""

import dataclasses
import functools
import importlib
from pathlib import Path
from typing import Annotated, Literal

import typer

from ...model.errors import InputError
from .. import console
from ..options import (
    RECORD_HELP,
    AsJson,
    BoardName,
    DesignName,
    Encoding,
    EngineName,
    Rate,
    ReportPath,
    SettingsPath,
    TracePath,
)


def replay(
    records: Annotated[list[Path], typer.Argument(metavar="RECORD...", help=RECORD_HELP, show_default=False)],
    settings: SettingsPath,
    engine: EngineName = "rtl",
    report: ReportPath = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write the report's charts as pictures.")
    ] = None,
    figure_format: Annotated[Literal["png", "svg"], typer.Option(help="The pictures' format.")] = "png",
    at: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="When to show the phasors and measurements. The default is in the fault."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the record with the pickups and trips added, as .cfg or .cff."),
    ] = None,
    trace: TracePath = None,
    vcd: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the RTL's streams as waveforms.")] = None,
    board: BoardName = None,
    design: DesignName = None,
    encoding: Encoding = None,
    rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Run records through the relay: trip or not, zone, time, fault type and distance."""
    from ...sim import replaying
    from ...sim.records.reading import read_record, record_files
    from .. import ancillary_verdict, batch, verdict
    from ..loading import (
        board_parameters,
        load_relay_settings,
        load_transformer_settings,
        runs_transformer,
        runs_waves,
        settings_files,
    )
    from ..outputs import check_outputs
    from ..report.charts import chart_names
    from ..results import Requested

    if vcd and engine != "rtl":
        raise InputError(f"--vcd shows the RTL's signals, and the {engine} engine has none; use --engine rtl")
    if figures:
        importlib.import_module("..report.printed", __package__)  # a missing extra is reported before the work
    records, read = batch.distinct(records), functools.partial(read_record, encoding=encoding, rate_hz=rate)
    requested = Requested(trace, vcd, out, report, figures, figure_format, at)
    if runs_transformer(settings, design, board):
        from .. import transformer_replay

        chosen = load_transformer_settings(settings)
        raise typer.Exit(transformer_replay.replay_records(records, read, settings, chosen, engine, requested, as_json))

    parameters = board_parameters(board)
    loaded = load_relay_settings(settings, parameters, is_float=engine == "float")
    if at is not None and not (report or figures or loaded.measurements.enabled):
        raise InputError(
            "--at chooses the time of the phasors in --report and --figures; give one of them, or add [measurements]"
        )
    requested = dataclasses.replace(requested, chart_names=chart_names(loaded))
    if runs_waves(settings, loaded, design, board):
        from ..wave_replay import replay_records

        raise typer.Exit(replay_records(records, read, settings, loaded, engine, requested, as_json))

    def run(path: Path) -> replaying.Replay:
        return replaying.replay(read(path), loaded, engine, keep_streams=vcd is not None, parameters=parameters)

    if len(records) > 1:
        raise typer.Exit(
            2 if batch.replay_many(records, settings_files(settings, loaded), run, requested, as_json) else 0
        )
    check_outputs(requested.paths(), [*record_files(records[0]), *settings_files(settings, loaded)])
    result = run(records[0])
    requested.write(result)
    if as_json:
        console.emit_json(verdict.as_json(result, at))
    else:
        console.say(verdict.headline(result), bold=True)
        written = [
            ("Wrote", path) for path in requested.paths() if path.parent != figures or path in (trace, vcd, report)
        ]
        console.table(
            [*verdict.facts(result), *written, *([("Wrote", f"the figures in {figures}")] if figures else [])]
        )
        if measured := ancillary_verdict.measurement_table(result, requested.phasor_time_s(result)):
            console.say("")
            console.table(measured)
        console.warn(result.warnings)
