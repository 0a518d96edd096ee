"""Runs a record through the bit-true model and the RTL, and compares every stream."""

from dataclasses import dataclass

import numpy as np

from ..model.ancillary.names import READINGS
from ..model.formats import CHANNELS, LOOPS, Parameters, Stage
from ..model.loops import sequence_names
from ..model.relay import relay_fixed
from ..model.settings import Settings
from ..model.transformer import words as transformer
from .compare import Comparison, compare
from .engines import relay_rtl
from .records.record import Record
from .replaying import prepare


@dataclass(frozen=True)
class Verification:
    samples: int
    mismatches: int
    comparison: Comparison
    first_s: float | None
    """When the first difference is."""
    warnings: list[str]
    parameters: Parameters | None
    """The wave element and the differential have none."""


def verify(record: Record, settings: Settings, parameters: Parameters | None = None) -> Verification:
    prepared = prepare(record, settings, parameters)
    parameters = prepared.parameters
    words = prepared.design.quantise(parameters)
    comparison = compare(
        model=_joined([relay_fixed(counts, words, parameters) for counts in prepared.counts]),
        rtl=_joined([relay_rtl(counts, words, parameters).stages for counts in prepared.counts]),
    )
    time_s = np.concatenate([run.time_s for run in prepared.runs])
    first_s = float(time_s[comparison.first.sample]) if comparison.first else None
    return Verification(
        len(time_s), sum(comparison.mismatches.values()), comparison, first_s, prepared.warnings, parameters
    )


def item_name(stage: str, item: int, parameters: Parameters | None) -> str:
    """Empty for a stream that has one item per sample."""
    if parameters is None:
        return transformer.READINGS[item] if stage == "readings" else ""
    operands = ["voltage", "current", "polarising voltage", *["tilt"] * ("adaptive" in parameters.elements)]
    names = {
        "phasors": (*CHANNELS, "3I0 parallel"),
        "sequence": sequence_names(parameters.elements),
        "loops": [f"{loop} {operand}" for loop in LOOPS for operand in operands],
        "inside": LOOPS,
        "measured": [f"{loop} {operand}" for loop in LOOPS for operand in operands[:2]],
        "impedance": LOOPS,
        "currents": ("I1", "I2"),
        "readings": READINGS,
    }
    return names[stage][item] if stage in names else ""


def _joined(runs: list[dict[str, Stage]]) -> dict[str, Stage]:
    return {
        name: {field: np.concatenate([run[name][field] for run in runs]) for field in stage}
        for name, stage in runs[0].items()
    }
