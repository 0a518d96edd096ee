"""What a study gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

from numpy.typing import ArrayLike

from ..chart import COLOURS, Chart, Series

PASCUAL = "Pascual, Rapallini and Quijano"
DIAZ = "Díaz Verduzco 1994"
SURVEY = "The survey “Tratamiento de la señal y algoritmos de uso actual en relés microprocesados”"
VAZQUEZ = "Vázquez and Castruita 2009"
OURS = "mho"


@dataclass(frozen=True)
class Claim:
    source: str
    claim: str
    measured: str
    holds: bool

    def __post_init__(self) -> None:
        object.__setattr__(self, "holds", bool(self.holds))  # a NumPy truth value is not JSON


@dataclass(frozen=True)
class Outcome:
    claims: list[Claim]
    charts: list[Chart]
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)


def curves(
    name: str, title: str, x_label: str, y_label: str, x: ArrayLike, ys: Mapping[Any, ArrayLike], **options: Any
) -> Chart:
    """Once the colours run out, the lines are dashed."""
    series = [
        Series(str(label), x, y, colour, "line" if index < len(COLOURS) else "dashed")
        for index, ((label, y), colour) in enumerate(zip(ys.items(), cycle(COLOURS)))
    ]
    return Chart(name, title, x_label, y_label, series, **options)


def listed(values: Mapping[Any, Any], form: str = ".1%") -> str:
    return ", ".join(f"{name} {value:{form}}" for name, value in values.items())


def ranked(values: Mapping[Any, Any]) -> list[Any]:
    """Smallest first."""
    return sorted(values, key=lambda name: values[name])
