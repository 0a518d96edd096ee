"""Replays many records, so that one bad file does not stop the rest."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

from ..model.errors import InputError
from ..sim.records.reading import record_files
from ..sim.replaying import Replay
from . import console, verdict
from .outputs import check_outputs, write_text
from .results import Requested

Item = TypeVar("Item")
_HEADINGS = ("Record", "Trip", "At (s)", "After (ms)", "Fault", "Distance", "Warnings")


def with_progress(items: Sequence[Item], description: str) -> Iterator[Item]:
    """A bar on a terminal, and otherwise a line for each item. Both go to standard error."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as progress:
            yield from progress.track(items, description=description)
    else:
        for number, item in enumerate(items, 1):
            console.notice(f"{description} {number} of {len(items)}: {item}")
            yield item


def distinct(records: list[Path]) -> list[Path]:
    """A wildcard names both halves of a pair, and that is one record."""
    first: dict[frozenset[str], Path] = {}
    for path in records:
        first.setdefault(frozenset(map(os.path.realpath, record_files(path))), path)
    return list(first.values())


def replay_many(
    records: list[Path], settings: list[Path], run: Callable[[Path], Replay], requested: Requested, as_json: bool
) -> int:
    """Returns how many could not be replayed."""
    each_requested = dict(zip(records, map(requested.for_one_of_many, labels(records)), strict=True))
    outputs = [path for each in each_requested.values() for path in each.paths()]
    check_outputs(
        [*outputs, *filter(None, [requested.report])],
        [*settings, *(file for path in records for file in record_files(path))],
    )
    rows = []
    for path in with_progress(records, "Replaying"):
        try:
            result = run(path)
            each_requested[path].write(result)
        except (InputError, MemoryError) as error:
            message = str(error) if isinstance(error, InputError) else f"{path} needs more memory than there is"
            console.error(message)
            rows.append(
                {"cells": [str(path), "not replayed", *[""] * 5], "error": message, "warnings": [], "link": None}
            )
            content = {"record": str(path), "error": message}
        else:
            report = each_requested[path].report
            rows.append(
                {
                    "cells": _cells(path, result),
                    "error": None,
                    "warnings": result.warnings,
                    "link": report and quote(os.fsencode(report.name)),
                }
            )
            content = verdict.as_json(result, requested.at_s)
        if as_json:
            console.emit_json(content)
    _summarise(rows, requested.report, as_json)
    return sum(row["error"] is not None for row in rows)


def labels(records: list[Path]) -> list[str]:
    """Each record's name. Those that would clash are numbered by their place in the list."""
    stems = [path.stem[:120] for path in records]
    counts = Counter(map(str.casefold, stems))
    return [stem if counts[stem.casefold()] == 1 else f"{stem}-{number}" for number, stem in enumerate(stems, 1)]


def _cells(path: Path, result: Replay) -> list[str]:
    trip, fault, operate_s = result.trip, result.fault, verdict.operate_time_s(result)
    return [
        str(path),
        verdict.source(trip) if trip else "no",
        f"{trip.time_s:.4f}" if trip else "",
        "" if operate_s is None else f"{operate_s * 1000:.1f}",
        fault.type if fault else "none",
        verdict.distance(result) if fault else "",
        str(len(result.warnings) or ""),
    ]


def _summarise(rows: list[dict[str, Any]], report: Path | None, as_json: bool) -> None:
    trips = sum(bool(row["cells"][2]) for row in rows)
    failures = sum(row["error"] is not None for row in rows)
    headline = f"{trips} of {len(rows)} records trip" + f"; {failures} could not be replayed" * bool(failures)
    if report:
        from .report.page import render

        write_text(report, render("summary.html", headline=headline, headings=_HEADINGS, rows=rows))
    if not as_json:
        console.say(headline, bold=True)
        console.table([_HEADINGS, *(row["cells"] for row in rows)])
        console.warn(f"{row['cells'][0]}: {warning}" for row in rows for warning in row["warnings"])
