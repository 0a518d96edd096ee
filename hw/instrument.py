"""A pipeline that begins with a phasor core. The relay and the meter are built on it."""

from typing import Any

from .formats import Stream
from .phasor_core import PhasorCore
from .pipeline import Pipeline


class Instrument(Pipeline):
    def __init__(
        self, fir: PhasorCore, outputs: dict[str, Stream], ports: dict[str, Any] | None = None, channels: int = 2
    ) -> None:
        self.fir, self.parameters = fir, fir.parameters
        super().__init__({"fir": fir}, outputs, ports, channels)
        self.stages["phasors"] = (fir.phasors, fir.channels)
