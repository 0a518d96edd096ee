"""The scenario file for travelling waves. docs/wave-simulator.md is its reference.

bus ── back lines ── local bus ─[relay]── line ── remote bus ── next lines ── bus
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...model.line_settings import LIGHT_KM_US, System
from ...model.schema import Table, lower_case, upper_case
from ..faults.scenario import FaultType


class Recorder(Table):
    rate_mhz: float = Field(default=1, ge=1, le=20, description="Millions of samples a second")
    bandwidth_khz: float = Field(
        default=400, ge=20, le=2000, description="Of every transducer: a second-order Butterworth response"
    )
    before_ms: float = Field(
        default=12, ge=0.2, le=100, description="Recorded before the fault. The element needs over half a cycle"
    )
    after_ms: float = Field(default=3, ge=0.05, le=20, description="Recorded after it")
    noise_percent: float = Field(
        default=0,
        ge=0,
        le=20,
        description="White, RMS, of the rated peak voltage, and of that over the surge impedance",
    )
    seed: int = Field(default=0, ge=0, description="The same seed gives the same noise")


class WaveLine(Table):
    length_km: float = Field(ge=0.1, le=2000, description="Transposed, and overhead")
    surge_ohm: float = Field(default=391.77, ge=20, le=1000, description="Of the aerial modes")
    travel_us: float | None = Field(
        default=None, gt=0, description="From end to end, before losses slow the wave. The default is 3.41 for each km"
    )
    ohm_per_km: float = Field(default=0.03, ge=0, le=2, description="Each phase's, for direct current")
    earth_ohm_m: float = Field(default=100, ge=0, le=100_000, description="The earth's resistivity")

    @property
    def us_per_km(self) -> float:
        return self.travel_us / self.length_km if self.travel_us else 3.41

    @model_validator(mode="after")
    def _is_slower_than_light(self) -> Self:
        if not 0.3 <= 1 / self.us_per_km / LIGHT_KM_US <= 1.001:
            raise ValueError(f"travel_us should be {1 / LIGHT_KM_US:.3f} for each km, as for light, or up to 11")
        return self


class Bus(Table):
    nf: float = Field(default=10, ge=0, le=10_000, description="From each phase to ground")
    source_ohm: float = Field(default=40, ge=0.1, le=1e5, description="The reactance of the source on it")
    angle_deg: float = Field(default=0, ge=-60, le=60, description="That source's. Power flows from one that leads")


class WaveFault(Table):
    type: Annotated[FaultType, upper_case] = Field(description="Which phases, and G for ground")
    on: Annotated[Literal["line", "next-line", "back-line", "local-bus", "remote-bus"], lower_case] = Field(
        default="line", description="The first of the next or back lines is meant"
    )
    distance_km: float = Field(default=0, ge=0, description="Along that line, from its end that is nearer the relay")
    angle_deg: float = Field(
        default=90, ge=-360, le=360, description="Of phase A's voltage at the fault; 0 is its rising zero"
    )
    phase_ohm: float = Field(default=0, ge=0, le=1e6, description="From each faulted phase to the fault's common point")
    ground_ohm: float = Field(default=0, ge=0, le=1e6, description="From that point to ground")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.ground_ohm and not self.type.endswith("G"):
            raise ValueError(f"an {self.type} fault does not touch ground; give its resistance as phase_ohm")
        if self.on.endswith("bus") and self.distance_km:
            raise ValueError("a fault on a bus has no distance_km")
        if self.on.endswith("line") and "distance_km" not in self.model_fields_set:
            raise ValueError("a fault on a line needs distance_km")
        return self


class WaveScenario(Table):
    system: System
    wave: Recorder = Field(default=Recorder(), description="This table marks a scenario as one for travelling waves.")
    line: WaveLine
    local: Bus = Field(default=Bus(), description="The far end of each back line has a bus like this.")
    remote: Bus = Field(default=Bus(), description="The far end of each next line has a bus like this.")
    next_line: list[WaveLine] = Field(default_factory=list, max_length=12)
    back_line: list[WaveLine] = Field(default_factory=list, max_length=12)
    fault: WaveFault

    @model_validator(mode="after")
    def _has_the_faulted_line(self) -> Self:
        if self.fault.on.endswith("line"):
            lines = {"line": [self.line], "next-line": self.next_line, "back-line": self.back_line}[self.fault.on]
            if not lines:
                raise ValueError(f"the fault is on a {self.fault.on}, so add [[{self.fault.on.replace('-', '_')}]]")
            if self.fault.distance_km > lines[0].length_km:
                raise ValueError(f"[fault] distance_km is beyond the end of its line, at {lines[0].length_km:g} km")
        return self

    def with_fault(self, **fault: object) -> Self:
        return self.model_copy(update={"fault": WaveFault.model_validate(fault)})

    def with_changes(self, **tables: dict[str, object]) -> Self:
        return self.model_copy(
            update={name: getattr(self, name).model_copy(update=keys) for name, keys in tables.items()}
        )
