"""mho replay"""

from pathlib import Path
from typing import Annotated

import typer

from .. import console
from ..options import AsJson, Encoding, EngineName, RecordPath, SettingsPath, TracePath


def replay(
    record: RecordPath,
    settings: SettingsPath,
    engine: EngineName = "rtl",
    trace: TracePath = None,
    vcd: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the RTL's streams as waveforms.")] = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Run a record through the relay: trip or not, zone, time, fault type and distance."""
    from ...model.errors import InputError
    from ...sim import replaying
    from ...sim.records.reading import read_record, record_files
    from .. import verdict
    from ..loading import load_relay_settings
    from ..outputs import check_outputs, open_text
    from ..tables import relay_columns, write_columns

    if vcd and engine != "rtl":
        raise InputError(f"--vcd shows the RTL's signals, and the {engine} engine has none; use --engine rtl")
    check_outputs(filter(None, [trace, vcd]), [*record_files(record), settings])
    loaded = load_relay_settings(settings)
    result = replaying.replay(read_record(record, encoding=encoding), loaded, engine, keep_streams=vcd is not None)
    if trace:
        write_columns(trace, relay_columns(result.trace))
    if vcd:
        from ...sim.rtl.waveforms import write_vcd

        with open_text(vcd) as file:
            write_vcd(file, result.captures, result.trace.time_s)
    if as_json:
        console.emit_json(verdict.as_json(result))
    else:
        console.say(verdict.headline(result), bold=True)
        console.table(verdict.facts(result))
        console.warn(result.warnings)
