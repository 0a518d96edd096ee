"""A [[zone]] table. docs/characteristics.md draws the shapes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .line_settings import Line
from .schema import Table, lower_case

Shape = Literal[
    "mho",
    "quadrilateral",
    "offset-mho",
    "lens",
    "tomato",
    "impedance",
    "reactance",
    "angle-impedance",
    "directional",
    "polygon",
    "ellipse",
    "custom",
]
Pair = Annotated[list[Annotated[float, Field(ge=-1e6, le=1e6)]], Field(min_length=2, max_length=2)]

_REACHES = ("reach_percent", "ground_reach_percent")
_GAINS = ("k1", "k2_ohm", "k3", "k4_ohm")
_KEYS_OF: dict[Shape, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "mho": (("reach_percent",), (*_REACHES, "angle_deg", "polarisation", "comparator")),
    "quadrilateral": (
        ("reach_percent", "resistance_ohm"),
        (*_REACHES, "ground_resistance_ohm", "left_percent", "tilt_deg", "polarisation", "adaptive"),
    ),
    "offset-mho": (("reach_percent", "offset_percent"), (*_REACHES, "angle_deg", "comparator")),
    "lens": (("reach_percent",), (*_REACHES, "angle_deg", "polarisation", "limit_deg")),
    "tomato": (("reach_percent",), (*_REACHES, "angle_deg", "polarisation", "limit_deg")),
    "impedance": (("reach_percent",), (*_REACHES, "comparator")),
    "reactance": (("reach_percent",), (*_REACHES, "comparator")),
    "angle-impedance": (("reach_percent",), (*_REACHES, "angle_deg", "comparator")),
    "directional": ((), ("angle_deg", "polarisation", "comparator")),
    "polygon": (("points_ohm",), ()),
    "ellipse": (("reach_percent", "width_percent"), (*_REACHES, "angle_deg", "offset_percent")),
    "custom": (_GAINS, ("comparator", "limit_deg")),
}
"""Each shape's required keys, and its others."""
_COMMON = ("shape", "delay_ms", "direction", "loops", "within_zone")


def keys_of(shape: Shape) -> set[str]:
    return {*_COMMON, *_KEYS_OF[shape][0], *_KEYS_OF[shape][1]}


class Zone(Table):
    shape: Annotated[Shape, lower_case] = Field(default="mho", description="See [Characteristics](characteristics.md)")
    reach_percent: float | None = Field(
        default=None, ge=1, le=2000, description="Of the line's impedance. Every shape that has a reach needs it"
    )
    delay_ms: float = Field(
        ge=0, le=3_600_000, description="From pickup to trip, rounded up to whole samples; at most 65,535 of them"
    )
    direction: Annotated[Literal["forward", "reverse"], lower_case] = Field(
        default="forward", description="Reverse turns the shape half a turn about the origin"
    )
    ground_reach_percent: float | None = Field(
        default=None, ge=1, le=2000, description="For the ground loops, in place of `reach_percent`"
    )
    loops: Annotated[Literal["all", "ground", "phase"], lower_case] = Field(
        default="all", description="The loops that may pick this zone up"
    )
    within_zone: int | None = Field(
        default=None, ge=1, le=8, description="A loop must also be inside this other zone's shape"
    )
    angle_deg: float | None = Field(
        default=None, ge=-180, le=180, description="Of the shape's axis. The default is the line's"
    )
    polarisation: Annotated[Literal["memory", "self"], lower_case] | None = Field(
        default=None,
        description='`"memory"` or `"self"`. The default is memory, except with an amplitude comparator',
    )
    comparator: Annotated[Literal["phase", "amplitude"], lower_case] = Field(
        default="phase", description="Whether the two signals' angle or their sizes are compared"
    )
    limit_deg: float | None = Field(
        default=None,
        ge=20,
        le=160,
        description="The largest angle between the signals. The default is 60 for a lens, 120 for a tomato, or 90",
    )
    offset_percent: float | None = Field(
        default=None, ge=-2000, le=2000, description="Of the line, behind the relay. Negative leaves the origin outside"
    )
    width_percent: float | None = Field(default=None, ge=5, le=100, description="An ellipse's width, of its length")
    resistance_ohm: float | None = Field(
        default=None, gt=0, le=100_000, description="A quadrilateral's right side: where it crosses the R axis"
    )
    ground_resistance_ohm: float | None = Field(
        default=None, gt=0, le=100_000, description="For the ground loops, in place of `resistance_ohm`"
    )
    left_percent: float = Field(default=50, ge=5, le=100, description="The left side's distance, of the right's")
    tilt_deg: float = Field(
        default=0, ge=-30, le=30, description="Turns the top about the reach point. Negative lowers its right end"
    )
    adaptive: bool = Field(default=False, description="The top and the right side follow the load. See `[adaptive]`")
    points_ohm: list[Pair] | None = Field(
        default=None, min_length=3, max_length=32, description="A convex polygon's corners in order, each as [R, X]"
    )
    k1: Pair | None = Field(default=None, description="Custom: E1 = K1·V + K2·I. Each K is [real, imaginary]")
    k2_ohm: Pair | None = Field(default=None, description="Likewise")
    k3: Pair | None = Field(default=None, description="Custom: E2 = K3·V + K4·I")
    k4_ohm: Pair | None = Field(default=None, description="Likewise")

    @model_validator(mode="after")
    def _keys_suit_the_shape(self) -> Self:
        if missing := [key for key in _KEYS_OF[self.shape][0] if getattr(self, key) is None]:
            raise ValueError(
                f"{' and '.join(missing)} {'are' if missing[1:] else 'is'} missing; a {self.shape} zone needs that"
            )
        for key, field in type(self).model_fields.items():
            if key not in keys_of(self.shape) and getattr(self, key) != field.default:
                takers = [shape for shape in _KEYS_OF if key in keys_of(shape)]
                raise ValueError(f'{key} is not for shape = "{self.shape}"; it is for {", ".join(takers)}')
        if self.comparator == "amplitude" and (self.polarisation == "memory" or self.limit_deg is not None):
            raise ValueError("an amplitude comparator has no limit_deg and no memory; use a phase comparator")
        if self.limit_deg and (self.shape, self.limit_deg < 90) in (("lens", False), ("tomato", True)):
            raise ValueError("limit_deg is under 90 for a lens, and over 90 for a tomato")
        if self.adaptive and self.direction == "reverse":
            raise ValueError("only a forward zone can be adaptive")
        reaches = [reach for reach in (self.reach_percent, self.ground_reach_percent) if reach]
        if reaches and -(self.offset_percent or 0) > min(reaches) - 1:
            raise ValueError("a negative offset_percent should stop short of the reach")
        return self

    def reach(self, *, ground: bool) -> float | None:
        """In line lengths."""
        percent = (ground and self.ground_reach_percent) or self.reach_percent
        return percent and percent / 100

    def resistance(self, *, ground: bool) -> float:
        return (ground and self.ground_resistance_ohm) or self.resistance_ohm or 0

    def reach_ohm(self, line: Line) -> complex:
        """Along the line, for phase loops. Negative for a reverse zone, and zero for a shape with no reach."""
        return line.z1 * (self.reach(ground=False) or 0) * (1 if self.direction == "forward" else -1)

    @property
    def is_directional(self) -> bool:
        """It is meant to see faults on one side of the relay only."""
        return self.shape not in ("impedance", "offset-mho") and not (self.offset_percent or 0) > 0
