"""Reads the numbers in a text table, whichever country's marks they are written with."""

import math
import re
from collections.abc import Callable

from ...model.errors import InputError

_PLAIN = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_MISSING = frozenset(("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"))
_TRUTH = {"true": 1.0, "false": 0.0}
_CLOCK = re.compile(
    r"(?:\d{1,4}[/.-]\d{1,2}[/.-]\d{1,4}[ T])?(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[+-]\d\d:?\d\d)?", re.A
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*", re.A)
_NUMBERS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+)"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?",
        re.A,
    )
    for decimal, grouping in (".,", ",.")
}


def is_number(cell: str) -> bool:
    plain = cell.translate(_PLAIN).strip()
    return any(pattern.fullmatch(plain) for pattern in _NUMBERS.values()) or is_clock(plain) or plain.lower() in _TRUTH


def is_missing(cell: str) -> bool:
    return cell.translate(_PLAIN).strip().lower() in _MISSING


def is_clock(cell: str) -> bool:
    return _CLOCK.fullmatch(cell.strip()) is not None


def decimal_mark(cells: list[str], separator: str, source: str) -> str:
    """A number such as 1,234 is taken as its neighbours prove it. With no proof, it is refused."""
    proofs, doubtful = {}, None
    for cell in cells:
        plain = cell.translate(_PLAIN).strip()
        marks = [mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(plain)]
        if len(marks) == 1:
            proofs.setdefault(marks[0], plain)
        elif marks and (grouped := _GROUPED.fullmatch(plain)) and grouped[1] in ".,":
            doubtful = plain
    if len(proofs) > 1:
        raise InputError(f"{source} mixes decimal points and commas, as in {' and '.join(proofs.values())}; use one")
    if doubtful and not proofs and ("," in doubtful or separator == ";"):
        raise InputError(
            f"{source}: {doubtful} could be a decimal or have a thousands mark; save the file with more decimals "
            "and no thousands marks"
        )
    return next(iter(proofs), ".")


def cell_reader(decimal: str) -> Callable[[str], float]:
    """The reader gives NaN for a missing value and seconds for a clock time. Other text raises ValueError."""
    pattern = _NUMBERS[decimal]
    to_python = str.maketrans({decimal: ".", ".,".replace(decimal, ""): "", " ": "", "'": "", "d": "e", "D": "e"})

    def read(cell: str) -> float:
        plain = cell.translate(_PLAIN).strip()
        if pattern.fullmatch(plain):
            return float(plain.translate(to_python))
        if plain.lower() in _MISSING:
            return math.nan
        if clock := _CLOCK.fullmatch(plain):
            return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
        if plain.lower() in _TRUTH:
            return _TRUTH[plain.lower()]
        raise ValueError(cell)

    return read
