"""Parses the rows of a COMTRADE data file (the .dat), in text or binary."""

import io
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.text import decode
from .header import AnalogHeader, Header
from .record import check_size

_BINARY = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
_MISSING = {"BINARY": (-(2**15),), "BINARY32": (-(2**31),), "FLOAT32": (), "ASCII": (99999, 999999)}
_NO_STAMP = 0xFFFFFFFF


@dataclass(frozen=True)
class Rows:
    stamps: NDArray[np.float64]
    """NaN where blank."""
    analog: list[NDArray[np.float64]]
    """Scaled to the channel's unit; NaN where missing."""
    digital: NDArray[np.bool_]
    """One row per channel."""


def binary_row(data_type: str, analog: int, digital: int) -> np.dtype:
    words = (digital + 15) // 16
    return np.dtype(
        [
            ("number", "<u4"),
            ("stamp", "<u4"),
            ("analog", _BINARY[data_type], (analog,)),
            ("digital", "u1", (2 * words,)),
        ]
    )


def parse_rows(data: bytes, header: Header, source: str, warnings: list[str]) -> Rows:
    read = _text_rows if header.data_type == "ASCII" else _binary_rows
    stamps, raw, digital = read(data, header, source, warnings)
    if len(stamps) == 0:
        raise InputError(f"{source} holds no samples")
    if len(stamps) != header.samples:
        warnings.append(f"The header declares {header.samples} samples but the data holds {len(stamps)}; all are used.")
    markers = _MISSING[header.data_type]
    analog = [_scaled(column, channel, markers) for column, channel in zip(raw.T, header.analog, strict=True)]
    return Rows(stamps, analog, digital)


def _binary_rows(data: bytes, header: Header, source: str, warnings: list[str]) -> tuple[NDArray, NDArray, NDArray]:
    row = binary_row(header.data_type, len(header.analog), len(header.digital))
    count = len(data) // row.itemsize
    if count > header.samples > 0 and not data[header.samples * row.itemsize :].strip(b"\x1a\x00\r\n"):
        count = header.samples
    elif data[count * row.itemsize :].strip(b"\x1a\x00\r\n"):
        warnings.append("The data ends in a partial row, which is left out.")
    check_size(source, len(header.analog) + len(header.digital) / 8, count)
    rows = np.frombuffer(data, row, count)
    while len(rows) > 1 and not rows[-1].tobytes().strip(b"\x1a\x00") and rows["number"][1]:
        rows = rows[:-1]
    # Rows of the wrong length would read as plausible noise. Their sample numbers give them away.
    rises = np.diff(rows["number"].astype(np.int64))
    if len(rises) and len(data) != header.samples * row.itemsize and np.mean(rises == 1) < 0.5:
        raise InputError(
            f"{source} does not hold the {row.itemsize}-byte {header.data_type} rows that its header describes; "
            "check that the two files belong together, and the header's channel counts and data type"
        )
    stamps = np.where(rows["stamp"] == _NO_STAMP, np.nan, rows["stamp"])
    bits = np.unpackbits(rows["digital"].T, axis=0, count=len(header.digital), bitorder="little")
    return stamps, rows["analog"], bits.view(np.bool_)


def _text_rows(data: bytes, header: Header, source: str, warnings: list[str]) -> tuple[NDArray, NDArray, NDArray]:
    analog, width = len(header.analog), 2 + len(header.analog) + len(header.digital)
    text, _ = decode(data, source)
    numbered = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t,\x1a\x00")]
    if len(numbered) > 1 and _is_cut_short(numbered, data, header, width):
        warnings.append("The data ends in a partial row, which is left out.")
        numbered.pop()
    if not numbered:
        raise InputError(f"{source} holds no samples")
    for number, line in numbered:
        fields = line.count(",") + 1
        if fields < width or (fields > width and "".join(line.split(",")[width:]).strip()):
            raise InputError(
                f"{source}, line {number}: the header describes {width} fields in a row, and this one has {fields}; "
                "check that the two files belong together, and the header's channel counts and data type"
            )
    check_size(source, width, len(numbered))
    table = _numbers(numbered, width, source)
    return table[:, 1], table[:, 2 : 2 + analog], np.nan_to_num(table[:, 2 + analog :].T) != 0


def _is_cut_short(numbered: list[tuple[int, str]], data: bytes, header: Header, width: int) -> bool:
    # With rows missing and no line end, the last number may have lost digits even if every field is there.
    unfinished = len(numbered) < header.samples and not data.rstrip(b"\x1a\x00 ").endswith((b"\n", b"\r"))
    return unfinished or numbered[-1][1].count(",") + 1 < width <= numbered[0][1].count(",") + 1


def _numbers(numbered: list[tuple[int, str]], width: int, source: str) -> NDArray[np.float64]:
    def load(text: str) -> NDArray[np.float64]:
        return np.loadtxt(io.StringIO(text), delimiter=",", usecols=range(width), ndmin=2, comments=None)

    def fill_blanks(text: str) -> str:
        return re.sub(r"(?m)(^|,)[ \t]*(?=,|$)", r"\1nan", re.sub(r"(?m)^[ \t]*,", "nan,", text))

    text = "\n".join(line for _, line in numbered)
    try:
        return load(text)
    except ValueError:
        pass
    try:
        return load(fill_blanks(text))
    except ValueError as error:
        for number, line in numbered:
            for column, value in enumerate(line.split(",")[:width], 1):
                if not re.fullmatch(r"(?ai)\s*([-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf))?\s*", value):
                    raise InputError(
                        f"{source}, line {number}, field {column}: {value[:40]!r} is not a number"
                    ) from None
        raise InputError(f"{source}: {error}") from None


def _scaled(raw: NDArray, channel: AnalogHeader, markers: tuple[int, ...]) -> NDArray[np.float64]:
    with np.errstate(over="ignore", invalid="ignore"):
        values = raw.astype(np.float64)
        for marker in markers:
            marked = values == marker
            if marked.any():
                values[_missing(values, marked, marker, channel)] = np.nan
        values *= channel.gain
        values += channel.offset
    values[np.abs(values) > 1e30] = np.nan  # also the largest FLOAT32, which marks a missing sample
    return values


def _missing(values: NDArray, marked: NDArray[np.bool_], marker: int, channel: AnalogHeader) -> NDArray[np.bool_]:
    """Which marked samples are missing. Some vendors also use the marker as the end of the converter's range."""
    if not channel.lowest <= marker <= channel.highest:
        return marked
    starts, stops = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2).T
    padded = np.concatenate([[np.nan], values, [np.nan]])
    approached = np.fmin(np.abs(padded[starts] - marker), np.abs(padded[stops + 1] - marker)) < abs(marker) / 2
    missing = marked.copy()
    missing[marked] = np.repeat(~approached, stops - starts)
    return missing
