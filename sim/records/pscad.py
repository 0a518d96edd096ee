"""Reads PSCAD's output: an .inf that names the channels, and .out files that each hold the time and ten of them."""

import re
from pathlib import Path

from ...model.errors import InputError
from ...model.text import decode, read_bytes
from .column_time import steady_times
from .columns import column_record, read_grid
from .comtrade import partner
from .headings import Heading
from .record import MAX_CHANNELS, MAX_HEADER_BYTES, Record, check_size

_PER_FILE = 10


def index_file(path: Path) -> Path | None:
    """The .inf that describes this file, if it is PSCAD's."""
    if path.suffix.lower() not in (".inf", ".out"):
        return None
    stems = (path.stem, re.sub(r"_\d\d+$", "", path.stem) or path.stem)
    found = next(filter(None, (partner(path.with_name(stem + path.suffix), ".inf") for stem in stems)), None)
    return found if found and _headings(found, None) else None


def data_files(index: Path) -> list[Path]:
    pattern = re.compile(rf"{re.escape(index.stem)}(_\d\d+)?\.out", re.I)
    return sorted(
        (path for path in index.parent.iterdir() if pattern.fullmatch(path.name)),
        key=lambda path: (len(path.name), path.name),
    )


def read_pscad(index: Path, encoding: str | None) -> Record:
    headings, warnings, columns, times = _headings(index, encoding), [], {}, None
    if max(headings) > MAX_CHANNELS:
        raise InputError(f"{index} names channel {max(headings):,}, above the limit of {MAX_CHANNELS:,}")
    for start in range(0, max(headings), _PER_FILE):
        name = f"{index.stem}_{start // _PER_FILE + 1:02}.out"
        path = partner(index.with_name(name), ".out") or (partner(index, ".out") if start == 0 else None)
        if path is None:
            raise InputError(f"{index}: {name} is missing; put it in the same folder")
        written, *values = read_grid(path, encoding, warnings).columns.values()
        if len(values) != min(max(headings) - start, _PER_FILE) or (times is not None and len(times) != len(written)):
            raise InputError(f"{path} does not have the channels and rows that {index.name} and its other files have")
        check_size(str(index), max(headings), len(written))
        times = steady_times(written, str(path), warnings)
        columns |= dict(enumerate(values, start + 1))
    assert times is not None
    return column_record(str(index), times, columns, headings, "PSCAD", list(dict.fromkeys(warnings)))


def _headings(index: Path, encoding: str | None) -> dict[int, Heading]:
    text, _ = decode(read_bytes(index, MAX_HEADER_BYTES), str(index), encoding)
    headings = {}
    for number, rest in re.findall(r"(?im)^[ \t]*PGB\(0*([1-9][0-9]{0,8})\)(.*)", text):
        fields = dict(
            re.findall(r'\b(desc|units)="([^"]*)"', re.sub(r"(?i)\b(desc|units)=", lambda key: key[0].lower(), rest))
        )
        headings[int(number)] = Heading(fields.get("desc", "").strip(), fields.get("units", "").strip())
    return headings
