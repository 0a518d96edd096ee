"""The whole element, in floating point and in bit-true integers. Both give the RTL's streams by name."""

import numpy as np
from numpy.typing import NDArray

from ..formats import Ints, Stage
from .design import WaveDesign
from .filter import at_full_scale, waves_fixed, waves_float
from .formats import POINTS, Planes, WaveWords
from .judge import Signals, judge
from .point import point_on_wave
from .projection import project_fixed, project_float


def wave_fixed(counts: Ints, words: WaveWords) -> dict[str, Stage]:
    signals = Signals(
        *waves_fixed(counts, words.gains), *point_on_wave(counts[:, 0], words.hysteresis, words.point_samples)
    )
    return _stages(signals, judge(signals, words.threshold, words.hold, words.trips, words.planes, project_fixed))


def wave_float(counts: Ints, design: WaveDesign, planes: Planes) -> dict[str, dict[str, NDArray]]:
    point = point_on_wave(counts[:, 0], design.hysteresis, design.cycle_samples / POINTS)
    signals = Signals(waves_float(counts, design.gains), at_full_scale(counts), *point)
    hold = round(design.cycle_samples)
    return _stages(signals, judge(signals, design.threshold, hold, design.trips, planes, project_float))


def _stages(signals: Signals, verdict: dict[str, NDArray]) -> dict[str, dict[str, NDArray]]:
    waves = signals.waves.T
    flags = {name: getattr(signals, name).astype(np.int64) for name in ("clipped", "point", "synchronised")}
    stages = {
        "arriving": {"mode_1": waves[0], "mode_2": waves[1]},
        "leaving": {"mode_1": waves[2], "mode_2": waves[3]},
        "context": flags,
        "verdict": verdict,
    }
    return {name: {field: values[:, None] for field, values in stage.items()} for name, stage in stages.items()}
