"""The [high_impedance] table. docs/high-impedance.md explains it."""

from pydantic import Field

from .settings import NetworkElement


class HighImpedance(NetworkElement):
    """Raises an alarm for an arcing ground fault ahead of the relay, however little its current lowers the voltage."""

    trip: bool = Field(default=False, description="The alarm also trips")
    delay_ms: float = Field(
        default=200,
        ge=20,
        le=5000,
        description="How far the time with signs of an arc must lead the time without. A longer one is more secure",
    )
    pickup_percent: float = Field(
        default=1, ge=0.5, le=200, description="Of `current_a`. A smaller change of residual current is ignored"
    )
    threshold_percent: float = Field(
        default=50, ge=1, le=99, description="The network's score that counts as a sign of an arc"
    )
