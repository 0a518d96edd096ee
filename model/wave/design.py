"""Turns settings, in primary units, into the element's numbers, in counts and samples."""

import math
from dataclasses import dataclass

import numpy as np

from ..design import Scale
from ..errors import InputError
from ..frontend import FULL_SCALE
from ..line_settings import LIGHT_KM_US
from ..settings import Settings
from .formats import GAIN_FRACTION, POINTS, RATE_HZ, Planes, WaveWords
from .settings import Trained

USUAL_SPEED = 0.98
"""Of an overhead line's aerial modes, over that of light."""
HYSTERESIS_PU = 0.05
_MODE_GAINS = (1 / math.sqrt(3), 1 / 3)  # these give a balanced set the same peak in both modes as in a phase
_LEAST_THRESHOLD_COUNTS = 20


def travel_us(settings: Settings) -> float:
    line, by_light = settings.line, settings.line.length_km / LIGHT_KM_US
    if given := settings.wave.travel_us:
        if not 0.999 * by_light <= given <= 3.4 * by_light:
            raise InputError(
                f"[wave] travel_us = {given:g} does not suit {line.length_km:g} km, which light crosses in "
                f"{by_light:.1f} microseconds; it should be that, or up to about three times more for a cable"
            )
        return given
    if line.c1_nf:
        return min(max(1e6 * math.sqrt(_henries(settings) * line.farads[0]), by_light), 3.3 * by_light)
    return by_light / USUAL_SPEED


def surge_ohm(settings: Settings) -> float:
    by_line = 1e6 * _henries(settings) / travel_us(settings)
    ohms = settings.wave.surge_ohm or by_line
    if not 20 <= ohms <= 1000:
        raise InputError(
            f"[line] gives a surge impedance of {ohms:.3g} ohm, which no line has; check that x1_ohm and length_km "
            "are both for the whole line, or give [wave] surge_ohm"
        )
    return ohms


def _henries(settings: Settings) -> float:
    return settings.line.x1_ohm / (2 * math.pi * settings.system.frequency_hz)


@dataclass(frozen=True)
class WaveDesign:
    scale: Scale
    wave_volts: float
    """What a count of S1 or S2 stands for."""
    gains: tuple[float, ...]
    threshold: float
    hysteresis: float
    cycle_samples: float
    trips: bool

    def quantise(self, planes: Planes) -> WaveWords:
        return WaveWords(
            gains=tuple(round(gain * (1 << GAIN_FRACTION)) for gain in self.gains),
            threshold=round(self.threshold),
            hysteresis=round(self.hysteresis),
            point_samples=round(self.cycle_samples / POINTS),
            hold=round(self.cycle_samples),
            trips=self.trips,
            planes=planes,
        )


def design_wave(settings: Settings) -> WaveDesign:
    system, wave, ohms = settings.system, settings.wave, surge_ohm(settings)
    usual_amps = 2 * system.peak_amps + 8 * system.peak_volts / ohms
    scale = Scale(
        volts=system.peak_volts * wave.voltage_range_pu / FULL_SCALE,
        amps=(wave.current_range_pu * system.peak_amps if wave.current_range_pu else usual_amps) / FULL_SCALE,
    )
    coarser, threshold_volts = max(scale.volts, scale.amps * ohms), system.peak_volts * wave.threshold_percent / 100
    if threshold_volts < _LEAST_THRESHOLD_COUNTS * coarser:
        raise InputError(
            f"[wave] a wave at the threshold would be only {threshold_volts / coarser:.2g} of the converter's counts, "
            f"and needs {_LEAST_THRESHOLD_COUNTS}; lower current_range_pu, or raise threshold_percent"
        )
    unit = coarser / 1.9
    return WaveDesign(
        scale=scale,
        wave_volts=unit,
        gains=tuple(gain * volts / unit for volts in (scale.volts, scale.amps * ohms) for gain in _MODE_GAINS),
        threshold=threshold_volts / unit,
        hysteresis=HYSTERESIS_PU * system.peak_volts / scale.volts,
        cycle_samples=RATE_HZ / system.frequency_hz,
        trips=wave.trip,
    )


def trained_planes(settings: Settings) -> Planes:
    if (trained := settings.wave.trained) is None:
        raise InputError("the wave element has not been trained; mho train wave writes the settings that it needs")
    return Planes(
        weights=np.stack([trained.first, trained.second], axis=1),
        centres=np.array(trained.centres),
        borders=np.column_stack([trained.normals, trained.offsets]),
    )


def trained_table(planes: Planes, settings: Settings) -> Trained:
    return Trained(
        version=1,
        trained_for=circumstances(settings),
        first=planes.weights[:, 0].tolist(),
        second=planes.weights[:, 1].tolist(),
        centres=planes.centres.tolist(),
        normals=planes.borders[:, :2].tolist(),
        offsets=planes.borders[:, 2].tolist(),
    )


def circumstances(settings: Settings) -> dict[str, float]:
    """All that is set, and that shapes a front."""
    wave, line = settings.wave, settings.line
    known = {
        "length_km": line.length_km,
        "r1_ohm": line.r1_ohm,
        "surge_ohm": surge_ohm(settings),
        "far_bus_nf": wave.far_bus_nf,
        "far_lines_in_parallel_ohm": wave.far_lines_ohm and 1 / sum(1 / each for each in wave.far_lines_ohm),
        "earth_ohm_m": wave.earth_ohm_m,
        "bandwidth_khz": wave.bandwidth_khz,
        "threshold_percent": wave.threshold_percent,
    }
    return {key: float(f"{value:.6g}") for key, value in known.items() if isinstance(value, int | float)}


def stale_training(settings: Settings) -> list[str]:
    """A warning, if the settings have changed since they were trained."""
    then = settings.wave.trained.trained_for if settings.wave.trained else {}
    changes = [
        f"{key} = {then[key]:g}, not {now:g}"
        for key, now in circumstances(settings).items()
        if key in then and not math.isclose(then[key], now, rel_tol=0.01)
    ]
    return [f"The wave element was trained for {'; '.join(changes)}. It may misjudge: train it again."] * bool(changes)
