"""A fast record goes through the travelling-wave element."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...model.formats import Flags, Floats, Ints
from ...model.frontend import convert
from ...model.settings import Settings
from ...model.wave.design import WaveDesign, design_wave, stale_training, trained_planes
from ...model.wave.element import wave_fixed, wave_float
from ...model.wave.formats import FILLING, FRACTION, Kind, Planes, WaveWords
from ...model.wave.judge import stirring
from ...model.wave.projection import margin
from ..channels import Input
from ..compare import compare
from ..engines import Engine, checked_engine
from ..records.record import Record
from ..trace import Trip
from ..verifying import Verification
from .sampling import FastSamples, fast_samples

if TYPE_CHECKING:
    from ..rtl.bench import Capture

_PROJECTED = (Kind.INTERNAL, Kind.EXTERNAL, Kind.DOUBTFUL)


@dataclass(frozen=True)
class Front:
    """The first wave of a disturbance. Those that had a window have the last four."""

    kind: str
    """internal, external, reverse, weak, doubtful or unsynchronised."""
    arrival_s: float
    time_s: float
    """Of the sample that settled it."""
    height_pu: float
    """The largest of S1, or of either for a reverse or a weak wave, by then."""
    mode: int | None = None
    point: int | None = None
    place: tuple[float, float] | None = None
    margin: float | None = None
    """From the border. Below zero is internal."""


@dataclass(frozen=True)
class WaveReplay:
    record: Record
    settings: Settings
    engine: Engine
    inputs: list[Input]
    time_s: Floats
    waves_pu: Floats
    """The changes in S1 of each mode, and then in S2."""
    levels: dict[str, Flags]
    """armed, internal and trip."""
    fronts: list[Front]
    warnings: list[str]
    capture: "Capture | None"

    @property
    def trip(self) -> Trip | None:
        flags = self.levels["trip"]
        return Trip(1, float(self.time_s[flags.argmax()]), "wave") if flags.any() else None


@dataclass(frozen=True)
class PreparedWaves:
    design: WaveDesign
    planes: Planes
    samples: FastSamples
    time_s: Floats
    counts: Ints
    warnings: list[str]

    @property
    def words(self) -> WaveWords:
        return self.design.quantise(self.planes)


def prepare_waves(record: Record, settings: Settings) -> PreparedWaves:
    design, warnings = design_wave(settings), [*record.warnings, *stale_training(settings)]
    samples = fast_samples(record, settings, warnings, ". --design relay runs the distance relay alone")
    time_s = samples.grid()
    counts, clipped = convert(samples.at(time_s), design.scale.per_channel(len(samples.inputs)))
    if not samples.is_live:
        warnings.append(
            f"The record begins at {samples.voltage_pu:.2f} of the rated voltage. The wave element needs voltages that "
            "are true from the power frequency to some hundreds of kilohertz; check the ratios and [system]."
        )
    if clipped[:FILLING].any():
        warnings.append("The converter clips from the start; check [system], or raise the ranges under [wave].")
    return PreparedWaves(design, trained_planes(settings), samples, time_s, counts, warnings)


def wave_rtl(counts: Ints, words: WaveWords) -> "Capture":
    from ...hw.wave.element import word_writes
    from ..rtl.bench import wave_bench

    return wave_bench().run(word_writes(words), counts)


def replay_wave(record: Record, settings: Settings, engine: Engine = "rtl") -> WaveReplay:
    prepared, capture = prepare_waves(record, settings), None
    if checked_engine(engine) == "float":
        stages = wave_float(prepared.counts, prepared.design, prepared.planes)
    elif engine == "fixed":
        stages = wave_fixed(prepared.counts, prepared.words)
    else:
        capture = wave_rtl(prepared.counts, prepared.words)
        stages = capture.stages
    waves = np.hstack([stages[way][mode] for way in ("arriving", "leaving") for mode in ("mode_1", "mode_2")])
    verdict = {name: values[:, 0] for name, values in stages["verdict"].items()}
    stirs = stirring(waves, prepared.design.threshold if engine == "float" else prepared.words.threshold)
    waves_pu = np.multiply(waves, prepared.design.wave_volts / settings.system.peak_volts, dtype=np.float64)
    starts = np.flatnonzero(stirs & (verdict["armed"] != 0))
    fronts = [
        _front(prepared, waves_pu, verdict, *map(int, rows))
        for rows in zip(starts, np.flatnonzero(verdict["kind"]), strict=False)
    ]
    levels = {name: verdict[name] != 0 for name in ("armed", "internal", "trip")}
    warnings = prepared.warnings + list(_remarks(prepared.time_s, stirs, levels["armed"], len(starts), fronts))
    return WaveReplay(
        record, settings, engine, prepared.samples.inputs, prepared.time_s, waves_pu, levels, fronts, warnings, capture
    )


def verify_wave(record: Record, settings: Settings) -> Verification:
    prepared = prepare_waves(record, settings)
    comparison = compare(wave_fixed(prepared.counts, prepared.words), wave_rtl(prepared.counts, prepared.words).stages)
    first_s = float(prepared.time_s[comparison.first.sample]) if comparison.first else None
    mismatches = sum(comparison.mismatches.values())
    return Verification(len(prepared.time_s), mismatches, comparison, first_s, prepared.warnings, None)


def _front(prepared: PreparedWaves, waves_pu: Floats, verdict: dict[str, NDArray], start: int, last: int) -> Front:
    kind = Kind(verdict["kind"][last])
    height = np.abs(waves_pu[start : last + 1, slice(4) if kind in (Kind.REVERSE, Kind.WEAK) else slice(2)]).max()
    known = kind.name.lower(), float(prepared.time_s[start]), float(prepared.time_s[last]), float(height)
    if kind not in _PROJECTED:
        return Front(*known)
    point, place = int(verdict["point"][last]), np.array([verdict["first"][last], verdict["second"][last]])
    first, second = (place / (1 << FRACTION)).tolist()
    return Front(
        *known, int(verdict["mode"][last]) + 1, point, (first, second), float(margin(place, prepared.planes, point))
    )


def _remarks(time_s: Floats, stirs: Flags, armed: Flags, starts: int, fronts: list[Front]) -> Iterator[str]:
    if stirs.any() and not armed[stirs.argmax()]:
        yield (
            f"Waves or noise begin at {time_s[stirs.argmax()]:.6f} s, before the element has been quiet for an eighth "
            "of a cycle, so it could not tell which wave was the first, and did not judge them."
        )
    if starts > len(fronts):
        yield "The record ends within a wave's front."
    if any(front.kind == "unsynchronised" for front in fronts):
        yield (
            "A wave came with no zero crossing of phase A in the last three quarters of a cycle, so there was no "
            "point on the wave to choose its components by. Record more than half a cycle before the fault."
        )
