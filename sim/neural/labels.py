"""Reads the file that lists a user's records for training, and says what each holds."""

from dataclasses import dataclass

from ..records.record import Record


@dataclass(frozen=True)
class Labelled:
    record: Record
    label: str = ""
    """One of the use's LABELS."""
    start_s: float | None = None
    """When the event begins, from the record's first sample."""
    measured: str = ""
    true: str = ""
    """For CT restoration: the channel from the CT that saturates, and the one that shows the current as it was."""
