"""What CT restoration is set with."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RestorationWords:
    restores: float = 0
    """1 lets the overcurrent stages work on the restored currents."""
    least_current: float = 0
    """In counts. A current that has not reached this peak is left alone."""
