"""The tables of the optional elements. docs/supervision.md explains each."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from .schema import Table, lower_case


class Element(Table):
    enabled: bool = Field(default=True, description="False switches it off")

    def _needs(self, key: str) -> Self:
        if self.enabled and getattr(self, key) is None:
            raise ValueError(f"{key} is missing")
        return self


class LossOfPotential(Element):
    """Blocks every zone when a voltage falls and the currents do not change."""


class SwitchOntoFault(Element):
    """Trips at once, on zone 1's output, when a dead line is closed onto a fault."""

    window_ms: float = Field(default=200, ge=0, le=10_000, description="How long it stays armed once the line is live")
    current_percent: float = Field(
        default=150, ge=10, le=5000, description="Of `current_a`. It trips above this if the voltage is not healthy"
    )


class CvtSecurity(Element):
    """Makes zone 1 wait for more evidence when a voltage transient could be what brought it in."""

    capacitive: bool = Field(
        default=False, description="The voltage transformers are known to be CVTs, so the waits are longer"
    )
    source_ratio: float = Field(
        default=3.5, ge=0.1, le=100, description="The source's impedance over the line's, above which it is weak"
    )
    delay_cycles: float = Field(
        default=0.8,
        ge=0,
        le=4,
        description="The evidence that it needs after pickup, behind such a source. With `capacitive`, 1",
    )
    late_cycles: float = Field(
        default=0.45,
        ge=0,
        le=4,
        description="And behind a stronger one, if the fault did not come in within a window. With `capacitive`, 0.85",
    )

    @model_validator(mode="before")
    @classmethod
    def _longer_for_a_known_cvt(cls, content: Any) -> Any:
        is_known = isinstance(content, dict) and content.get("capacitive") is True
        return {"delay_cycles": 1, "late_cycles": 0.85} | content if is_known else content


class FastZone(Table):
    enabled: bool | None = Field(
        default=None,
        description="The default is on where it has been tried: a plain mho in zone 1, with no `[mutual]`, at 32 "
        "samples per cycle behind a corner of at most a quarter of that",
    )


class NegativeSequence(Element):
    """Blocks the zones that look away from an unbalanced fault."""


class LoadEncroachment(Element):
    """Blocks every zone while a balanced impedance looks like load, flowing either way."""

    load_ohm: float | None = Field(
        default=None, gt=0, le=100_000, description="The heaviest load, less a margin. Required"
    )
    angle_deg: float = Field(default=35, ge=5, le=60, description="The load's largest angle, either side of the R axis")

    @model_validator(mode="after")
    def _has_a_load(self) -> Self:
        return self._needs("load_ohm")


class PowerSwing(Element):
    """Blocks zones when a balanced impedance comes towards them slowly."""

    zones: list[int] | None = Field(default=None, min_length=1, description="The zones to block. The default is all")
    inner_ohm: float | None = Field(
        default=None,
        gt=0,
        le=100_000,
        description="The inner blinders, either side of the line along R. The default is 10% outside those zones",
    )
    outer_percent: float = Field(default=160, ge=110, le=300, description="The outer blinders, of the inner")
    detect_ms: float = Field(default=15, ge=5, le=1000, description="A swing takes this long to cross between them")
    unblock_ms: float = Field(
        default=200, ge=20, le=10_000, description="An impedance that stays on the line this long is a fault"
    )
    longest_ms: float = Field(
        default=2000, ge=20, le=10_000, description="So is one that stays inside the inner blinders this long"
    )


class Mutual(Element):
    """Adds a parallel line's residual current to the ground loops."""

    rm_ohm: float = Field(
        default=0, ge=0, le=100_000, description="Zero-sequence mutual resistance, for the whole line"
    )
    xm_ohm: float | None = Field(default=None, gt=0, le=100_000, description="The reactance. Required")
    limit_percent: float = Field(
        default=135,
        ge=50,
        le=390,
        description="Of this line's residual. A larger one means a fault on the other line, and is not added",
    )

    @model_validator(mode="after")
    def _has_a_reactance(self) -> Self:
        return self._needs("xm_ohm")


class SinglePole(Element):
    """Trips one pole for a single-phase fault, and protects the other two phases while it is open."""

    reclaim_ms: float = Field(
        default=3000, ge=0, le=10_000, description="Any trip this soon after a pole was open takes all three"
    )


class Teleprotection(Element):
    """Trips an overreaching zone at once when the far end agrees."""

    scheme: Annotated[Literal["permissive-overreach", "permissive-underreach", "blocking"], lower_case] = Field(
        default="permissive-overreach", description="Which sends: the overreaching zone, zone 1, or the reverse zones"
    )
    zone: int = Field(default=2, ge=1, le=8, description="The overreaching zone")
    wait_ms: float | None = Field(
        default=None,
        ge=0,
        le=1000,
        description="Before tripping. The default is 0, or 30 when blocking, where it must outlast the channel's delay",
    )
    reversal_ms: float = Field(
        default=60, ge=0, le=1000, description="How long a reverse zone still holds the scheme off after it drops out"
    )


class Adaptive(Table):
    bound_percent: float = Field(
        default=5, ge=0.5, le=20, description="Of the line's reactance: how far the tilted top may leave the set one"
    )
    import_factor: float = Field(default=0.25, ge=0, le=1, description="FC1: the right side's growth, as load flows in")
    export_factor: float = Field(
        default=0.2, ge=0, le=0.5, description="FC2: its growth as load flows out, of the gap to the load's resistance"
    )
    most_growth_percent: float = Field(
        default=50, ge=0, le=100, description="Of the right side. A light load's gap has no end"
    )
    refresh_s: float = Field(default=900, ge=0.25, le=2100, description="How often the load is taken afresh")
    detector_percent: float = Field(
        default=20, ge=5, le=90, description="The radius of the circle round the load, of the load's impedance"
    )
    settle_cycles: float = Field(
        default=1.5, ge=1, le=20, description="How long a new load must stay in its circle to end a transfer"
    )
    in_fault_percent: float = Field(
        default=0,
        ge=0,
        le=100,
        description="Of the right side: how far it follows an unbalanced fault. This risks overreach; 0 is off",
    )
