"""mho info"""

from typing import TYPE_CHECKING, Any

from .. import console
from ..options import AsJson, Encoding, Rate, RecordPath

if TYPE_CHECKING:
    from ...sim.records.record import Record

_MOST_RATES = 8


def info(record: RecordPath, encoding: Encoding = None, rate: Rate = None, as_json: AsJson = False) -> None:
    """List a record's channels and rates, and what is odd in the file."""
    from ...sim.records.reading import read_record

    content = _describe(read_record(record, encoding=encoding, rate_hz=rate))
    if as_json:
        console.emit_json(content)
    else:
        _show(content)
        console.warn(content["warnings"])


def _describe(record: "Record") -> dict[str, Any]:
    import numpy as np

    analog = []
    for number, channel in enumerate(record.analog, 1):
        known = channel.values[~np.isnan(channel.values)]
        analog.append(
            {
                "number": number,
                "name": channel.name,
                "unit": channel.unit,
                "min": float(known.min()) if len(known) else None,
                "max": float(known.max()) if len(known) else None,
                "phase": channel.phase,
                "to_primary": channel.to_primary,
                "missing": len(channel.values) - len(known),
                "stream": channel.origin and channel.origin.stream,
            }
        )
    # A capture's own warnings already say what is missing, and why.
    holed = [channel["name"] for channel in analog if channel["missing"] and not channel["stream"]]
    missing = [f"Samples are missing in {', '.join(holed[:8])}{' and more' * (len(holed) > 8)}."] if holed else []
    return {
        "record": record.source,
        "format": record.format,
        "station": record.station,
        "device": record.device,
        "start": record.start and record.start.isoformat(sep=" "),
        "trigger_s": record.trigger_s,
        "frequency_hz": record.frequency_hz,
        "samples": len(record.time_s),
        "duration_s": record.duration_s,
        "rates": [
            {
                "rate_hz": rate_hz,
                "from_s": float(record.time_s[rows.start]),
                "to_s": float(record.time_s[rows.stop - 1]),
            }
            for rows, rate_hz in record.stretches()
        ],
        "analog": analog,
        "digital": [channel.name for channel in record.digital],
        "warnings": record.warnings + missing,
    }


def _show(content: dict[str, Any]) -> None:
    def number(value: float | None, unit: str = "") -> str:
        return "" if value is None else f"{value:.6g}{unit}"

    console.say(content["record"], bold=True)
    rows = [(key.capitalize(), content[key]) for key in ("format", "station", "device", "start")]
    rows += [("Trigger", number(content["trigger_s"], " s")), ("Frequency", number(content["frequency_hz"], " Hz"))]
    rows.append(("Samples", f"{content['samples']} in {content['duration_s']:.6g} s"))
    rates = content["rates"]
    rows += [
        ("Rate", "{rate_hz:.6g} samples/s from {from_s:.6g} to {to_s:.6g} s".format(**each))
        for each in rates[:_MOST_RATES]
    ]
    rows += [("Rate", f"and {len(rates) - _MOST_RATES} more; --json lists them")] * (len(rates) > _MOST_RATES)
    console.table(row for row in rows if row[1])
    console.say(f"\n{len(content['analog'])} analog channels", bold=True)
    channels = [
        (
            each["number"],
            each["name"],
            each["phase"],
            each["unit"],
            *(number(each[key]) for key in ("min", "max", "to_primary")),
        )
        for each in content["analog"]
    ]
    if channels:
        console.table([("No.", "Name", "Phase", "Unit", "Min", "Max", "To primary"), *channels])
    console.say(f"\n{len(content['digital'])} digital channels", bold=True)
    console.table(enumerate(content["digital"], 1))
