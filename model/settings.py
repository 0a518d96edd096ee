"""The settings file, in primary units. docs/settings.md is the reference."""

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from .filter_settings import Filter
from .frontend import AnalogueFilter
from .schema import Table, load_toml, lower_case, upper_case


def _name_or_number(value: object) -> object:
    if (isinstance(value, str) and value.strip()) or (type(value) is int and value >= 1):
        return value
    raise ValueError("give the channel's name in quotes, or its number from 1")


def _ratio(value: float | None) -> float | None:
    if value is not None and not 1e-6 <= abs(value) <= 1e9:
        raise ValueError("give primary over secondary, such as 2000; a negative ratio reverses the polarity")
    return value


ChannelChoice = Annotated[str | int | None, BeforeValidator(_name_or_number)]
Ratio = Annotated[float | None, AfterValidator(_ratio)]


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
    length_km: float = Field(gt=0, le=5000, description="Only for stating distances")
    r1_ohm: float = Field(ge=0, le=100_000, description="Positive sequence, for the whole line")
    x1_ohm: float = Field(ge=0.001, le=100_000, description="Positive sequence")
    r0_ohm: float = Field(ge=0, le=100_000, description="Zero sequence")
    x0_ohm: float = Field(
        ge=0.001, le=100_000, description="Zero sequence. Each part of k0 = (Z0 − Z1) / 3Z1 must lie within ±4"
    )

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


class Zone(Table):
    shape: Annotated[Literal["mho"], lower_case] = Field(
        default="mho", description="A circle through the origin, at the line's angle"
    )
    reach_percent: float = Field(ge=1, le=2000, description="Of the line's impedance")
    delay_ms: float = Field(
        ge=0, le=3_600_000, description="From pickup to trip, rounded up to whole samples; at most 65,535 of them"
    )
    direction: Annotated[Literal["forward", "reverse"], lower_case] = Field(
        default="forward", description="Reverse looks behind the relay"
    )

    def reach_ohm(self, line: Line) -> complex:
        """Negative for a reverse zone."""
        return line.z1 * self.reach_percent / (100 if self.direction == "forward" else -100)


class Channels(Table):
    va: ChannelChoice = Field(
        default=None,
        description="A channel's name, or its place among the analog channels from 1. See [Records](records.md)",
    )
    vb: ChannelChoice = Field(default=None, description="Likewise")
    vc: ChannelChoice = Field(default=None, description="Likewise")
    ia: ChannelChoice = Field(default=None, description="Likewise")
    ib: ChannelChoice = Field(default=None, description="Likewise")
    ic: ChannelChoice = Field(default=None, description="Likewise")
    voltage_ratio: Ratio = Field(
        default=None,
        description="Primary over recorded value, in place of the record's ratio. Negative reverses the polarity",
    )
    current_ratio: Ratio = Field(default=None, description="Likewise")


class Sampling(Table):
    samples_per_cycle: int = Field(default=32, ge=4, le=128, description="The relay's own rate, whatever the record's")
    voltage_range_pu: float = Field(
        default=2, ge=1.1, le=10, description="The converter's full scale, over the rated peak to ground"
    )
    current_range_pu: float = Field(
        default=100, ge=2, le=400, description="The converter's full scale, over the rated peak"
    )


class AntiAlias(Table):
    type: Annotated[Literal["butterworth", "chebyshev"], lower_case] = Field(
        default="butterworth", description="Of the analogue filter before the converter"
    )
    order: int = Field(default=2, ge=1, le=8, description="Its poles")
    corner_hz: float | None = Field(
        default=None,
        ge=60,
        le=100_000,
        description="Butterworth is 3 dB down here, and Chebyshev leaves its ripple band. "
        "The default is a quarter of the rate, and at least 1.5 times the power frequency",
    )
    ripple_db: float = Field(default=1, ge=0.01, le=3, description="For Chebyshev")


class Security(Table):
    pickup_cycles: float = Field(
        default=0.2,
        gt=0,
        le=10,
        description="How long evidence must last to pick a zone up, or drop it; at least two samples",
    )
    min_current_percent: float = Field(
        default=10, ge=1, le=1000, description="Of `current_a`. A loop whose phases carry less cannot trip"
    )
    memory_cycles: float = Field(default=1.5, ge=0.5, le=10, description="The voltage memory's time constant")


class MeterSettings(Table):
    """What measuring needs. A relay's file is also a meter's: the tables that only protection needs are optional."""

    system: System
    line: Line | None = None
    zone: list[Zone] = Field(default_factory=list)
    channels: Channels = Channels()
    sampling: Sampling = Sampling()
    anti_alias: AntiAlias = AntiAlias()
    filter: Filter = Filter()
    security: Security = Security()

    @property
    def rate_hz(self) -> float:
        return self.system.frequency_hz * self.sampling.samples_per_cycle

    @property
    def corner_hz(self) -> float:
        return self.anti_alias.corner_hz or max(self.rate_hz / 4, 1.5 * self.system.frequency_hz)

    def analogue_filter(self) -> AnalogueFilter:
        chosen = self.anti_alias
        return AnalogueFilter.design(
            chosen.type, chosen.order, self.corner_hz, chosen.ripple_db, self.system.frequency_hz
        )


class Settings(MeterSettings):
    line: Line  # pyright: ignore[reportIncompatibleVariableOverride, reportGeneralTypeIssues]
    zone: list[Zone] = Field(min_length=1)


def load_settings(path: str | Path) -> Settings:
    return load_toml(Settings, Path(path))
