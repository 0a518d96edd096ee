"""What CT restoration is set with."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RestorationWords:
    restores: float = 0
    """1 lets the overcurrent stages work on the restored currents."""
    least_current: float = 0
    """RMS, in counts. A smaller current is left alone."""
    cycle: float = 0
    mean_gain: float = 0
    """2^23 over the cycle."""
