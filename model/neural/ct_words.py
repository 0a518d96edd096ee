"""What CT restoration is set with."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RestorationWords:
    restores: float = 0
    """1 lets the overcurrent stages work on the restored currents."""
    least_current: float = 0
    """RMS, in counts. A smaller current raises no alarm."""
    cycle: float = 0
    mean_gain: float = 0
    """2^23 over the cycle."""
    confirm: float = 0
    """How many samples the network must go on finding saturation before it is believed."""
    hold: float = 0
    """And for how many it is still believed once it finds none."""
