"""The scenario file. docs/simulator.md is its reference.

local source ─ bus ─[breaker, relay]── line ──[breaker]─ bus ── next line ── remote source
                   └[breaker]──── parallel line ──[breaker]┘ └ load
"""

from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from ...model.errors import InputError
from ...model.line_settings import LIGHT_KM_US
from ...model.schema import Table, lower_case, parse_toml, read_toml_text, upper_case, validate
from ...model.settings import Line, System
from .shunt_tables import Arc, Inrush, Load, Phases, Place, Seconds, ShuntCapacitor, check_place_and_times

FaultType = Literal["AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC"]
FAULT_TYPES: tuple[FaultType, ...] = get_args(FaultType)
BreakerPlace = Literal["local", "remote", "parallel-local", "parallel-remote"]
EXAMPLES = Path(__file__).with_name("examples")


class Recording(Table):
    duration_s: float = Field(default=0.3, ge=0.001, le=30, description="How long to simulate")
    samples_per_cycle: int = Field(default=256, ge=8, le=4096, description="The record's rate")
    steps_per_cycle: int | None = Field(
        default=None, ge=512, le=1 << 20, description="The solver's least, in place of its own choice"
    )
    voltage_from: Annotated[Literal["bus", "line"], lower_case] = Field(
        default="bus", description="The side of the breaker that the VTs are on"
    )


class SimulatedSystem(System):
    off_nominal_hz: float = Field(default=0, ge=-10, le=10, description="Added to the sources' frequency")


class SimulatedLine(Line):
    model: Annotated[Literal["rl", "pi", "distributed"], lower_case] = Field(default="rl", description="For every line")
    c1_nf: float | None = Field(
        default=None, gt=0, le=1e6, description="Positive-sequence capacitance, for pi and distributed"
    )
    sections: int = Field(default=1, ge=1, le=20, description="For pi. A fault or capacitor also cuts one in two")
    damping_ohm_per_km: float = Field(
        default=1,
        ge=0,
        le=100,
        description="For distributed: the resistance that skin effect and the earth add at 10 kHz. It grows with the "
        "square of frequency, and is ten times this in the ground mode",
    )

    @model_validator(mode="after")
    def _capacitance_suits_the_model(self) -> Self:
        if self.model == "rl" and (self.c1_nf or self.c0_nf):
            raise ValueError('an R-L line has no capacitance; set model = "pi" or "distributed"')
        if self.model != "rl" and not self.c1_nf:
            raise ValueError(
                f"a {self.model} line needs c1_nf, the whole line's capacitance: about 9 for each km overhead"
            )
        if self.model != "pi" and self.sections != 1:
            raise ValueError('sections is only for model = "pi"')
        if self.model != "distributed" and self.damping_ohm_per_km != 1:
            raise ValueError('damping_ohm_per_km is only for model = "distributed"')
        return self


class Parallel(Table):
    rm_ohm: float = Field(default=0, ge=0, description="Zero-sequence mutual resistance to a twin of the line")
    xm_ohm: float = Field(default=0, ge=0, description="Zero-sequence mutual reactance")


class NextLine(Table):
    length_percent: float = Field(
        default=100, ge=1, le=1000, description="Of the protected line, whose construction it shares"
    )


class Source(Table):
    ratio: float = Field(default=1, ge=0.001, le=1e6, description="Its impedance over the line's")
    impedance_angle_deg: float = Field(default=86, ge=1, le=89.9, description="Of that impedance")
    z0_ratio: float = Field(default=1, ge=0.01, le=1e6, description="Its zero-sequence impedance over its positive")
    voltage_pu: float = Field(default=1, ge=0, le=2, description="Behind the impedance")
    angle_deg: float = Field(
        default=0, ge=-360, le=360, description="Of that voltage. Power flows from the source that leads"
    )
    connected: bool = Field(default=True, description="False at the remote end makes the line radial")


class SeriesCapacitor(Table):
    percent: float = Field(ge=1, le=100, description="Of the line's reactance; in the parallel line too")
    position_percent: float = Field(
        default=50, ge=0, le=100, description="A fault at the same place is on its far side"
    )
    bypass_s: Seconds | None = Field(
        default=None, description="When the protected line's gap flashes over. There is no varistor"
    )


class Fault(Table):
    type: Annotated[FaultType, upper_case] = Field(description="Which phases, and G for ground")
    on: Place = Field(default="line", description="The local bus is behind the relay")
    position_percent: float = Field(default=50, ge=0, le=100, description="Along that line, from the relay's end")
    time_s: Seconds = Field(default=0.1, description="When it begins")
    angle_deg: float | None = Field(
        default=None,
        ge=-360,
        le=360,
        description="Waits from then for this angle of the faulted loop's voltage; 0 is its rising zero",
    )
    phase_ohm: float = Field(default=0, ge=0, le=1e6, description="From each faulted phase to the fault's common point")
    ground_ohm: float = Field(default=0, ge=0, le=1e6, description="From that point to ground")
    cleared_s: Seconds | None = Field(default=None, description="It goes out at the next current zero")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.ground_ohm and not self.type.endswith("G"):
            raise ValueError(f"an {self.type} fault does not touch ground; give its resistance as phase_ohm")
        check_place_and_times(self, self.on, self.time_s, self.cleared_s)
        return self


class Breaker(Table):
    at: Annotated[BreakerPlace, lower_case] = Field(default="local", description="Which breaker")
    phases: Phases = Field(default="ABC", description="Which poles")
    opens_s: Seconds | None = Field(default=None, description="Each pole opens at its next current zero")
    closes_s: Seconds | None = Field(default=None, description="A pole that closes before it has opened starts open")

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if self.opens_s == self.closes_s:
            raise ValueError("give opens_s or closes_s, or both at different times")
        return self


