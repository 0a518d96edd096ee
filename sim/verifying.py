"""Runs a record through the bit-true model and the RTL, and compares every stream."""

from dataclasses import dataclass

import numpy as np

from ..model.formats import CHANNELS, LOOPS, Stage
from ..model.loops import SEQUENCE
from ..model.relay import relay_fixed
from ..model.settings import Settings
from .compare import Comparison, compare
from .engines import relay_rtl
from .records.record import Record
from .replaying import prepare

_ITEM_NAMES = {
    "phasors": CHANNELS,
    "sequence": SEQUENCE,
    "loops": [f"{loop} {operand}" for loop in LOOPS for operand in ("voltage", "current", "polarising voltage")],
    "inside": LOOPS,
    "measured": [f"{loop} {operand}" for loop in LOOPS for operand in ("voltage", "current")],
    "impedance": LOOPS,
}


@dataclass(frozen=True)
class Verification:
    samples: int
    mismatches: int
    comparison: Comparison
    first_s: float | None
    """When the first difference is."""
    warnings: list[str]


def verify(record: Record, settings: Settings) -> Verification:
    prepared = prepare(record, settings)
    parameters = prepared.parameters
    words = prepared.design.quantise(parameters)
    comparison = compare(
        model=_joined([relay_fixed(counts, words, parameters) for counts in prepared.counts]),
        rtl=_joined([relay_rtl(counts, words, parameters).stages for counts in prepared.counts]),
    )
    time_s = np.concatenate([run.time_s for run in prepared.runs])
    first_s = float(time_s[comparison.first.sample]) if comparison.first else None
    return Verification(len(time_s), sum(comparison.mismatches.values()), comparison, first_s, prepared.warnings)


def item_name(stage: str, item: int) -> str:
    """Empty for a stream that has one item per sample."""
    return _ITEM_NAMES[stage][item] if stage in _ITEM_NAMES else ""


def _joined(runs: list[dict[str, Stage]]) -> dict[str, Stage]:
    return {
        name: {field: np.concatenate([run[name][field] for run in runs]) for field in stage}
        for name, stage in runs[0].items()
    }
