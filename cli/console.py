"""Everything that reaches the terminal. Results go to standard output, and all else to standard error."""

import io
import json
import logging
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        notice(record.getMessage())


def prepare() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    log = logging.getLogger("mho")
    log.setLevel(logging.INFO)
    log.handlers = [_Notices()]


def _inert(text: str) -> str:
    """A name in a record must not be able to move the cursor or recolour the terminal."""
    return "".join(char if char.isprintable() or char in "\n\u3000\xa0" else ascii(char)[1:-1] for char in text)


def say(text: str = "", *, bold: bool = False) -> None:
    print(f"\x1b[1m{_inert(text)}\x1b[0m" if bold and sys.stdout.isatty() else _inert(text))


def notice(text: str) -> None:
    print(_inert(text), file=sys.stderr, flush=True)


def error(message: str) -> None:
    print(f"mho: {_inert(message)}", file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in messages:
        print(f"warning: {_inert(warning)}", file=sys.stderr)


@contextmanager
def progress(description: str, total: int, done: int = 0) -> Iterator[Callable[[int], None]]:
    """Gives a function to advance it by. A bar on a terminal, and otherwise a line for each tenth."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
            task = bar.add_task(description, total=total, completed=done)
            yield lambda count: bar.advance(task, count)
        return

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if 10 * done // total > 10 * (done - count) // total:
            notice(f"{description}: {done:,} of {total:,}")

    yield advance


def emit_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, allow_nan=False), flush=True)


def table(rows: Iterable[Sequence[object]], indent: int = 2) -> None:
    """Never wraps or shortens a cell, so names can be copied and lines searched."""
    cells = [[_inert(str(cell).replace("\n", " ")) for cell in row] for row in rows]
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell + " " * (width - display_width(cell)) for cell, width in zip(row, widths, strict=True))
        print((" " * indent + "  ".join(padded)).rstrip())


def display_width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)
