"""The [filter] table."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from .formats import MOST_TAPS
from .schema import Table
from .taps_file import read_taps
from .weightings import Weighting

FilterName = Literal[
    "fourier",
    "cosine",
    "sine",
    "walsh",
    "cal",
    "sal",
    "sine-cosine",
    "sal-cal",
    "least-squares",
    "three-sample",
    "custom",
]
_ONLY_FOR = {
    "harmonics": "least-squares",
    "offset_terms": "least-squares",
    "taps": "custom",
    "taps_file": "custom",
    "taps_per_cycle": "custom",
}
_spelling = BeforeValidator(
    lambda value: re.sub("[ _]", "-", value.strip().lower()) if isinstance(value, str) else value
)
_one_column = BeforeValidator(
    lambda rows: [row if isinstance(row, list) else [row] for row in rows] if isinstance(rows, list) else rows
)


class Filter(Table):
    name: Annotated[FilterName, _spelling] = Field(default="fourier", description="See [Choosing a filter](filters.md)")
    window_cycles: float = Field(default=1, ge=0.25, le=2, multiple_of=0.25, description="In quarters")
    weighting: Annotated[Weighting, _spelling] = Field(default="rectangular", description="Across the window")
    mimic: bool | None = Field(
        default=None,
        description="Cancels an offset in the currents that decays with the line's X/R. A relay has it unless the "
        "window is under half a cycle, or the filter is least-squares, three-sample or custom",
    )
    ringing: bool | None = Field(
        default=None,
        description="Averages over one period of the line's own ringing, up to a quarter cycle. A relay does if "
        "`[line]` has `c1_nf`, unless the filter is one that takes no mimic",
    )
    harmonic: int = Field(default=1, ge=1, le=63, description="The one to measure. A relay needs 1")
    harmonics: list[Annotated[int, Field(ge=1, le=63)]] | None = Field(
        default=None, description="For least-squares: those to fit and reject. The default is [1, 2, 3]"
    )
    offset_terms: int | None = Field(
        default=None, ge=0, le=4, description="For least-squares: the terms of the offset's series. The default is 2"
    )
    taps_file: str | None = Field(default=None, description="For custom: a file of taps, relative to this one")
    taps_per_cycle: int | None = Field(
        default=None, ge=4, le=128, description="For custom: the rate that they are for. Any other is refused"
    )
    taps: Annotated[list[list[float]] | None, _one_column] = Field(
        default=None, description="For custom: the same rows, written here"
    )

    @model_validator(mode="before")
    @classmethod
    def _with_the_files_taps(cls, content: Any, info: ValidationInfo) -> Any:
        if not (isinstance(content, dict) and isinstance(content.get("taps_file"), str)):
            return content
        if "taps" in content:
            raise ValueError("give taps or taps_file, not both")
        if not (folder := (info.context or {}).get("folder")):
            raise ValueError("taps_file is read only for settings that come from a file; give taps instead")
        taps, per_cycle = read_taps(folder / content["taps_file"])
        return {"name": "custom", "taps_per_cycle": per_cycle} | content | {"taps": taps}

    @model_validator(mode="after")
    def _nothing_is_ignored(self) -> Self:
        for key, name in _ONLY_FOR.items():
            if getattr(self, key) is not None and self.name != name:
                raise ValueError(f'{key} is only for name = "{name}"')
        if self.name in ("three-sample", "custom") and (self.window_cycles, self.weighting) != (1, "rectangular"):
            raise ValueError(f"the {self.name} filter has its own window; leave out window_cycles and weighting")
        if self.name == "custom" and not self.taps:
            raise ValueError("the custom filter needs taps_file or taps")
        if self.taps and (
            {len(row) for row in self.taps} not in ({1}, {2}, {4}) or not 2 <= len(self.taps) <= MOST_TAPS
        ):
            raise ValueError(f"give 2 to {MOST_TAPS} rows of taps, each of 1, 2 or 4 numbers and all alike")
        return self

    def describe(self) -> str:
        window = (
            [] if self.name in ("three-sample", "custom") else [f"{self.window_cycles:g}-cycle {self.weighting} window"]
        )
        return ", ".join([self.name, *window, *[f"harmonic {self.harmonic}"] * (self.harmonic != 1)])

    @property
    def suits_a_mimic(self) -> bool:
        """On a very short window it would mostly amplify noise, and the others deal with the offset themselves."""
        return self.window_cycles >= 0.5 and self.name not in ("least-squares", "three-sample", "custom")


def overridden(table: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A [filter] table with a command's options on top. Naming another filter drops what only the old one took."""
    name = changes.get("name", "custom" if "taps_file" in changes else table.get("name"))
    kept = {key: value for key, value in table.items() if _ONLY_FOR.get(key, name) == name and key != "taps_file"}
    if "taps_file" in changes:
        kept = {key: value for key, value in kept.items() if key not in _ONLY_FOR and key != "name"}
    return kept | changes
