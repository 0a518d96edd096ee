"""The whole travelling-wave element, and the writes that load it."""

from typing import Any

import numpy as np
from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import Out

from ...model.formats import CHANNELS
from ...model.settings import Settings
from ...model.wave.design import design_wave, trained_planes
from ...model.wave.formats import POINTS, WaveWords
from ..pipeline import Pipeline
from ..register_map import CONTROL, WAVE, WAVE_PLANES, Write
from .filter import WaveFilter
from .formats import WAVES
from .judge import Judge
from .projection import ROW_WORDS

LEVELS = ("armed", "internal", "trip")


class WaveElement(Pipeline):
    """Takes VA VB VC IA IB IC each microsecond, and gives a verdict for each. It needs 75 clocks between samples.

    `internal` rises for a fault on the line, and stays until the line has been quiet for a cycle. `trip` does the same
    if the settings let it. `armed` shows that a wave would now be judged.
    """

    def __init__(self) -> None:
        self.filter, self.judge = WaveFilter(), Judge()
        ports = {name: Out(1) for name in LEVELS}
        super().__init__(
            {"filter": self.filter, "judge": self.judge}, {"verdict": self.judge.verdict}, ports, len(CHANNELS)
        )
        # A bench reads 64 bits at the most, so it watches the filter's stream in parts.
        self._parts = {str(name): stream.Signature(field.shape).create(path=(str(name),)) for name, field in WAVES}
        self.stages |= {name: (each, 1) for name, each in (self._parts | {"verdict": self.judge.verdict}).items()}

    def elaborate(self, platform: Any) -> Module:
        m, waves = super().elaborate(platform), self.filter.waves
        wiring.connect(m, waves, self.judge.waves)
        for name, part in self._parts.items():
            m.d.comb += [part.payload.eq(waves.payload[name]), part.valid.eq(waves.valid), part.ready.eq(waves.ready)]
        m.d.comb += [getattr(self, name).eq(getattr(self.judge, name) & self.enabled) for name in LEVELS]
        return m


def wave_writes(settings: Settings) -> list[Write]:
    """For trained settings. The last write starts the element."""
    return word_writes(design_wave(settings).quantise(trained_planes(settings)))


def word_writes(words: WaveWords) -> list[Write]:
    planes, writes = words.planes, [*CONTROL.writes(0)]
    writes += WAVE.writes(
        [*words.gains, words.threshold, words.hysteresis, words.point_samples, words.hold, words.trips]
    )
    for component, point in np.ndindex(2, POINTS):
        border = [planes.borders[point, component], planes.borders[point, 2] * (component == 0)]
        for index, word in enumerate([*planes.weights[point, component], planes.centres[point, component], *border]):
            writes += WAVE_PLANES[(component * POINTS + point) * ROW_WORDS + index].writes(int(word))
    return [*writes, *CONTROL.writes(1)]
