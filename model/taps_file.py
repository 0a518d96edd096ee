"""Reads the file of a user's own taps."""

import math
import re
from pathlib import Path

from .errors import InputError
from .text import decode, read_bytes

RATE_COMMENT = "# samples_per_cycle = "
_MAX_BYTES = 1 << 20


def read_taps(path: Path) -> tuple[list[list[float]], int | None]:
    """A row for each tap, newest sample first, and the samples per cycle if the file states them."""
    text, _ = decode(read_bytes(path, _MAX_BYTES), str(path))
    lines = [line.partition("#")[0].strip(" \t,;").replace("−", "-").replace('"', "") for line in text.split("\n")]
    numbers = "\n".join(lines)
    has_decimal_commas = "." not in numbers and re.search(r"\b0,\d\d|[;\t]", numbers)
    rows = []
    for number, line in enumerate(lines, 1):
        try:
            row = [float(cell) for cell in re.split(r"[\s,;]+", line.replace(",", ".") if has_decimal_commas else line)]
        except ValueError:
            is_heading = not rows and not re.match(r"[-+.(]*\d", line)
            if not line or is_heading:
                continue
            row = [math.nan]
        if not all(abs(value) < 1e30 for value in row):
            raise InputError(f"{path}, line {number}: {line[:40]!r} is not a row of real numbers")
        rows.append(row)
    if len(rows) < 2:
        raise InputError(f"{path} has {len(rows) or 'no'} row of numbers; write each tap as text, on a row of its own")
    is_numbered = len(rows) > 2 and any(
        all(row[0] == index and row[1:] for index, row in enumerate(rows, first)) for first in (0, 1)
    )
    stated = re.search(rf"(?m)^{RATE_COMMENT}([0-9]{{1,4}})\b", text)
    return [row[is_numbered:] for row in rows], int(stated[1]) if stated else None
