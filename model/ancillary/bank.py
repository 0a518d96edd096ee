"""All the ancillary elements of a build, from converter counts to their readings and findings."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ..calculation import Arithmetic, Results
from ..formats import CHANNELS, Flags
from ..harmonics import FIFTH, FUNDAMENTAL, MIMIC, SECOND, THIRD
from ..neural.ct_restoration import restore_currents
from ..neural.high_impedance import detect_high_impedance
from .design import AncillaryDesign
from .direction import directions
from .frequency import frequency_stage, track
from .measurements import angle_of, sequence, true_rms, wrapped
from .names import FINDINGS, READINGS
from .overcurrent import Currents, overcurrent_stage
from .signals import Signals
from .words import FACTOR_FRACTION


def run_ancillary(
    calc: Arithmetic, samples: NDArray, lost: Flags, design: AncillaryDesign, built: Collection[str]
) -> Results:
    """`lost` is the distance relay's finding that the voltage is."""
    words, cycle, on = calc.words(design.measurements), design.cycle, design.elements
    readings, findings = {}, {}

    def filtered(columns: NDArray, bank: int) -> NDArray:
        return calc.filtered(columns, [bank] * columns.shape[1], design.filters)

    def per_channel(name: str, values: NDArray, channels: tuple[str, ...] = CHANNELS) -> dict[str, NDArray]:
        return {f"{channel.lower()}_{name}": column for channel, column in zip(channels, values.T, strict=True)}

    currents = samples[:, 3:]
    third = filtered(currents, THIRD) if "high_impedance" in built else np.zeros((len(samples), 0, 2))
    measuring = np.arange(len(samples)) >= words.settle
    fundamental, second, fifth = (filtered(samples, bank) for bank in (FUNDAMENTAL, SECOND, FIFTH))
    signals = Signals(samples, fundamental, second, fifth, third, measuring)
    angles, v1 = angle_of(calc, signals.fundamental), sequence(calc, signals.fundamental[:, :3], words.sine)
    tracked = track(calc, v1, measuring, words, cycle)
    readings |= per_channel("rms", true_rms(calc, samples, words, cycle))
    readings |= per_channel("angle", wrapped(angles - angles[:, :1]))
    for name in ("fundamental", "second", "fifth"):
        readings |= per_channel(name, calc.magnitude(getattr(signals, name)))
    readings |= {"frequency": tracked.frequency, "rate": tracked.rate}
    findings |= {"measuring": measuring, "frequency_valid": tracked.is_valid, "rate_valid": tracked.has_rate}

    if "ct_restoration" in built:
        restoration = calc.words(design.restoration)
        restored, is_saturated = restore_currents(calc, currents, restoration, design.restoration_weights, cycle)
        readings |= per_channel("restored", restored, CHANNELS[3:])
        findings |= per_channel("ct_saturated", is_saturated & ("ct_restoration" in on), CHANNELS[3:])
        currents = restored if restoration.restores and "ct_restoration" in on else currents

    stages: dict[str, tuple[Flags, Flags]] = {}
    if "overcurrent" in built:
        direction = calc.words(design.direction)
        plain, mimicked = (_with_residual(filtered(currents, bank)) for bank in (FUNDAMENTAL, MIMIC))
        sizes, rms = calc.magnitude(plain), true_rms(calc, _with_residual(currents), words, cycle)
        voltages = signals.fundamental[:, :3]
        measured = Currents(
            sizes,
            np.minimum(sizes, calc.magnitude(mimicked)),
            calc.sum(rms * calc.word(math.sqrt(2) * 2**FACTOR_FRACTION), FACTOR_FRACTION),
            *directions(calc, voltages, v1, mimicked[:, :3], measuring & ~lost, direction, words.sine, cycle),
        )
        for number, stage in enumerate(design.overcurrent, 1):
            stages[f"overcurrent_{number}"] = overcurrent_stage(
                calc, measured, measuring & ("overcurrent" in on), lost, calc.words(stage), int(direction.confirm)
            )
    if "frequency" in built:
        for number, stage in enumerate(design.frequency, 1):
            stages[f"frequency_{number}"] = frequency_stage(tracked, calc.words(stage), "frequency" in on)
    if "high_impedance" in built:
        readings["high_impedance_score"], alarm, trip = detect_high_impedance(
            calc, signals, calc.words(design.high_impedance), design.high_impedance_weights, cycle
        )
        stages["high_impedance"] = (alarm & ("high_impedance" in on), trip & ("high_impedance" in on))

    never = np.zeros(len(samples), dtype=bool)
    for name, (pickup, trip) in stages.items():
        findings |= {f"{name}_pickup": pickup, f"{name}_trip": trip, "trip": findings.get("trip", never) | trip}
    return Results(
        {name: readings.get(name, never.astype(np.int64)) for name in READINGS},
        {name: findings.get(name, never) for name in FINDINGS} | {"saturated": calc.saturated},
    )


def _with_residual(phases: NDArray) -> NDArray:
    return np.concatenate([phases, phases.sum(axis=1, keepdims=True)], axis=1)
