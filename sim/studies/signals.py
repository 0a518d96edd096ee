"""The single-phase test signals of Díaz Verduzco (1994), and the impedance that a filter makes of them.

Everything is per unit at 60 Hz, and time is in cycles from the fault's start.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.filter_settings import Filter
from ...model.filters import design_taps, phasor_gain
from ...model.formats import Complexes
from ...model.frontend import AnalogueFilter
from ..chart import COLOURS, GREY, Chart, Series

HZ = 60
LINE = 0.1 + 1j
LOAD = 10 * np.exp(0.3j)
OFFSET_CYCLES = LINE.imag / LINE.real / (2 * np.pi)
SIX = ("fourier", "cosine", "sine", "walsh", "cal", "sal")
BANDS = ((1.25, 1.5), (1.5, 1.75), (1.75, 2.0))
HARMONIC_AXIS = "Frequency (multiples of the power frequency)"
CYCLES = np.arange(-4 * 256, 5 * 256) / 256
_SINCE = np.maximum(CYCLES, 0)


@dataclass(frozen=True)
class Signals:
    voltage: NDArray[np.float64]
    current: NDArray[np.float64]
    impedance: complex = LINE
    """What should be measured."""

    def plus(self, voltage: NDArray | float = 0, current: NDArray | float = 0) -> "Signals":
        """Adds to the fault's part, in units of the steady fault voltage and current."""
        during, (volts, amps) = CYCLES >= 0, (np.abs(each[-256:]).max() for each in (self.voltage, self.current))
        return replace(
            self, voltage=self.voltage + during * voltage * volts, current=self.current + during * current * amps
        )


def fault(*, offset: bool, position: float = 1, loaded: bool = False, source_ratio: float = 1) -> Signals:
    """A solid fault fed through a source at the line's angle, begun for the most offset in the current, or for none."""
    impedance, source = position * LINE, source_ratio * LINE
    steady = np.exp(2j * np.pi * CYCLES) * (1 if offset else -1j) * (source + impedance) / abs(source + impedance)
    before = steady / (source + LOAD) * loaded
    after = steady / (source + impedance)
    jump = (before - after)[CYCLES == 0].real * np.exp(-_SINCE / OFFSET_CYCLES) * offset
    voltage = np.where(CYCLES >= 0, impedance * after, steady - source * before)
    return Signals(np.real(voltage), np.where(CYCLES >= 0, after.real + jump, before.real), impedance)


def oscillation(harmonic: float, size: float = 0.5, phase: float = 0) -> NDArray[np.float64]:
    return size * np.cos(2 * np.pi * harmonic * _SINCE + phase) * decay(2)


def decay(cycles: float) -> NDArray[np.float64]:
    return np.exp(-_SINCE / cycles)


def sampled(signals: Signals, per_cycle: int = 16, corner_hz: float = 360) -> tuple[NDArray, NDArray, NDArray]:
    """The times, voltages and currents behind a second-order Butterworth filter."""
    analogue, at = (
        AnalogueFilter.design("butterworth", 2, corner_hz, 1, HZ),
        np.arange(-4 * per_cycle, 4 * per_cycle + 1) / per_cycle,
    )
    voltage, current = (analogue.sample(CYCLES / HZ, each, at / HZ) for each in (signals.voltage, signals.current))
    return at, voltage, current


def taps_of(name: str, per_cycle: int = 16, **shape: Any) -> Complexes:
    return design_taps(Filter.model_validate({"name": name, **shape}), per_cycle)


def gain_of(name: str, harmonics: Any, per_cycle: int = 16, **shape: Any) -> NDArray[np.float64]:
    return phasor_gain(taps_of(name, per_cycle, **shape)[1], per_cycle, np.asarray(harmonics))


def trajectory(samples: tuple[NDArray, NDArray, NDArray], name: str, **shape: Any) -> tuple[NDArray, Complexes]:
    """The times after the fault's start, and the impedance at each."""
    at, *waves = samples
    taps = taps_of(name, round(1 / (at[1] - at[0])), **shape)
    voltage, current = (np.convolve(wave, each)[: len(at)][at > 0] for wave, each in zip(waves, taps, strict=True))
    return at[at > 0], np.divide(voltage, current, out=np.full_like(voltage, np.nan), where=current != 0)


def worst_error(
    path: tuple[NDArray, Complexes], band: tuple[float, float] = (1.5, 2), impedance: complex = LINE
) -> float:
    """Equation 5.6, over a band of times with both its ends."""
    at, measured = path
    return float(np.abs(measured[(at >= band[0]) & (at <= band[1])] / impedance - 1).max())


def errors_by_frequency(
    cases: list[list[Signals]], names: tuple[str, ...], **shape: Any
) -> dict[str, NDArray[np.float64]]:
    """For each filter, a row per band of time and a column per list of cases, of which the worst counts."""
    samples = [list(map(sampled, each)) for each in cases]
    return {
        name: np.array(
            [
                np.max([[worst_error(trajectory(one, name, **shape), band) for band in BANDS] for one in each], axis=0)
                for each in samples
            ]
        ).T
        for name in names
    }


def plane(
    name: str, title: str, paths: dict[Any, tuple[NDArray, Complexes]], centre: complex = LINE, half: float = 0.35
) -> Chart:
    """Trajectories, with a numbered dot at the end of each cycle."""
    series = [Series("True", [centre.real], [centre.imag], GREY, "points")]
    for (label, (at, path)), colour in zip(paths.items(), COLOURS, strict=False):
        whole = np.isclose(at % 1, 0)
        series += [
            Series(str(label), path.real, path.imag, colour, time_s=at / HZ),
            Series(
                str(label),
                path.real[whole],
                path.imag[whole],
                colour,
                "points",
                [f"{each:.0f}" for each in at[whole][:2]],
            ),
        ]
    x_range, y_range = ((middle - half, middle + half) for middle in (centre.real, centre.imag))
    return Chart(name, title, "R (per unit)", "X (per unit)", series, x_range, y_range, is_plane=True)
