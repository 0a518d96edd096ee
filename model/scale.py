"""The converter's scale."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .frontend import FULL_SCALE
from .settings import MeterSettings


@dataclass(frozen=True)
class Scale:
    """What one converter count stands for."""

    volts: float
    amps: float

    @classmethod
    def of(cls, settings: MeterSettings) -> "Scale":
        return cls(
            volts=settings.system.peak_volts * settings.sampling.voltage_range_pu / FULL_SCALE,
            amps=settings.system.peak_amps * settings.sampling.current_range_pu / FULL_SCALE,
        )

    @property
    def ohms(self) -> float:
        return self.volts / self.amps

    def per_channel(self, channels: int) -> NDArray[np.float64]:
        """Voltages come first, then as many currents, or one more."""
        return np.repeat([self.volts, self.amps], [channels // 2, channels - channels // 2])
