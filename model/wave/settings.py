"""The [wave] table."""

from typing import Annotated

from pydantic import Field

from ..schema import Table
from .formats import FRACTION, OFFSET_BITS, POINTS, WINDOW

_Weight = Annotated[int, Field(ge=-(1 << FRACTION), le=1 << FRACTION)]
_Offset = Annotated[int, Field(ge=-(1 << OFFSET_BITS - 1), lt=1 << OFFSET_BITS - 1)]
_Component = Annotated[list[_Weight], Field(min_length=WINDOW, max_length=WINDOW)]


class Trained(Table):
    version: int = Field(ge=1, le=1, description="Of this table's format. `mho train wave` writes the table")
    trained_for: dict[str, float] = Field(description="The line and buses that were simulated")
    first: list[_Component] = Field(
        min_length=POINTS,
        max_length=POINTS,
        description="For each of 16 points on the wave, the first component's 25 weights, in 2048ths",
    )
    second: list[_Component] = Field(min_length=POINTS, max_length=POINTS, description="Likewise")
    centres: list[Annotated[list[_Offset], Field(min_length=2, max_length=2)]] = Field(
        min_length=POINTS, max_length=POINTS, description="For each point, the mean front's two projections"
    )
    normals: list[Annotated[list[_Weight], Field(min_length=2, max_length=2)]] = Field(
        min_length=POINTS, max_length=POINTS, description="For each point, a and b. Internal is a·x + b·y + c < 0"
    )
    offsets: list[_Offset] = Field(min_length=POINTS, max_length=POINTS, description="For each point, c")


class Wave(Table):
    trip: bool = Field(default=False, description="An internal fault trips. Otherwise it only raises `internal`")
    surge_ohm: float | None = Field(
        default=None,
        ge=20,
        le=1000,
        description="Of the aerial modes. The default is the line's inductance over its travel time",
    )
    travel_us: float | None = Field(
        default=None,
        gt=0,
        le=60_000,
        description="From end to end. The default is from `c1_nf`, or else 98% of the speed of light",
    )
    far_bus_nf: float | None = Field(
        default=None,
        ge=0,
        le=10_000,
        description="The least capacitance that the far bus ever has, for each phase. Training needs it",
    )
    far_lines_ohm: list[Annotated[float, Field(ge=20, le=1000)]] | None = Field(
        default=None,
        min_length=1,
        max_length=12,
        description="The surge impedance of every other line on the far bus. Training needs it",
    )
    earth_ohm_m: float = Field(default=100, ge=0, le=100_000, description="The earth's resistivity, for training")
    bandwidth_khz: float = Field(default=400, ge=20, le=2000, description="Of the transducers, for training")
    threshold_percent: float = Field(default=10, ge=2, le=100, description="For S1, of the rated peak to ground")
    voltage_range_pu: float = Field(
        default=4, ge=2, le=10, description="The converter's full scale, over the rated peak to ground"
    )
    current_range_pu: float | None = Field(
        default=None,
        ge=1,
        le=400,
        description="Likewise, over the rated peak current. The default is 2, and room for a wave of 8 pu",
    )
    trained: Trained | None = Field(default=None, description="The table below")
