"""A transformer's scenario file. docs/transformer-simulator.md is its reference.

HV source ─ bus ─[breaker, CTs]─ transformer ─[CTs, breaker]─ bus ─ LV source
             └ load                                            └ load
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...model.schema import Table, lower_case, upper_case
from ...model.transformer.settings import SIDES, Nameplate, Side
from ..faults.scenario import CurrentTransformer, FaultType, Noise, Seconds, SimulatedSystem

Place = Literal["terminals", "winding", "turns", "bus"]
AnySide = Annotated[Side, lower_case]


class SimulatedTransformer(Nameplate):
    impedance_percent: float = Field(default=12, ge=2, le=40, description="The leakage reactance, half in each winding")
    x_over_r: float = Field(default=30, ge=2, le=200, description="Of the windings")
    tap_percent: float = Field(default=0, ge=-25, le=25, description="More HV turns than the relay is told")
    knee_pu: float = Field(default=1.2, ge=1.05, le=2, description="The flux at which the core saturates, over rated")
    air_core_ratio: float = Field(
        default=2, ge=1, le=10, description="A saturated winding's reactance, over `impedance_percent`"
    )
    magnetising_percent: float = Field(default=0.3, ge=0.02, le=5, description="Of rated current, below the knee")
    core: Annotated[Literal["three-limb", "bank"], lower_case] = Field(
        default="three-limb", description="Zero-sequence flux leaves three limbs through a reactance of 100%"
    )

    @model_validator(mode="after")
    def _has_no_zigzag(self) -> Self:
        if "z" in self.vector_group.lower():
            raise ValueError("the simulator has star and delta windings, and no zigzag")
        return self


class Bus(Table):
    source_mva: float | None = Field(
        default=None, gt=0, le=1e9, description="The short-circuit power behind this bus. Without it there is no source"
    )
    x_over_r: float = Field(default=15, ge=0.5, le=200, description="Of the source")
    z0_ratio: float = Field(default=1, ge=0.1, le=1e6, description="Its zero-sequence impedance over its positive")
    voltage_pu: float = Field(default=1, ge=0.5, le=1.5, description="Behind the impedance")
    angle_deg: float = Field(default=0, ge=-60, le=60, description="Of that voltage, beyond the vector group's shift")
    load_mva: float = Field(default=0, ge=0, le=1e5, description="A constant impedance, in star with no ground")
    power_factor: float = Field(default=0.9, ge=0.1, le=1, description="Lagging")
    neutral_ohm: float = Field(default=0, ge=0, le=1e6, description="To ground, if this winding's neutral comes out")


class WindingCt(CurrentTransformer):
    knee: Annotated[Literal["sharp", "rounded"], lower_case] = Field(
        default="sharp",
        description="A rounded one draws the 20th power of its flux, 10% at the knee, and leaves a tail after inrush",
    )


class Energising(Table):
    side: AnySide = Field(default="hv", description="Whose breaker closes")
    time_s: Seconds = Field(default=0.06, description="It waits from then for the angle")
    angle_deg: float = Field(default=0, ge=-360, le=360, description="Of that side's phase A; 0 is its rising zero")
    pole_delays_ms: list[Annotated[float, Field(ge=0, le=100)]] = Field(
        default=[0.0] * 3, min_length=3, max_length=3, description="For A, B and C"
    )
    residual_flux_pu: list[Annotated[float, Field(ge=-0.95, le=0.95)]] = Field(
        default=[0.0] * 3, min_length=3, max_length=3, description="In each limb, over the rated peak"
    )
    loaded: bool = Field(default=False, description="The other breaker is closed throughout, instead of open")


class Overexcitation(Table):
    voltage_pu: float = Field(ge=0.5, le=1.6, description="Every source's voltage is multiplied by this")
    time_s: Seconds = Field(default=0.06, description="When the rise begins")
    rise_ms: float = Field(default=40, ge=0, le=10_000, description="How long it takes")


class TransformerFault(Table):
    side: AnySide = Field(description="Which winding, or which bus")
    on: Annotated[Place, lower_case] = Field(
        description="A `winding` goes to ground, and `turns` are shorted. A `bus` is outside the CTs"
    )
    type: Annotated[FaultType, upper_case] = Field(
        default="AG", description="Which phases. In a winding or its turns, AG, BG or CG picks the phase"
    )
    percent: float | None = Field(
        default=None, gt=0, le=100, description="The turns shorted, or those between the neutral and the fault"
    )
    ohm: float = Field(default=0, ge=0, le=1e6, description="To ground, or in each phase of a fault clear of ground")
    time_s: Seconds = Field(default=0.06, description="It waits from then for the angle. At 0 it was always there")
    angle_deg: float = Field(default=0, ge=-360, le=360, description="Of that side's phase A; 0 is its rising zero")
    lasts_ms: float | None = Field(default=None, gt=0, le=1e6, description="Then it goes out at each current's zero")

    @property
    def is_in_a_winding(self) -> bool:
        return self.on in ("winding", "turns")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.is_in_a_winding != (self.percent is not None):
            raise ValueError('percent is needed with on = "winding" or "turns", and has no meaning otherwise')
        if self.is_in_a_winding and self.type not in ("AG", "BG", "CG"):
            raise ValueError("a fault in a winding is in one phase; give type as AG, BG or CG")
        return self


class TransformerRecording(Table):
    duration_s: float = Field(default=0.25, ge=0.02, le=10, description="How long to simulate")
    samples_per_cycle: int = Field(default=128, ge=16, le=1024, description="The record's rate")
    voltage_side: AnySide = Field(default="hv", description="Where the VTs are")
    voltage_from: Annotated[Literal["bus", "terminals"], lower_case] = Field(
        default="bus", description="The side of the breaker that they are on"
    )


class TransformerScenario(Table):
    system: SimulatedSystem
    transformer: SimulatedTransformer
    record: TransformerRecording = TransformerRecording()
    hv: Bus = Bus()
    lv: Bus = Bus()
    hv_ct: WindingCt | None = None
    lv_ct: WindingCt | None = None
    energising: Energising | None = None
    overexcitation: Overexcitation | None = None
    fault: list[TransformerFault] = Field(default_factory=list, max_length=2)
    noise: Noise | None = None

    def bus(self, side: Side) -> Bus:
        return self.hv if side == "hv" else self.lv

    def ct(self, side: Side) -> WindingCt | None:
        return self.hv_ct if side == "hv" else self.lv_ct

    @model_validator(mode="after")
    def _can_happen(self) -> Self:
        fed = [side for side in SIDES if self.bus(side).source_mva]
        if not fed:
            raise ValueError("there is no source; give source_mva under [hv] or [lv]")
        if self.system.phase_rotation != "ABC":
            raise ValueError("[system] the transformer's simulator has only the rotation ABC")
        if closing := self.energising:
            if closing.side not in fed:
                raise ValueError(f"[energising] closes onto a dead bus; give source_mva under [{closing.side}]")
            if closing.loaded and len(fed) == 2:
                raise ValueError("[energising] loaded = true leaves the transformer live from its other source")
        events = [("[energising]", closing), ("[overexcitation]", self.overexcitation)]
        for name, event in [*events, *(("[[fault]]", fault) for fault in self.fault)]:
            if event and event.time_s + 1 / self.system.frequency_hz > self.record.duration_s:
                raise ValueError(f"{name} begins in the record's last cycle or later; raise [record] duration_s")
        return self
