"""The [transformer] table. docs/transformer.md explains it."""

import math
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from ..channel_settings import ChannelChoice, Ratio
from ..element_settings import Element
from ..line_settings import System
from ..neural.settings import NetworkElement
from ..schema import Table, lower_case

Side = Literal["hv", "lv"]
SIDES: tuple[Side, Side] = ("hv", "lv")
_GROUP = re.compile(r"(YN|Y|D|ZN|Z)(YN|Y|D|ZN|Z)(1[01]|\d)")


def _vector_group(text: str) -> str:
    found = _GROUP.fullmatch(text.strip().upper())
    if not found:
        raise ValueError('give both windings and the clock number from 0 to 11, such as "YNd11", "Dyn1" or "YNyn0"')
    high, low, clock = found.groups()
    is_odd = high.startswith("Y") != low.startswith("Y")
    if int(clock) % 2 != is_odd:
        raise ValueError(f"{high}{low.lower()} windings can have only an {'odd' if is_odd else 'even'} clock number")
    return f"{high}{low.lower()}{clock}"


class Nameplate(Table):
    rating_mva: float = Field(ge=0.001, le=5000, description="Each winding's rated current follows from it")
    vector_group: Annotated[str, AfterValidator(_vector_group)] = Field(
        description='As on the nameplate, such as `"YNd11"`, `"Dyn1"` or `"YNyn0"`'
    )
    hv_kv: float | None = Field(
        default=None, ge=0.01, le=1500, description="Line to line, on the middle tap. The default is `voltage_kv`"
    )
    lv_kv: float = Field(ge=0.01, le=1500, description="Likewise")
    hv_ct_a: float | None = Field(
        default=None, ge=0.1, le=100_000, description="The CTs' rated primary current. The default is `current_a`"
    )
    lv_ct_a: float = Field(ge=0.1, le=100_000, description="Likewise")

    @property
    def clock(self) -> int:
        """The LV side lags by this many times 30°."""
        return int(self.vector_group.lstrip("YNDZyndz"))

    def connection(self, side: Side) -> str:
        """Y, YN, D, Z or ZN."""
        return re.sub("[^A-Z]" if side == "hv" else "[^a-z]", "", self.vector_group).upper()

    def winding(self, side: Side, system: System) -> System:
        """One side's voltage and CT."""
        kv, amps = (self.hv_kv, self.hv_ct_a) if side == "hv" else (self.lv_kv, self.lv_ct_a)
        return system.model_copy(update={"voltage_kv": kv or system.voltage_kv, "current_a": amps or system.current_a})

    def rated_amps(self, side: Side, system: System) -> float:
        return self.rating_mva * 1000 / (math.sqrt(3) * self.winding(side, system).voltage_kv)

    def ct_pu(self, side: Side, system: System) -> float:
        """The CT's rating over the winding's."""
        return self.winding(side, system).current_a / self.rated_amps(side, system)


class TransformerChannels(Table):
    hv_ia: ChannelChoice = Field(
        default=None,
        description="A channel's name, or its place among the analog channels from 1. The default is the set of "
        "currents with HV in its names",
    )
    hv_ib: ChannelChoice = Field(default=None, description="Likewise")
    hv_ic: ChannelChoice = Field(default=None, description="Likewise")
    lv_ia: ChannelChoice = Field(default=None, description="Likewise, with LV")
    lv_ib: ChannelChoice = Field(default=None, description="Likewise")
    lv_ic: ChannelChoice = Field(default=None, description="Likewise")
    va: ChannelChoice = Field(default=None, description="Only with `voltage_side`. The default is the only set")
    vb: ChannelChoice = Field(default=None, description="Likewise")
    vc: ChannelChoice = Field(default=None, description="Likewise")
    hv_ratio: Ratio = Field(
        default=None,
        description="Primary over recorded value, in place of the record's ratio. Both windings' currents count into "
        "the transformer; a negative ratio reverses the polarity",
    )
    lv_ratio: Ratio = Field(default=None, description="Likewise")
    voltage_ratio: Ratio = Field(default=None, description="Likewise")


class FluxRestraint(Element):
    """Trips only when the slope of flux against current has stayed low for over a cycle."""

    overrides_harmonics: bool = Field(
        default=True,
        description="A fault that it finds in the current's first cycle does not wait for the 2nd harmonic",
    )


class InrushNetwork(NetworkElement):
    """Raises an alarm while the differential current looks like inrush."""

    restrain: bool = Field(default=False, description="The alarm also holds back the percentage differential")


class Transformer(Nameplate):
    voltage_side: Annotated[Side | None, lower_case] = Field(
        default=None, description='Where the VTs are, `"hv"` or `"lv"`. Without it no voltage is read'
    )
    pickup_percent: float = Field(default=25, ge=10, le=200, description="Of the rated current")
    slope1_percent: float = Field(
        default=25, ge=10, le=100, description="Of the restraint, which is the mean of the two windings' currents"
    )
    slope2_percent: float = Field(default=60, ge=10, le=150, description="The slope beyond the breakpoint")
    breakpoint_percent: float = Field(default=250, ge=100, le=1000, description="A restraint, of the rated current")
    unrestrained_percent: float = Field(
        default=1000,
        ge=200,
        le=4000,
        description="Of the rated current. Set it above the largest inrush: no harmonic or flux holds it back",
    )
    second_harmonic_percent: float = Field(
        default=15, ge=5, le=100, description="Of the differential's fundamental. More than this restrains"
    )
    fifth_harmonic_percent: float = Field(
        default=25, ge=5, le=100, description="Likewise. Above 1.1 times the rated voltage, a quarter of this restrains"
    )
    no_voltage_fifth_percent: float = Field(
        default=10,
        ge=5,
        le=100,
        description="The 5th harmonic that restrains under 2 pu, when the voltages are absent or low",
    )
    channels: TransformerChannels = TransformerChannels()
    flux_restraint: FluxRestraint = FluxRestraint()
    inrush_network: InrushNetwork = InrushNetwork(enabled=False)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.slope2_percent < self.slope1_percent:
            raise ValueError("slope2_percent should be at least slope1_percent")
        chosen = self.channels
        if not self.voltage_side and (chosen.va or chosen.vb or chosen.vc or chosen.voltage_ratio):
            raise ValueError('its channels name voltages, so say where the VTs are: voltage_side = "hv" or "lv"')
        return self
