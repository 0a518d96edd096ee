"""Compares the bit-true model's stages with the RTL's."""

from dataclasses import dataclass

import numpy as np

from ..model.formats import Stage


@dataclass(frozen=True)
class Difference:
    sample: int
    stage: str
    item: int
    field: str
    model: int
    rtl: int


@dataclass(frozen=True)
class Comparison:
    values: dict[str, int]
    """How many numbers were compared in each stage."""
    mismatches: dict[str, int]
    first: Difference | None
    """In the earliest sample that differs, at the stage nearest the input: the cause rather than an effect."""


def compare(model: dict[str, Stage], rtl: dict[str, Stage]) -> Comparison:
    def outline(stages: dict[str, Stage]) -> dict[tuple[str, str], tuple[int, ...]]:
        return {(name, field): values.shape for name, stage in stages.items() for field, values in stage.items()}

    if outline(model) != outline(rtl):
        raise ValueError(
            f"the model and the RTL give different fields: {outline(model).items() ^ outline(rtl).items()}"
        )
    mismatches, firsts = dict.fromkeys(model, 0), []
    for name, stage in model.items():
        for field, expected in stage.items():
            differs = expected != rtl[name][field]
            if differs.any():
                mismatches[name] += int(differs.sum())
                place = np.unravel_index(differs.argmax(), differs.shape)
                found = int(rtl[name][field][place])
                firsts.append(Difference(int(place[0]), name, int(place[1]), field, int(expected[place]), found))
    return Comparison(
        values={name: sum(values.size for values in stage.values()) for name, stage in model.items()},
        mismatches=mismatches,
        first=min(firsts, key=lambda each: (each.sample, list(model).index(each.stage), each.item), default=None),
    )
