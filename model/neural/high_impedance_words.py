"""What the high-impedance fault detector is set with. Times are in samples."""

from dataclasses import dataclass

PER_UNIT = 1 << 16
"""A rated peak, once a phasor has been through its gain."""
GAIN_FRACTION = 16
RATE_FRACTION = 24


@dataclass(frozen=True)
class HighImpedanceWords:
    current_gain: float = 0
    voltage_gain: float = 0
    standing_rate: float = 0
    """The share of its distance that the standing residual current moves in a sample."""
    smoothing_rate: float = 0
    settle: float = 0
    """How long the standing current is simply the measured one, after the filters have filled."""
    hold: float = 0
    """How long a change counts after it has gone, so that an arc may go out and strike again."""
    pickup: float = 0
    """The least change of residual current."""
    threshold: float = 0
    """The least score."""
    delay: float = 0
    trips: float = 0
