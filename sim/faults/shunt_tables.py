"""The scenario's tables for what is connected across the network: loads, capacitors, an arc and a transformer."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...model.schema import Table, lower_case, upper_case

Phases = Annotated[Literal["A", "B", "C", "AB", "BC", "CA", "ABC"], upper_case]
Seconds = Annotated[float, Field(ge=0, le=3600)]
Place = Annotated[Literal["line", "parallel", "next-line", "local-bus", "remote-bus"], lower_case]
Bus = Annotated[Literal["local-bus", "remote-bus"], lower_case]


def check_place_and_times(fault: Table, on: str, time_s: float, cleared_s: float | None) -> None:
    if on.endswith("bus") and "position_percent" in fault.model_fields_set:
        raise ValueError("a fault on a bus has no position_percent")
    if cleared_s is not None and cleared_s <= time_s:
        raise ValueError("cleared_s should be after time_s")


class _Switched(Table):
    on_s: Seconds | None = Field(default=None, description="When it is switched on. The default is from the start")
    off_s: Seconds | None = Field(default=None, description="Each pole opens at its next current zero")

    @model_validator(mode="after")
    def _goes_on_first(self) -> Self:
        if self.off_s is not None and self.on_s is not None and self.off_s <= self.on_s:
            raise ValueError("off_s should be after on_s")
        return self


class Load(_Switched):
    mw: float = Field(gt=0, le=1e5, description="A constant impedance on the far bus, at rated voltage")
    mvar: float = Field(default=0, ge=0, le=1e5, description="Inductive")
    phases: Phases = Field(default="ABC", description="Those that share it, each to ground")


class ShuntCapacitor(_Switched):
    mvar: float = Field(gt=0, le=1e4, description="Of the three capacitors, at rated voltage")
    on: Bus = Field(default="remote-bus", description="The local bus is behind the relay")
    grounded: bool = Field(default=True, description="Whether its star point is")
    pole_delays_ms: list[Annotated[float, Field(ge=0, le=1e6)]] = Field(
        default=[0, 0, 0], min_length=3, max_length=3, description="How late poles A, B and C act"
    )
    reactor_percent: float = Field(default=0, ge=0, le=50, description="In series, of the capacitors' reactance")
    resistance_percent: float = Field(default=0.2, ge=0.001, le=100, description="Likewise")


class Arc(Table):
    phase: Annotated[Literal["A", "B", "C"], upper_case] = Field(description="The one that arcs to ground")
    on: Place = Field(default="line", description="The local bus is behind the relay")
    position_percent: float = Field(default=50, ge=0, le=100, description="Along that line, from the relay's end")
    time_s: Seconds = Field(default=0.1, description="When the conductor touches")
    cleared_s: Seconds | None = Field(default=None, description="It does not strike after this")
    ohm: float = Field(ge=1, le=1e6, description="In series with the arc, once it has built up")
    positive_percent: float = Field(
        default=25, ge=0, le=100, description="The arc's voltage in positive half-cycles, of the rated peak to ground"
    )
    negative_percent: float = Field(default=30, ge=0, le=100, description="And in negative ones")
    variation_percent: float = Field(
        default=10, ge=0, le=50, description="Each half-cycle's voltage and resistance are drawn within this of those"
    )
    buildup_ms: float = Field(default=0, ge=0, le=1e6, description="The time constant with which its conductance rises")
    extinct_percent: float = Field(default=0, ge=0, le=90, description="The share of the time for which it is out")
    extinct_cycles: float = Field(default=2, ge=0.5, le=1000, description="How long it stays out, on average")
    seed: int = Field(default=0, ge=0, description="The same seed gives the same arc")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        check_place_and_times(self, self.on, self.time_s, self.cleared_s)
        return self


class Inrush(Table):
    mva: float = Field(gt=0, le=1e4, description="Of three unloaded single-phase transformers in a grounded star")
    on: Bus = Field(default="remote-bus", description="The local bus is behind the relay")
    on_s: Seconds = Field(default=0.1, description="When they are switched on")
    knee_pu: float = Field(default=1.2, ge=1, le=2, description="The flux above which a core draws current")
    saturated_pu: float = Field(default=0.3, ge=0.05, le=5, description="Its reactance then")
    resistance_pu: float = Field(default=0.005, ge=0, le=0.5, description="Of a winding")
    remanence_percent: list[Annotated[float, Field(ge=-90, le=90)]] = Field(
        default=[0, 0, 0], min_length=3, max_length=3, description="In phases A, B and C, of the rated flux"
    )
