"""Turns the ancillary elements' settings into their words."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

from ..calculation import PHASOR_FRACTION
from ..errors import InputError
from ..fir import FirDesign
from ..formats import ANCILLARY_ELEMENTS, LARGEST
from ..harmonics import FIFTH, harmonic_filters
from ..neural.ct_restoration import design_restoration, restoration_weights
from ..neural.ct_words import RestorationWords
from ..neural.high_impedance import design_high_impedance, high_impedance_weights
from ..neural.high_impedance_words import HighImpedanceWords
from ..neural.weights import Weights
from ..scale import Scale
from ..settings import Settings
from . import words as named
from .curves import CURVES, MOST_MULTIPLE
from .settings import FrequencyStage, OvercurrentStage
from .words import DirectionWords, FrequencyStageWords, MeasurementWords, OvercurrentStageWords

_FACTOR = 2**named.FACTOR_FRACTION
_LEAST_PICKUP_COUNTS = 8
_FASTEST_SPEED = 2**29
_MEMORY_CYCLES = 5
_LARGEST_REACTANCE = 30


@dataclass(frozen=True)
class AncillaryDesign:
    """The defaults switch everything off."""

    elements: frozenset[str] = frozenset()
    cycle: int = 32
    filters: FirDesign = field(default_factory=lambda: FirDesign(np.zeros((FIFTH + 1, 1), dtype=complex), 0))
    measurements: MeasurementWords = field(default_factory=MeasurementWords)
    frequency: tuple[FrequencyStageWords, ...] = (FrequencyStageWords(),) * named.FREQUENCY_STAGES
    direction: DirectionWords = field(default_factory=DirectionWords)
    overcurrent: tuple[OvercurrentStageWords, ...] = (OvercurrentStageWords(),) * named.OVERCURRENT_STAGES
    restoration: RestorationWords = field(default_factory=RestorationWords)
    restoration_weights: Weights | None = None
    high_impedance: HighImpedanceWords = field(default_factory=HighImpedanceWords)
    high_impedance_weights: Weights | None = None


def design_ancillary(settings: Settings, time_constant_cycles: float) -> AncillaryDesign:
    chosen, off = settings.elements & frozenset(ANCILLARY_ELEMENTS), AncillaryDesign()
    if not chosen:
        return off
    scale, cycle = Scale.of(settings), settings.sampling.samples_per_cycle
    filters = harmonic_filters(settings, time_constant_cycles)
    stages = {name: getattr(settings, name).stage * (name in chosen) for name in ("frequency", "overcurrent")}
    frequency = [_frequency_stage(settings, stage, number) for number, stage in enumerate(stages["frequency"], 1)]
    overcurrent = [_overcurrent_stage(settings, stage, number) for number, stage in enumerate(stages["overcurrent"], 1)]
    return AncillaryDesign(
        elements=chosen,
        cycle=cycle,
        filters=filters,
        measurements=_measurements(settings, filters.settle),
        frequency=(*frequency, *off.frequency[len(frequency) :]),
        direction=_direction(settings),
        overcurrent=(*overcurrent, *off.overcurrent[len(overcurrent) :]),
        restoration=design_restoration(settings, scale) if "ct_restoration" in chosen else off.restoration,
        restoration_weights=restoration_weights(settings),
        high_impedance=(design_high_impedance(settings, scale) if "high_impedance" in chosen else off.high_impedance),
        high_impedance_weights=high_impedance_weights(settings),
    )


def _rated(settings: Settings) -> tuple[float, float]:
    """The voltage and the current, as levels."""
    scale, system, one = Scale.of(settings), settings.system, 2**PHASOR_FRACTION
    return system.peak_volts / scale.volts * one, system.peak_amps / scale.amps * one


def _rotation(settings: Settings) -> int:
    return -1 if settings.system.phase_rotation == "ACB" else 1


def _measurements(settings: Settings, settle: int) -> MeasurementWords:
    cycle, rated_hz = settings.sampling.samples_per_cycle, settings.system.frequency_hz
    return MeasurementWords(
        settle=settle,
        sine=_rotation(settings) * math.sqrt(3) / 6 * _FACTOR,
        mean=2**named.MEAN_FRACTION / cycle,
        least_voltage=settings.frequency.min_voltage_percent / 100 * _rated(settings)[0],
        span=named.RATE_CYCLES * cycle,
        rated_frequency=rated_hz * 1e6,
        hertz=rated_hz * 1e6 / (cycle**2 * named.TURN) * 2**named.HERTZ_FRACTION,
        rate=rated_hz / named.RATE_CYCLES * 2**named.RATE_FRACTION,
    )


def _frequency_stage(settings: Settings, stage: FrequencyStage, number: int) -> FrequencyStageWords:
    rated_hz = settings.system.frequency_hz
    sign, hz = (-1, stage.below_hz) if stage.below_hz else (1, stage.above_hz)
    if hz and not 0.02 < sign * (hz - rated_hz) <= 0.18 * rated_hz:
        ends = sorted(rated_hz + sign * each for each in (0.03, 0.18 * rated_hz))
        raise InputError(
            f"[[frequency.stage]] {number} {'below' if sign < 0 else 'above'}_hz = {hz:g} should be from "
            f"{ends[0]:g} to {ends[1]:g}, for a system rated {rated_hz} Hz"
        )
    rate_sign, rate = (-1, stage.falling_hz_s) if stage.falling_hz_s else (1, stage.rising_hz_s)
    return FrequencyStageWords(
        *((sign, sign * hz * 1e6) if hz else (0, -1)),
        *((rate_sign, rate * 1e6) if rate else (0, -1)),
        delay=round(stage.delay_ms / 1000 * settings.rate_hz),
    )


def _direction(settings: Settings) -> DirectionWords:
    (volts, amps), cycle = _rated(settings), settings.sampling.samples_per_cycle
    lags = [settings.overcurrent.angle_deg + 120 * phase * _rotation(settings) for phase in range(3)]
    turns = [cmath.rect(_FACTOR, -math.radians(lag)) for lag in lags]
    return DirectionWords(
        *(part for turn in turns for part in (turn.real, turn.imag)),
        half_line=min(settings.line.x1_ohm / Scale.of(settings).ohms / 2, _LARGEST_REACTANCE) * _FACTOR,
        least_current=max(0.015 * amps, 2 * 2**PHASOR_FRACTION),
        least_voltage=0.1 * volts,
        healthy_voltage=0.8 * volts,
        memory=_MEMORY_CYCLES * cycle,
        steady=cycle // 4,
        confirm=cycle // 16,
    )


def _overcurrent_stage(settings: Settings, stage: OvercurrentStage, number: int) -> OvercurrentStageWords:
    amps_per_count = Scale.of(settings).amps / math.sqrt(2)
    counts = stage.pickup_a / amps_per_count
    if not _LEAST_PICKUP_COUNTS <= counts <= 0.9 * LARGEST:
        raise InputError(
            f"[[overcurrent.stage]] {number} pickup_a = {stage.pickup_a:g} is outside the "
            f"{_LEAST_PICKUP_COUNTS * amps_per_count:.4g} to {0.9 * LARGEST * amps_per_count:.6g} A that the converter "
            "can tell; it is in primary amperes. Change it or [sampling] current_range_pu"
        )
    if stage.only_without_voltage and not settings.loss_of_potential.enabled:
        raise InputError(f"[[overcurrent.stage]] {number} only_without_voltage needs [loss_of_potential], which is off")
    timing: dict[str, float] = {"delay": round((stage.delay_ms or 0) / 1000 * settings.rate_hz)}
    if stage.time_multiplier:
        curve = CURVES[stage.curve]
        unit = _FASTEST_SPEED / (MOST_MULTIPLE**curve.power - 1)
        gains = curve.shares() * unit * _FACTOR / 2.0 ** np.array(named.POWER_FRACTIONS)
        timing |= dict(
            zip(("eighth_root", "fourth_root", "square_root", "linear", "square"), gains.tolist(), strict=True)
        )
        timing["lead"] = 3 * settings.sampling.samples_per_cycle // 8
        timing["bend"] = curve.b_s / curve.a_s / unit * 2 ** (named.BEND_FRACTION + named.BEND_SHIFT)
        timing["travel"] = stage.time_multiplier * curve.a_s * settings.rate_hz * unit / 2**named.TRAVEL_SHIFT
    return OvercurrentStageWords(
        pickup=counts * 2**PHASOR_FRACTION,
        ground=stage.current == "ground",
        by_rms=stage.true_rms,
        by_lesser=stage.curve == "definite" and not stage.true_rms,
        forward=stage.direction == "forward",
        reverse=stage.direction == "reverse",
        backup=stage.only_without_voltage,
        **timing,
    )
