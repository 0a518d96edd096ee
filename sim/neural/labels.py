"""Reads the file that lists a user's records for training, and says what each holds."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

from ...model.errors import InputError
from ...model.text import decode, read_bytes
from ..records.reading import read_record
from ..records.record import Record

_MAX_BYTES = 16 << 20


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


@dataclass(frozen=True)
class Entry:
    """A row of the file, whose record is not yet read."""

    place: str
    path: Path
    label: str = ""
    start_s: float | None = None
    measured: str = ""
    true: str = ""

    def read(self) -> Labelled:
        record = read_record(self.path)
        if self.start_s is not None and self.start_s >= record.duration_s:
            raise InputError(f"start_s is {self.start_s:g}, and {self.path} lasts {record.duration_s:g} s")
        return Labelled(record, self.label, self.start_s, self.measured, self.true)


def read_labels(path: Path, labels: tuple[str, ...]) -> list[Entry]:
    """With no `labels`, each row names a measured and a true channel instead."""
    needed, optional = (["record", "label"], ["start_s"]) if labels else (["record", "measured", "true"], [])
    (_, heading), *rows = _rows(path) or [(0, [])]
    heading = [name.lower() for name in heading]
    if not set(needed) <= set(heading) <= {*needed, *optional} or len(set(heading)) < len(heading):
        raise InputError(
            f"{path} should begin with the heading {','.join(needed + optional)}"
            + "".join(f", of which {name} is optional" for name in optional)
        )
    entries, lines = [], {}
    for line, cells in rows:
        place, row = f"{path}, line {line}", dict(zip(heading, cells, strict=False))
        if len(cells) > len(heading):
            raise InputError(f"{place} has more cells than the heading; put a name with a comma in quotes")
        if empty := [name for name in needed if not row.get(name)]:
            raise InputError(f"{place} has no {empty[0]}")
        if labels and row["label"].lower() not in labels:
            raise InputError(f"{place}: the label {row['label'][:40]!r} should be {' or '.join(labels)}")
        label, start_s = row.get("label", "").lower(), _time(place, row.get("start_s"))
        entry = Entry(place, path.parent / row["record"], label, start_s, row.get("measured", ""), row.get("true", ""))
        if (first := lines.setdefault((entry.path.resolve(), start_s, entry.measured), line)) != line:
            raise InputError(f"{place} lists what line {first} does; keep one of them")
        entries.append(entry)
    if not entries:
        raise InputError(f"{path} lists no records; give each a line under the heading")
    return entries


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """Each with its line's number, without blank lines and comments."""
    text = decode(read_bytes(path, _MAX_BYTES), str(path))[0]
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;")[:1] not in "#"]
    if "\0" in text:
        raise InputError(f"{path} is not text; save the labels as CSV")
    delimiter = max(",;\t", key=lines[0][1].count) if lines else ","
    try:
        return [
            (number, [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))])
            for number, line in lines
        ]
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as CSV: {error}") from None


def _time(place: str, cell: str | None) -> float | None:
    if not cell:
        return None
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"{place}: start_s = {cell[:40]!r} should be seconds from the record's first sample")
    return value
