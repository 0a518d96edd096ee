"""Checks a record against its settings. A wrong ratio, rotation or frequency would give a quietly wrong answer."""

import numpy as np

from ..model.design import time_constant_cycles
from ..model.errors import InputError
from ..model.filters import offset_gain, phasor_gain
from ..model.fir import FirDesign
from ..model.formats import Parameters
from ..model.settings import Settings
from .channels import Input
from .phasors import Phasors, sequences
from .records.record import Record

_PLAUSIBLE_PU = (0.65, 1.3)
_OFF_NOMINAL_HZ = 2.5


def check_filter(design: FirDesign, settings: Settings, warnings: list[str]) -> None:
    per_cycle, current_taps = settings.sampling.samples_per_cycle, design.taps[1]
    leak = offset_gain(current_taps, per_cycle, time_constant_cycles(settings.line))
    harmonic_leak = max(
        phasor_gain(taps, per_cycle, np.arange(2, min(per_cycle // 2, 7) + 1)).max() for taps in design.taps
    )
    if leak > 0.1:
        warnings.append(
            f"This [filter] passes {leak:.0%} of a fault current's decaying offset, so zone 1 can trip for a fault "
            "beyond its reach. The default filter passes none."
        )
    elif harmonic_leak > 0.25:
        warnings.append(
            f"This [filter] passes {harmonic_leak:.0%} of some harmonics, so on a line that rings zone 1 can trip "
            "for a fault beyond its reach. The default filter passes none."
        )
    if (taps := design.fitting_parameters().max_taps) > Parameters.max_taps:
        warnings.append(
            f"This [filter] has {len(current_taps)} taps. On a board it needs `mho build --max-taps {taps}`."
        )


def check_plausible(
    record: Record, inputs: list[Input], runs: list[Phasors], settings: Settings, warnings: list[str]
) -> None:
    system = settings.system
    phasors = np.concatenate([run.values[run.first :] for run in runs])
    largest = np.abs(phasors[:, :3]).max(axis=1)
    healthy = phasors[largest >= 0.5 * np.percentile(largest, 95)][: 2 * settings.sampling.samples_per_cycle]
    per_unit = float(np.median(np.abs(healthy[:, :3]).max(axis=1))) / system.peak_volts
    if not _PLAUSIBLE_PU[0] <= per_unit <= _PLAUSIBLE_PU[1]:
        warnings.append(
            f"The voltage is implausible: {per_unit * system.voltage_kv:.4g} kV line to line, against [system] "
            f"voltage_kv = {system.voltage_kv:g}. Do not trust this result until they agree. If the record holds "
            "secondary values, give [channels] voltage_ratio and current_ratio."
        )
    if per_unit == 0:
        return
    zero, positive, negative = (
        np.median(np.abs(each)) for each in sequences(healthy[:, :3], system.phase_rotation == "ACB")
    )
    if negative > 2 * max(positive, zero):
        other = "ACB" if system.phase_rotation == "ABC" else "ABC"
        warnings.append(
            f"The voltages rotate {other} and the settings say {system.phase_rotation}. Do not trust this result: "
            f'set [system] phase_rotation = "{other}", or check [channels].'
        )
    else:
        _check_currents(healthy[:, 3:], settings, warnings)
    _check_polarity(healthy, inputs, settings, warnings)
    if per_unit > 0.3:
        _check_frequency(record, runs[0].frequency_hz, system.frequency_hz, warnings)


def _check_polarity(phasors: np.ndarray, inputs: list[Input], settings: Settings, warnings: list[str]) -> None:
    """A set that is balanced only with one phase turned over has that phase wired backwards."""
    for index, each in enumerate(inputs):
        rated = settings.system.peak_volts if index < 3 else settings.system.peak_amps
        turned = (phasors * np.where(np.arange(6) == index, -1, 1))[:, index // 3 * 3 :][:, :3]
        zero, *rotating = (np.median(np.abs(part)) for part in sequences(turned, acb=False))
        if max(rotating) > max(5 * zero, 5 * min(rotating), 0.02 * rated):
            warnings.append(
                f"Channel {each.number} ({each.channel.name}) has the opposite polarity to the other two phases. "
                "Do not trust this result."
            )


def _check_currents(currents: np.ndarray, settings: Settings, warnings: list[str]) -> None:
    zero, positive, negative = (
        np.median(np.abs(each)) for each in sequences(currents, settings.system.phase_rotation == "ACB")
    )
    if negative > 3 * max(positive, zero) and negative > 0.02 * settings.system.peak_amps:
        warnings.append("The load currents rotate against the voltages. Do not trust this result: check [channels].")


def _check_frequency(record: Record, measured_hz: float | None, nominal_hz: int, warnings: list[str]) -> None:
    found_hz = measured_hz or record.frequency_hz or nominal_hz
    other_hz = 110 - nominal_hz
    if abs(found_hz - other_hz) < _OFF_NOMINAL_HZ:
        raise InputError(f"{record.source} is a {other_hz} Hz record, and [system] frequency_hz is {nominal_hz}")
    if abs(found_hz - nominal_hz) > _OFF_NOMINAL_HZ:
        warnings.append(
            f"The waveform runs at {found_hz:.1f} Hz and the filters are made for {nominal_hz} Hz, so impedances are "
            "less exact. If the system was at its rated frequency, the record's time axis is wrong."
        )
