"""The settings file, in primary units. docs/settings.md is the reference."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from . import element_settings as elements
from .ancillary.settings import Frequency, Measurements, Overcurrent
from .channel_settings import Channels
from .filter_settings import Filter
from .formats import ELEMENTS, with_measurements
from .frontend import AnalogueFilter
from .line_settings import Line, System
from .neural.high_impedance_settings import HighImpedance
from .neural.settings import CtRestoration
from .schema import Table, load_toml, lower_case
from .transformer.settings import Transformer
from .wave.settings import Wave
from .zone_settings import Zone

__all__ = ["Channels", "Line", "MeterSettings", "Settings", "System", "Zone", "load_settings"]


class Sampling(Table):
    samples_per_cycle: int = Field(default=32, ge=4, le=128, description="The relay's own rate, whatever the record's")
    oversampling: Literal[1, 8] = Field(
        default=8,
        description="The relay's sample is the mean of this many conversions, as a [device](front-end.md)'s is. "
        "Give 1 to replay a front end of your own that has no such mean. The meter has none",
    )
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


def _usable_gain(value: float) -> float:
    if not 0.5 <= abs(value) <= 1.8:
        raise ValueError("a gain should be from 0.5 to 1.8, or as much below zero to reverse the polarity")
    return value


class Converter(Table):
    gains: list[Annotated[float, AfterValidator(_usable_gain)]] = Field(
        default=[1.0] * 6,
        min_length=6,
        max_length=7,
        description="For VA VB VC IA IB IC, and the parallel line's residual. Negative reverses the polarity",
    )
    offsets_counts: list[Annotated[int, Field(ge=-32768, le=32767)]] = Field(
        default=[0] * 6, min_length=6, max_length=7, description="Added after the gain"
    )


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
    converter: Converter = Field(
        default=Converter(), description="Trims a [device](device.md)'s inputs. A record is taken as it is."
    )
    filter: Filter = Filter()
    security: Security = Security()
    loss_of_potential: elements.LossOfPotential = elements.LossOfPotential()
    switch_onto_fault: elements.SwitchOntoFault = elements.SwitchOntoFault()
    cvt_security: elements.CvtSecurity = elements.CvtSecurity()
    fast_zone: elements.FastZone = Field(
        default=elements.FastZone(),
        description="Trips zone 1 within a part of a cycle. See [The fast zone](fast-zone.md).",
    )
    negative_sequence: elements.NegativeSequence = elements.NegativeSequence(enabled=False)
    load_encroachment: elements.LoadEncroachment = elements.LoadEncroachment(enabled=False)
    power_swing: elements.PowerSwing = elements.PowerSwing(enabled=False)
    mutual: elements.Mutual = elements.Mutual(enabled=False)
    single_pole: elements.SinglePole = elements.SinglePole(enabled=False)
    teleprotection: elements.Teleprotection = elements.Teleprotection(enabled=False)
    adaptive: elements.Adaptive = Field(
        default=elements.Adaptive(), description="For quadrilateral zones that have `adaptive = true`."
    )
    measurements: Measurements = Measurements(enabled=False)
    overcurrent: Overcurrent = Overcurrent(enabled=False)
    frequency: Frequency = Frequency(enabled=False)
    ct_restoration: CtRestoration = CtRestoration(enabled=False)
    high_impedance: HighImpedance = HighImpedance(enabled=False)
    transformer: Transformer | None = Field(
        default=None, description="For the [transformer differential](transformer.md), which needs no line and no zone."
    )
    wave: Wave = Field(
        default=Wave(), description="For the [travelling-wave element](waves.md), and to locate by waves."
    )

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

    @property
    def elements(self) -> frozenset[str]:
        """The optional elements that a build must have to run these settings."""
        chosen = {"adaptive": any(zone.adaptive for zone in self.zone), "fast_zone": self._is_fast()}
        return with_measurements(
            [name for name in ELEMENTS if (chosen[name] if name in chosen else getattr(self, name).enabled)]
        )

    def _is_fast(self) -> bool:
        if self.fast_zone.enabled is not None:
            return self.fast_zone.enabled
        zone, is_tried = self.zone[0], self.sampling.samples_per_cycle == 32 and self.corner_hz <= self.rate_hz / 4
        return is_tried and self._may_be_fast() and zone.shape == "mho" and not (self.mutual.enabled or zone.angle_deg)

    def _may_be_fast(self) -> bool:
        zone = self.zone[0]
        is_whole = zone.direction == "forward" and zone.loops == "all" and not zone.within_zone
        return is_whole and zone.delay_ms == 0 and 0 < (zone.reach_percent or 0) < 100

    @model_validator(mode="after")
    def _refers_to_what_exists(self) -> Self:
        numbers = range(1, len(self.zone) + 1)
        for number, zone in zip(numbers, self.zone, strict=True):
            outer = zone.within_zone
            if outer and (outer not in numbers or self.zone[outer - 1].within_zone):
                raise ValueError(f"[[zone]] {number} within_zone should name another zone, which has no within_zone")
        if self.power_swing.enabled and not set(self.power_swing.zones or ()) <= set(numbers):
            raise ValueError(f"[power_swing] zones should be numbers from 1 to {len(numbers)}")
        if self.adaptive.model_dump() != elements.Adaptive().model_dump() and "adaptive" not in self.elements:
            raise ValueError("[adaptive] would do nothing; give a quadrilateral zone adaptive = true")
        if self.fast_zone.enabled and not (self._may_be_fast() and 16 <= self.sampling.samples_per_cycle <= 62):
            raise ValueError(
                "[fast_zone] needs 16 to 62 samples per cycle, and a forward zone 1 for all loops, with no delay, no "
                "within_zone and a reach under 100%"
            )
        if self.teleprotection.enabled:
            scheme, directions = self.teleprotection, [zone.direction for zone in self.zone]
            if directions[scheme.zone - 1 : scheme.zone] != ["forward"]:
                raise ValueError(f"[teleprotection] zone = {scheme.zone} should name a forward zone that overreaches")
            if scheme.scheme == "blocking" and "reverse" not in directions:
                raise ValueError("[teleprotection] a blocking scheme needs a reverse zone, to send its signal")
        return self


def load_settings(path: str | Path) -> Settings:
    return load_toml(Settings, Path(path))