class Swing(Table):
    start_s: Seconds = Field(default=0.1, description="When the remote source's angle starts to move")
    hz: float = Field(
        ge=-10, le=10, description="The slip, or the frequency of a stable swing. Positive makes the remote source lag"
    )
    amplitude_deg: float | None = Field(
        default=None, gt=0, le=360, description="How far a stable swing goes before it returns. Without it, poles slip"
    )


class Harmonic(Table):
    order: int = Field(ge=2, le=25, description="Added to both sources")
    percent: float = Field(ge=0, le=100, description="Of the fundamental")


class CurrentTransformer(Table):
    knee_pu: float = Field(
        ge=1, le=1000, description="The symmetrical current, over current_a, at which it saturates into its burden"
    )
    remanence_percent: float = Field(
        default=0, ge=-90, le=90, description="Of the knee's flux, in every phase, as far as the load leaves room"
    )


class CapacitiveTransformer(Table):
    suppression: Annotated[Literal["active", "passive"], lower_case] = Field(
        default="active", description="The ferroresonance damper. An active one lengthens the transient"
    )
    burden_pu: float = Field(
        default=0.1, ge=0.01, le=1, description="The capacitors' reactance over the burden. More is worse"
    )


class Fuse(Table):
    phases: Phases = Field(description="The voltages that drop to zero")
    time_s: Seconds = Field(description="When")


class Noise(Table):
    percent: float = Field(ge=0, le=100, description="White, RMS, of each channel's rated RMS")
    seed: int = Field(default=0, ge=0, description="The same seed gives the same record")


class Scenario(Table):
    system: SimulatedSystem
    line: SimulatedLine
    record: Recording = Recording()
    local: Source = Source()
    remote: Source = Source()
    parallel: Parallel | None = None
    next_line: NextLine | None = None
    series_capacitor: SeriesCapacitor | None = None
    load: list[Load] = Field(default_factory=list, max_length=8)
    shunt_capacitor: list[ShuntCapacitor] = Field(default_factory=list, max_length=8)
    inrush: Inrush | None = None
    fault: list[Fault] = Field(default_factory=list, max_length=8)
    arc: Arc | None = Field(default=None, description="An arcing high-impedance fault.")
    breaker: list[Breaker] = Field(default_factory=list, max_length=32)
    swing: Swing | None = None
    harmonic: list[Harmonic] = Field(default_factory=list, max_length=24)
    ct: CurrentTransformer | None = None
    cvt: CapacitiveTransformer | None = None
    fuse: Fuse | None = None
    noise: Noise | None = None

    @property
    def faults_and_arc(self) -> list[Fault | Arc]:
        return [*self.fault, *([self.arc] if self.arc else [])]

    @model_validator(mode="after")
    def _refers_to_what_exists(self) -> Self:
        line, places = (
            self.line,
            {fault.on for fault in self.faults_and_arc} | {breaker.at.split("-")[0] for breaker in self.breaker},
        )
        for place, table in (("parallel", self.parallel), ("next-line", self.next_line)):
            if place in places and table is None:
                raise ValueError(
                    f"a fault or breaker is on the {place.removesuffix('-line')} line, so add a "
                    f"[{place.replace('-', '_')}] table"
                )
        for number, fault in enumerate(self.fault, 1):
            if fault.time_s >= self.record.duration_s:
                raise ValueError(f"[[fault]] {number} begins after the record ends; raise [record] duration_s")
        if self.arc and self.arc.time_s >= self.record.duration_s:
            raise ValueError("[arc] begins after the record ends; raise [record] duration_s")
        if self.parallel and (self.parallel.xm_ohm > 0.95 * line.x0_ohm or self.parallel.rm_ohm > line.r0_ohm):
            raise ValueError("[parallel] rm_ohm and xm_ohm should be below the line's r0_ohm and x0_ohm")
        if self.swing and not self.remote.connected:
            raise ValueError("[swing] turns the remote source, which is not connected")
        for harmonic in self.harmonic:
            if 2 * harmonic.order >= self.record.samples_per_cycle:
                raise ValueError(
                    f"harmonic {harmonic.order} would alias; raise [record] samples_per_cycle above "
                    f"{2 * harmonic.order}"
                )
        if not self.local.connected and not self.remote.connected:
            raise ValueError("no source is connected")
        travel_s = (line.x1_ohm / (6.2832 * self.system.frequency_hz) * (line.c1_nf or 0) * 1e-9) ** 0.5
        if line.c1_nf and line.length_km > 1.5e6 * LIGHT_KM_US * travel_s:
            raise ValueError(
                "[line] c1_nf is so small that waves would outrun light; it is for the whole line, not for one km"
            )
        return self

    def late_events(self) -> list[str]:
        """The keys whose times come after the record has ended."""
        tables = [
            (name, each)
            for name, held in self
            for each in (held if isinstance(held, list) else [held])
            if each and name != "record"
        ]
        times = [(f"[{name}] {key}", value) for name, table in tables for key, value in table if key.endswith("_s")]
        return list(dict.fromkeys(key for key, at_s in times if at_s is not None and at_s >= self.record.duration_s))


def load_scenario(path: str | Path) -> Scenario:
    content = parse_toml(read_toml_text(Path(path)), str(path))
    if "zone" in content:
        raise InputError(
            f"{path} holds a relay's settings, not a scenario; `mho simulate` lists examples to start from"
        )
    if "wave" in content:
        raise InputError(f"{path} is a scenario for travelling waves, which simulate_waves takes as a WaveScenario")
    return validate(Scenario, content, str(path))
