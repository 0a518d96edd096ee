"""Finds the columns' names and units in the lines above a table."""

import re
from dataclasses import dataclass

from ...model.errors import InputError
from .cells import is_number
from .grid import SPACES, Grid, split
from .units import parse_time_unit, parse_unit, split_unit

_OTHER_UNITS = frozenset(
    ("", "-", "pu", "p.u.", "hz", "deg", "°", "%", "w", "kw", "mw", "mv", "ohm", "sequence", "counter")
)
_MOST_LINES_BETWEEN = 6


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str = ""


def find_headings(grid: Grid, source: str) -> tuple[dict[int, Heading], float | None]:
    """Each numeric column's heading, if there are any, and the time step if an oscilloscope wrote it beside them."""
    rows = [_cells(line, grid) for line in grid.above]
    last = max(grid.columns)
    whole = [row for row in rows[-_MOST_LINES_BETWEEN:] if _spans(row, grid)]
    if not whole:
        if rows and 1 < len(rows[-1]) <= last and grid.separator == "," and _all_whole_numbers(grid):
            raise InputError(
                f"{source} has {len(rows[-1])} headings and {grid.width} columns, as if commas were both separator and "
                "decimal mark; save it with semicolons between the columns"
            )
        return {}, None
    names, units = whole[-1], next((row for row in rows if re.match(r"(?i)(vertical )?units?\b", row[0])), [])
    if len(whole) > 1 and all(_is_unit(whole[-1][place]) for place in grid.columns if place < len(whole[-1]) and place):
        names, units = whole[-2:]
    # An oscilloscope's own labels say more than CH1 and CH2 do.
    labels = next((row for row in rows if row[0].casefold() == "label"), [])
    names = [labels[place] if 0 < place < len(labels) and labels[place] else name for place, name in enumerate(names)]
    stated = dict(zip(map(str.casefold, names[last + 1 :]), units[last + 1 :], strict=False)).get("increment", "")
    headings = {}
    for place in grid.columns:
        name, unit = _name_and_unit(names[place] if place < len(names) else "")
        below = units[place].strip("()[] ") if place < len(units) else ""
        headings[place] = Heading(name, unit or below * _is_unit(below) * (below != "-"))
    return headings, float(stated) if re.fullmatch(r"\d+\.?\d*(e[-+]?\d+)?", stated, re.I | re.A) else None


def _cells(line: str, grid: Grid) -> list[str]:
    line = (
        line.lstrip("#%/ \ufeff")
        if line.lstrip().startswith(("#", "% ", "//")) and not re.match(r"#[,;\t]", line)
        else line
    )
    if grid.separator != SPACES:
        return [cell.strip() for cell in split(line, grid.separator)]
    # Names may hold spaces, so each way of cutting the line is tried until one fits.
    ways = [
        split(line, SPACES),
        re.split(r"\s+(?![\s(\[])", line.strip()),
        re.split(r"\s{2,}|\t", line.strip()),
    ]
    return next((cells for cells in ways if len(cells) == grid.width), ways[0])


def _spans(row: list[str], grid: Grid) -> bool:
    filled = sum(place < len(row) and row[place] != "" for place in grid.columns)
    beyond = [cell for cell in row[grid.width :] if cell]
    is_scope_row = grid.separator != SPACES and (beyond[-1:] == ["Increment"] or all(map(is_number, beyond)))
    return len(row) > max(grid.columns) and 2 * filled > len(grid.columns) - 1 and (not beyond or is_scope_row)


def _all_whole_numbers(grid: Grid) -> bool:
    return all((column % 1 == 0).all() for column in grid.columns.values())


def _is_unit(cell: str) -> bool:
    bare = cell.strip("()[] ")
    return bare != cell or bare.casefold() in _OTHER_UNITS or bool(parse_unit(bare) or parse_time_unit(bare))


def _name_and_unit(heading: str) -> tuple[str, str]:
    name, unit = split_unit(heading)
    if name and unit and (_is_unit(unit) or is_time_name(name)):
        return name, unit
    # A lone A after a name is more often the phase than the ampere, as in I_A, unless the name has a phase already.
    if found := re.fullmatch(r"(.+?)(?:\s*[/,]\s*|\s+in\s+|[_ ])(\w{1,8})", heading):
        name, unit = found.groups()
        is_phase = unit.casefold() in ("a", "b", "s", "v", "а", "в") and not re.search(
            r"(?i)(?<![a-z])[vui]_?(l?[123]|[abcrst])[ng]?$", name
        )
        if (parse_unit(unit) and (not is_phase or "/" in heading)) or (parse_time_unit(unit) and is_time_name(name)):
            return name, unit
    return heading, ""


def is_time_name(name: str) -> bool:
    words = r"t|x|x-axis|domain|times?|timestamp|date ?time|seconds?|tiempo|tempo|temps|zeit|время|时间"
    return re.fullmatch(rf"(?i)(?:(?:relative|elapsed|sim\w*)[ _])?(?:{words})", name) is not None
