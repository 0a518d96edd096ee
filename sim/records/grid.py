"""Finds the table of numbers in a text file: its separator, where it starts and ends, and the rows above it."""

import csv
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from .cells import cell_reader, decimal_mark, is_clock, is_missing, is_number
from .record import MAX_CHANNELS, check_size

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_PROBED_ROWS = 40
_LONGEST_LINE = 1 << 20

Line = tuple[int, str]


@dataclass(frozen=True)
class Grid:
    separator: str
    above: list[str]
    """The lines before the first row of numbers."""
    width: int
    """How many cells a row has."""
    columns: dict[int, NDArray[np.float64]]
    """By place. Columns of text and empty ones are left out."""
    texts: dict[int, str]
    """A sample from each column of text."""
    clocks: list[int]
    """The places that held times of day."""


def split(line: str, separator: str) -> list[str]:
    if '"' in line:
        try:
            return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            pass
    return re.split(r"[ \t]+", line.strip()) if separator == SPACES else line.split(separator)


def find_grid(text: str, source: str, warnings: list[str]) -> Grid:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"\x1a\x00')]
    if not lines:
        raise InputError(f"{source} is empty")
    if max(len(line) for _, line in lines) > _LONGEST_LINE:
        raise InputError(f"{source} has a line of over {_LONGEST_LINE:,} characters; save one sample on each row")
    # Titles come first and totals last, so the pattern of a row is learnt from the later middle of the file.
    later = lines[len(lines) // 2 :]
    probes = [line for _, line in later[:: len(later) // _PROBED_ROWS + 1]]
    separator = max(_SEPARATORS, key=lambda each: _share_of_numbers(probes, each))
    if _share_of_numbers(probes, separator) < 0.5:
        raise InputError(f"{source} is not a record: it is neither COMTRADE nor two or more columns of numbers")
    rows = [split(line, separator) for line in probes]
    width = int(np.median([len(row) for row in rows]) + 0.5)
    if width > MAX_CHANNELS:
        raise InputError(f"{source} has {width:,} columns, above the limit of {MAX_CHANNELS:,}")
    places = _numeric_places(rows, width)

    def is_data(line: Line) -> bool:
        cells = split(line[1], separator)
        numbers = [place < len(cells) and is_number(cells[place]) for place in places]
        blanks = [place < len(cells) and is_missing(cells[place]) for place in places]
        return numbers[0] and 2 * (sum(numbers) + sum(blanks)) > len(places) and sum(numbers) >= min(len(places), 2)

    first = next((index for index, line in enumerate(lines) if places and is_data(line)), None)
    if first is None:
        raise InputError(f"{source} is not a record: its rows do not have the same columns of numbers")
    # A damaged first row must not pass for headings. Those may be small whole numbers, as an oscilloscope's are.
    while first and _has_measurements(split(lines[first - 1][1], separator), len(places)):
        first -= 1
    body = _without_ending(lines[first:], separator, places, warnings)
    check_size(source, len(places), len(body))
    table = _numbers(body, separator, places, width, source)
    typical = split(body[len(body) // 2][1], separator)
    return Grid(
        separator=separator,
        above=[line for _, line in lines[:first]],
        width=width,
        columns=dict(zip(places, table.T, strict=True)),
        texts={place: cell.strip() for place, cell in enumerate(typical) if place not in places and cell.strip()},
        clocks=[place for place, cell in enumerate(typical) if place in places and is_clock(cell)],
    )


def _has_measurements(cells: list[str], columns: int) -> bool:
    return 2 * sum(is_number(cell) and len(cell.strip()) > 2 for cell in cells) > columns


def _share_of_numbers(lines: list[str], separator: str) -> float:
    shares = []
    for line in lines:
        numbers = [is_number(cell) for cell in split(line, separator)[:200] if not is_missing(cell)]
        shares.append(np.mean(numbers) if len(numbers) > 1 else 0)
    return float(np.sort(shares)[len(shares) // 2])


def _numeric_places(rows: list[list[str]], width: int) -> list[int]:
    places = []
    for place in range(width):
        cells = [row[place] for row in rows if place < len(row) and not is_missing(row[place])]
        # An empty column between others is a channel with no samples, and keeps the later ones' numbers.
        if 2 * sum(map(is_number, cells)) > len(cells) or (places and not cells):
            places.append(place)
    while places and all(places[-1] >= len(row) or not row[places[-1]].strip() for row in rows):
        places.pop()
    return places


def _without_ending(body: list[Line], separator: str, places: list[int], warnings: list[str]) -> list[Line]:
    def is_whole(line: Line) -> bool:
        cells = split(line[1], separator)
        return len(cells) > places[-1] and is_number(cells[places[0]])

    end = len(body)
    while end > 1 and not is_whole(body[end - 1]):
        end -= 1
    if end < len(body):
        warnings.append(f"From line {body[end][0]} on there is no whole row of numbers; that part is left out.")
    return body[:end]


def _numbers(body: list[Line], separator: str, places: list[int], width: int, source: str) -> NDArray[np.float64]:
    probes = body[:_PROBED_ROWS] + body[:: len(body) // _PROBED_ROWS + 1]
    decimal = decimal_mark([cell for _, line in probes for cell in split(line, separator)[:width]], separator, source)
    lines = [line for _, line in body]
    if separator != "," and decimal == ",":
        # The fast reader knows only points. Turning any real point into a comma makes it give up, as it should.
        swap = str.maketrans(",.", ".,")
        lines = [line.translate(swap) for line in lines]
    try:
        table = np.loadtxt(lines, delimiter=None if separator == SPACES else separator, comments=None, ndmin=2)
        if table.shape[1] == width:
            return table[:, places]
    except ValueError:
        pass
    read, table = cell_reader(decimal), np.empty((len(body), len(places)))
    for row, (number, line) in enumerate(body):
        cells = split(line, separator)
        if len(cells) <= places[-1] or "".join(cells[width:]).strip():
            hint = "; with decimal commas, save it with semicolons between the columns" * (separator == ",")
            raise InputError(
                f"{source}, line {number}: this row has {len(cells)} cells and the others have {width}{hint}"
            )
        try:
            table[row] = [read(cells[place]) for place in places]
        except ValueError as error:
            cell = error.args[0]
            raise InputError(
                f"{source}, line {number}, column {cells.index(cell) + 1}: {cell[:40]!r} is not a number"
            ) from None
    return table
