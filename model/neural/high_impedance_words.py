"""What the high-impedance fault detector is set with. Times are in samples."""

from dataclasses import dataclass

PER_UNIT = 1 << 16
"""A rated peak, once a phasor has been through its gain."""
GAIN_FRACTION = 16
RATE_FRACTION = 24


@dataclass(frozen=True)
class HighImpedanceWords:
    current_gain: float
    voltage_gain: float
    standing_rate: float
    """The share of its distance that the standing residual current moves in a sample."""
    smoothing_rate: float
    settle: float
    """How long the standing current is simply the measured one, after the filters have filled."""
    pickup: float
    """The least change of residual current."""
    threshold: float
    """The least score."""
    delay: float
    trips: float
