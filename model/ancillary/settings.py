"""The [measurements], [overcurrent] and [frequency] tables. docs/overcurrent.md and docs/measurements.md explain."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..element_settings import Element
from ..schema import Table, lower_case
from .curves import CurveName
from .words import FREQUENCY_STAGES, OVERCURRENT_STAGES


class Measurements(Element):
    """Gives each channel's true RMS, phasor, and 2nd and 5th harmonics, and the frequency and its rate of change."""


class OvercurrentStage(Table):
    current: Annotated[Literal["phase", "ground"], lower_case] = Field(
        default="phase", description="The largest phase current, or the residual, Ia + Ib + Ic"
    )
    pickup_a: float = Field(gt=0, le=1e7, description="Primary, RMS. It drops out at 95% of this")
    curve: Annotated[CurveName, lower_case] = Field(default="definite", description="How its time follows the current")
    delay_ms: float | None = Field(
        default=None, ge=0, le=3_600_000, description="From pickup, for a definite time. 0 is instantaneous"
    )
    time_multiplier: float | None = Field(
        default=None, ge=0.01, le=15, description="For an inverse curve: IEC's TMS, or IEEE's time dial"
    )
    direction: Annotated[Literal["any", "forward", "reverse"], lower_case] = Field(
        default="any", description="A stage with a direction is blocked while the voltage is lost"
    )
    only_without_voltage: bool = Field(
        default=False, description="It runs only while `[loss_of_potential]` blocks the zones"
    )
    true_rms: bool = Field(default=False, description="It measures the true RMS, in place of the fundamental")

    @model_validator(mode="after")
    def _has_one_kind_of_time(self) -> Self:
        needed, other = ("delay_ms", "time_multiplier")[:: 1 if self.curve == "definite" else -1]
        if getattr(self, needed) is None or getattr(self, other) is not None:
            raise ValueError(f'curve = "{self.curve}" needs {needed}, and takes no {other}')
        if self.only_without_voltage and self.direction != "any":
            raise ValueError("with no voltage there is no direction; remove direction or only_without_voltage")
        return self


class Overcurrent(Element):
    """Trips on phase or ground current. See [Overcurrent](overcurrent.md)."""

    angle_deg: float = Field(
        default=60, ge=20, le=85, description="A phase's current is forward within 90° of this lag behind its voltage"
    )
    stage: list[OvercurrentStage] = Field(
        default=[], max_length=OVERCURRENT_STAGES, description=f"Up to {OVERCURRENT_STAGES} `[[overcurrent.stage]]`"
    )

    @model_validator(mode="after")
    def _has_a_stage(self) -> Self:
        if self.enabled and not self.stage:
            raise ValueError("it would do nothing; add an [[overcurrent.stage]]")
        return self


class FrequencyStage(Table):
    below_hz: float | None = Field(default=None, gt=0, description="Under-frequency")
    above_hz: float | None = Field(default=None, gt=0, description="Over-frequency")
    falling_hz_s: float | None = Field(
        default=None, ge=0.1, le=10, description="A fall quicker than this. With a frequency too, both must hold"
    )
    rising_hz_s: float | None = Field(default=None, ge=0.1, le=10, description="Likewise, a rise")
    delay_ms: float = Field(
        default=200,
        ge=100,
        le=3_600_000,
        description="From pickup. A small jump in phase reads as a change of frequency for up to four cycles",
    )

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.below_hz or self.above_hz or self.falling_hz_s or self.rising_hz_s):
            raise ValueError("give below_hz, above_hz, falling_hz_s or rising_hz_s")
        if (self.below_hz and self.above_hz) or (self.falling_hz_s and self.rising_hz_s):
            raise ValueError("a stage looks one way; give the other limit a [[frequency.stage]] of its own")
        return self


class Frequency(Element):
    """Trips on the frequency or its rate of change. See [Measurements](measurements.md)."""

    min_voltage_percent: float = Field(
        default=60,
        ge=30,
        le=95,
        description="Of the rated. Under this positive-sequence voltage the frequency is invalid, and trips nothing",
    )
    stage: list[FrequencyStage] = Field(
        default=[], max_length=FREQUENCY_STAGES, description=f"Up to {FREQUENCY_STAGES} `[[frequency.stage]]`"
    )
