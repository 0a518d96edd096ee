"""mho measure"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...model.errors import InputError
from .. import console
from ..options import AsJson, CoreName, Encoding, EngineName, Rate, RecordPath, TracePath

if TYPE_CHECKING:
    from ...model.settings import MeterSettings
    from ...sim.channels import Input
    from ...sim.measuring import Reading
    from ...sim.records.record import Record


def measure(
    record: RecordPath,
    voltage: Annotated[
        str | None, typer.Option(metavar="CHANNEL", help="Its name or number. The default is phase A.")
    ] = None,
    current: Annotated[
        str | None, typer.Option(metavar="CHANNEL", help="Its name or number. The default is phase A.")
    ] = None,
    at: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="When to read the meter. The default is the end.")
    ] = None,
    filter_name: Annotated[
        str | None,
        typer.Option("--filter", metavar="NAME", help="One that `mho filter` lists. The default is fourier."),
    ] = None,
    window: Annotated[
        float | None, typer.Option(metavar="CYCLES", help="The filter's window. The default is 1.")
    ] = None,
    frequency: Annotated[
        int | None, typer.Option(metavar="HZ", help="50 or 60. The default is the waveform's own.")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take ranges, filters and channels from here.")
    ] = None,
    harmonic: Annotated[int | None, typer.Option(metavar="NUMBER", help="Measure at this harmonic.")] = None,
    core: CoreName = "fir",
    engine: EngineName = "rtl",
    trace: TracePath = None,
    encoding: Encoding = None,
    rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Measure the impedance of one voltage and one current. Needs no line data."""
    from ...model.settings import Channels
    from ...sim import measuring
    from ...sim.channels import meter_inputs
    from ...sim.records.reading import read_record, record_files
    from ..loading import load_meter_settings, settings_files
    from ..outputs import check_outputs
    from ..tables import meter_columns, write_columns

    given = load_meter_settings(settings) if settings else None
    check_outputs(filter(None, [trace]), [*record_files(record), *settings_files(settings, given)])
    loaded = read_record(record, encoding=encoding, rate_hz=rate)
    warnings = list(loaded.warnings)
    inputs = meter_inputs(loaded, voltage, current, given.channels if given else Channels(), warnings)
    shape = {
        "name": filter_name or ("walsh" if core == "walsh" else None),
        "window_cycles": window,
        "harmonic": harmonic,
    }
    chosen = _choose_settings(loaded, inputs, given, frequency, shape)
    reading = measuring.measure(loaded, inputs, chosen, engine, warnings, auto_range=given is None, core=core)
    content = {"record": loaded.source, "engine": engine, "frequency_hz": chosen.system.frequency_hz}
    content |= _read_at(reading, at, 1 / chosen.rate_hz, warnings)
    content |= {"channels": {each.key: each.number for each in inputs}, "warnings": warnings}
    if trace:
        write_columns(trace, meter_columns(reading))
    if as_json:
        console.emit_json(content)
    else:
        _show(content, inputs, chosen)
        console.warn(warnings)


def _choose_settings(
    record: "Record", inputs: "list[Input]", given: "MeterSettings | None", frequency: int | None, shape: dict[str, Any]
) -> "MeterSettings":
    from ...model.filter_settings import overridden
    from ...model.schema import validate
    from ...model.settings import MeterSettings
    from ...sim.survey import nominal_frequency

    found = nominal_frequency(record, [each.channel for each in inputs])
    # With no file the ranges come from the record, and these ratings are not used.
    content = given.model_dump(exclude_unset=True) if given else {"system": {"voltage_kv": 1, "current_a": 1}}
    stated = frequency if frequency is not None else content["system"].get("frequency_hz", found)
    if stated is None:
        raise InputError(f"{record.source} shows neither 50 nor 60 Hz; give --frequency")
    if found and stated in (50, 60) and stated != found:
        raise InputError(f"{record.source} is a {found} Hz record, and the meter is set to {stated} Hz")
    content["system"]["frequency_hz"] = stated
    content["filter"] = overridden(
        content.get("filter", {}), {key: value for key, value in shape.items() if value is not None}
    )
    return validate(MeterSettings, content, "the options")


def _read_at(reading: "Reading", at_s: float | None, step_s: float, warnings: list[str]) -> dict[str, Any]:
    import numpy as np

    time_s = reading.time_s
    row = len(time_s) - 1 if at_s is None else int(np.searchsorted(time_s, at_s + 1e-9, side="right")) - 1
    if at_s is not None and not (row >= 0 and at_s - time_s[row] < 1.5 * step_s):
        if time_s[0] < at_s < time_s[-1]:
            raise InputError(
                f"--at {at_s:g} is in a break in the waveform, from {time_s[row]:.4f} to {time_s[row + 1]:.4f} s"
            )
        raise InputError(
            f"--at {at_s:g} is not within the waveform, which runs from {time_s[0]:.4f} to {time_s[-1]:.4f} s"
        )
    impedance, (volts, amps) = complex(reading.impedance[row]), np.abs(reading.phasors[row]).tolist()
    is_measured = impedance == impedance
    if not is_measured:
        cause = (
            "the filters are still filling"
            if reading.filling[row]
            else "there is no current, or too little for the converter's range"
        )
        warnings.append(f"No measurement at {time_s[row]:.4f} s: {cause}. Choose another time with --at.")
    return {
        "time_s": float(time_s[row]),
        "impedance": {"r_ohm": impedance.real, "x_ohm": impedance.imag} if is_measured else None,
        "voltage_rms_v": None if reading.filling[row] else volts,
        "current_rms_a": None if reading.filling[row] else amps,
    }


def _show(content: dict[str, Any], inputs: "list[Input]", settings: "MeterSettings") -> None:
    import cmath
    import math

    from ...sim.channels import is_per_unit
    from ..verdict import channel_text, complex_text

    ohm, volt, amp = ("pu",) * 3 if all(is_per_unit(each.channel) for each in inputs) else ("ohm", "V", "A")
    rows = []
    if content["impedance"]:
        impedance = complex(*content["impedance"].values())
        console.say(f"Z = {complex_text(impedance)} {ohm} at {content['time_s']:.4f} s", bold=True)
        rows.append(("Polar", f"{abs(impedance):.5g} {ohm} at {math.degrees(cmath.phase(impedance)):z.2f} degrees"))
    else:
        console.say(f"No measurement at {content['time_s']:.4f} s", bold=True)
    if content["voltage_rms_v"] is not None:
        rows += [
            ("Voltage", f"{content['voltage_rms_v']:.6g} {volt} RMS"),
            ("Current", f"{content['current_rms_a']:.6g} {amp} RMS"),
        ]
    shape = f"{settings.filter.describe()}, at {content['frequency_hz'] * settings.filter.harmonic} Hz"
    console.table([*rows, ("Filter", shape), ("Channels", channel_text(inputs)), ("Engine", content["engine"])])
