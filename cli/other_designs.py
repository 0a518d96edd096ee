"""What mho replay does alike for the wave element and the transformer differential."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ..model.errors import InputError
from ..sim.chart import Chart
from ..sim.records.reading import record_files
from . import batch, console
from .outputs import check_outputs, write_bytes, write_text
from .results import Requested


def replay_each(
    records: list[Path],
    settings_files: list[Path],
    requested: Requested,
    as_json: bool,
    replay_one: Callable[[Path, Requested, str], None],
) -> int:
    """Gives the exit status. One bad record does not stop the rest. Of several, each gets its name as a label."""
    if requested.at_s is not None:
        raise InputError("--at chooses the time of the distance relay's phasors; leave it out, or add --design relay")
    each_requested = list(map(requested.for_one_of_many, batch.labels(records))) if records[1:] else [requested]
    inputs = [*settings_files, *(file for path in records for file in record_files(path))]
    check_outputs([path for each in each_requested for path in each.paths()], inputs)
    status = 0
    for path, wanted in zip(records, each_requested, strict=True):
        try:
            replay_one(path, wanted, f"{path}: " if records[1:] else "")
        except InputError as error:
            if not records[1:]:
                raise
            console.error(str(error))
            status = 2
            if as_json:
                console.emit_json({"record": str(path), "error": str(error)})
    return status


def write_pictures(
    wanted: Requested, title: str, facts: Sequence[tuple[str, str]], charts: Callable[[], list[Chart]]
) -> None:
    if wanted.report:
        from .report.page import charts_page

        write_text(wanted.report, charts_page(title, charts(), facts=facts))
    if wanted.figures:
        from .report.printed import picture

        for path, chart in zip(wanted.figure_paths(), charts(), strict=True):
            write_bytes(path, picture(chart, wanted.figure_format))
