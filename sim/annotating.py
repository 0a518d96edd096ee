"""Adds the relay's pickups and trips to the record that caused them."""

from dataclasses import replace

from ..model.formats import Flags
from ..model.settings import MeterSettings
from .records.record import DigitalChannel, Record
from .replaying import Replay
from .status import status_signals


def annotated_record(result: Replay) -> Record:
    """On the record's own time axis: a decision shows from the first sample at or after it."""
    record, trace = result.record, result.trace
    rows = result.relay_rows(record.time_s)
    decisions = {"TRIP": trace.tripping}
    for number, (pickup, trip) in enumerate(zip(trace.pickup.T, trace.trip.T, strict=True), 1):
        decisions |= {f"Z{number} PICKUP": pickup, f"Z{number} TRIP": trip}
    decisions |= {each.key.upper().replace("_", " "): each.flags for each in status_signals(trace, result.settings)}
    shown = {name: flags[rows] & (rows >= 0) for name, flags in decisions.items()}
    return with_decisions(record, shown, result.settings)


def with_decisions(record: Record, decisions: dict[str, Flags], settings: MeterSettings) -> Record:
    taken = {channel.name.split(" ")[0] for channel in record.digital}
    prefix = next(
        name for number in range(len(taken) + 1) if (name := f"MHO{number + 1 if number else ''}") not in taken
    )
    added = [DigitalChannel(f"{prefix} {name}", flags) for name, flags in decisions.items()]
    frequency_hz = record.frequency_hz or settings.system.frequency_hz
    return replace(record, digital=[*record.digital, *added], frequency_hz=frequency_hz)
