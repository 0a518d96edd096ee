"""mho verify"""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from .. import console
from ..options import AsJson, BoardName, DesignName, Encoding, Rate, RecordPath, SettingsPath

if TYPE_CHECKING:
    from ...sim.records.record import Record
    from ...sim.verifying import Verification


def verify(
    record: RecordPath,
    settings: SettingsPath,
    board: BoardName = None,
    design: DesignName = None,
    encoding: Encoding = None,
    rate: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Compare the RTL with the bit-true model at every stage, and name the first difference."""
    from ...sim.records.reading import read_record

    result = _verifier(settings, design, board)(read_record(record, encoding=encoding, rate_hz=rate))
    comparison = result.comparison
    if as_json:
        stages = {
            name: {"values": count, "mismatches": comparison.mismatches[name]}
            for name, count in comparison.values.items()
        }
        first = comparison.first and asdict(comparison.first) | {"time_s": result.first_s}
        counts = {"samples": result.samples, "mismatches": result.mismatches}
        console.emit_json(counts | {"first_difference": first, "stages": stages, "warnings": result.warnings})
    else:
        console.say(summary(result), bold=True)
        rows = [(name, count, comparison.mismatches[name]) for name, count in comparison.values.items()]
        console.table([("Stage", "Values", "Mismatches"), *rows])
        console.warn(result.warnings)
    if result.mismatches:
        raise typer.Exit(1)


def _verifier(path: Path, design: str | None, board: str | None) -> "Callable[[Record], Verification]":
    from ...sim import verifying
    from ...sim.transformer.replaying import verify_transformer
    from ...sim.waves.replaying import verify_wave
    from .. import loading

    if loading.runs_transformer(path, design, board):
        return partial(verify_transformer, settings=loading.load_transformer_settings(path))
    parameters = loading.board_parameters(board)
    settings = loading.load_relay_settings(path, parameters)
    if loading.runs_waves(path, settings, design, board):
        return partial(verify_wave, settings=settings)
    return partial(verifying.verify, settings=settings, parameters=parameters)


def summary(result: "Verification") -> str:
    from ...sim.verifying import item_name

    first = result.comparison.first
    if first is None:
        values = sum(result.comparison.values.values())
        return f"The RTL and the model agree: 0 mismatches in {values:,} values from {result.samples:,} samples."
    place = " ".join(filter(None, [first.stage, item_name(first.stage, first.item, result.parameters), first.field]))
    return (
        f"The RTL and the model differ: {result.mismatches:,} mismatches in {result.samples:,} samples.\n"
        f"The first is at sample {first.sample} ({result.first_s:.4f} s), in {place}: "
        f"model {first.model}, RTL {first.rtl}."
    )
