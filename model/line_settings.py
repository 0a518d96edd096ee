"""The [system] and [line] tables, which settings and scenarios share."""

import math
from typing import Annotated, Literal

from pydantic import Field

from .schema import Table, upper_case

LIGHT_KM_US = 0.299792458
_C0_OVER_C1 = 0.65


class System(Table):
    frequency_hz: Literal[50, 60] = Field(description="Rated")
    voltage_kv: float = Field(ge=0.01, le=1500, description="Rated, line to line. It sets the voltage range")
    current_a: float = Field(
        ge=0.1, le=100_000, description="The CT's rated primary current. It sets the current range"
    )
    phase_rotation: Annotated[Literal["ABC", "ACB"], upper_case] = Field(
        default="ABC", description="The order in which the phases peak"
    )

    @property
    def peak_volts(self) -> float:
        """Rated, phase to ground."""
        return self.voltage_kv * 1000 * math.sqrt(2 / 3)

    @property
    def peak_amps(self) -> float:
        return self.current_a * math.sqrt(2)


class Line(Table):
    length_km: float = Field(gt=0, le=5000, description="For stating distances, and for the fast zone's count")
    r1_ohm: float = Field(ge=0, le=100_000, description="Positive sequence, for the whole line")
    x1_ohm: float = Field(ge=0.001, le=100_000, description="Positive sequence")
    r0_ohm: float = Field(ge=0, le=100_000, description="Zero sequence")
    x0_ohm: float = Field(
        ge=0.001, le=100_000, description="Zero sequence. Each part of k0 = (Z0 − Z1) / 3Z1 must lie within ±4"
    )
    c1_nf: float | None = Field(
        default=None,
        gt=0,
        le=1e6,
        description="Positive-sequence capacitance. Give it for a long line, whose ground loops overreach without it",
    )
    c0_nf: float | None = Field(
        default=None, gt=0, le=1e6, description="Zero-sequence capacitance. The default is 0.65 of c1_nf"
    )

    @property
    def farads(self) -> tuple[float, float]:
        """Positive and zero sequence."""
        return (self.c1_nf or 0) * 1e-9, (self.c0_nf or _C0_OVER_C1 * (self.c1_nf or 0)) * 1e-9

    @property
    def z1(self) -> complex:
        return complex(self.r1_ohm, self.x1_ohm)

    @property
    def z0(self) -> complex:
        return complex(self.r0_ohm, self.x0_ohm)

    @property
    def k0(self) -> complex:
        """A ground loop's current is the phase current plus k0 times the residual, Ia + Ib + Ic."""
        return (self.z0 - self.z1) / (3 * self.z1)
