"""The files that a replay can write."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

from ..model.errors import InputError
from ..sim.annotating import annotated_record
from ..sim.records.record import Record
from ..sim.records.writer import comtrade_combined, comtrade_pair
from ..sim.replaying import Replay
from .outputs import open_text, write_bytes, write_text
from .report.charts import CHART_NAMES, all_charts
from .tables import relay_columns, write_columns
from .verdict import default_time_s


def comtrade_paths(out: Path) -> list[Path]:
    """A .cff, or the two halves of a pair."""
    if out.suffix.lower() == ".cff":
        return [out]
    if out.is_dir() or out.suffix.lower() in (".csv", ".zip", ".html", ".json", ".txt", ".toml"):
        raise InputError(f"{out} should name a COMTRADE file to write, such as result.cfg or result.cff")
    stem = out.stem if out.suffix.lower() in (".cfg", ".dat") else out.name
    return [
        out.with_name(stem + (suffix.upper() if out.suffix in (".CFG", ".DAT") else suffix))
        for suffix in (".cfg", ".dat")
    ]


def write_comtrade(record: Record, paths: list[Path]) -> None:
    for path, content in zip(paths, comtrade_pair(record) if paths[1:] else [comtrade_combined(record)], strict=True):
        write_bytes(path, content)


@dataclass(frozen=True)
class Requested:
    trace: Path | None
    vcd: Path | None
    out: Path | None
    report: Path | None
    figures: Path | None
    figure_format: str
    at_s: float | None
    chart_names: Sequence[str] = CHART_NAMES

    def for_one_of_many(self, label: str) -> "Requested":
        """The label goes into each name, before its suffix."""
        paths = {field.name: path for field in fields(self) if isinstance(path := getattr(self, field.name), Path)}
        changes = {name: path.parent / f"{path.stem}-{label}{path.suffix}" for name, path in paths.items()}
        return replace(self, **(changes | {"figures": self.figures and self.figures / label}))

    def paths(self) -> list[Path]:
        return [
            *filter(None, (self.trace, self.vcd, self.report)),
            *(comtrade_paths(self.out) if self.out else []),
            *self.figure_paths(),
        ]

    def figure_paths(self) -> list[Path]:
        return [self.figures / f"{name}.{self.figure_format}" for name in self.chart_names] if self.figures else []

    def write(self, result: Replay) -> None:
        at_s = self.phasor_time_s(result)
        if self.trace:
            write_columns(self.trace, relay_columns(result.trace, result.settings))
        if self.vcd:
            from ..sim.rtl.waveforms import write_vcd

            with open_text(self.vcd) as file:
                write_vcd(file, result.captures, result.trace.time_s)
        if self.out:
            write_comtrade(annotated_record(result), comtrade_paths(self.out))
        if self.report:
            from .report.page import report_page

            write_text(self.report, report_page(result, at_s))
        if self.figures:
            from .report.printed import picture

            for path, chart in zip(self.figure_paths(), all_charts(result, at_s), strict=True):
                write_bytes(path, picture(chart, self.figure_format))

    def phasor_time_s(self, result: Replay) -> float:
        if self.at_s is None:
            return default_time_s(result)
        row, measuring = result.relay_rows(self.at_s), result.trace.time_s[~result.trace.filling]
        if row < 0 or result.trace.filling[row]:
            raise InputError(
                f"{result.record.source}: there are no phasors --at {self.at_s:g}; "
                f"the relay measures between {measuring[0]:.4f} and {measuring[-1]:.4f} s"
            )
        return self.at_s
