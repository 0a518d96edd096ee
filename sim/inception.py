"""Finds when a record's disturbances begin, by comparing each cycle with the one before."""

import numpy as np
from numpy.typing import NDArray

from ..model.settings import Settings
from .acquire import Run
from .channels import Input
from .phasors import Phasors
from .records.record import Record

_CHANGE_PU = 0.1
_QUIET_CYCLES = 1.5


def disturbances(run: Run, phasors: Phasors, settings: Settings) -> list[int]:
    """The samples at which a voltage or current changes after a quiet time."""
    system = settings.system
    rated = np.repeat([system.peak_volts, system.peak_amps], 3)
    change = _change(run.time_s, run.values / rated, 1 / (phasors.frequency_hz or system.frequency_hz))
    changed = np.flatnonzero(change.max(axis=1)[phasors.first :] > _CHANGE_PU) + phasors.first
    quiet = _QUIET_CYCLES * settings.sampling.samples_per_cycle
    return changed[np.diff(changed, prepend=-np.inf) > quiet].tolist()


def inception_s(record: Record, inputs: list[Input], run: Run, noticed_s: float, frequency_hz: float) -> float:
    """The last recorded sample before the change that was noticed, which the anti-alias filter has not delayed."""
    period_s = 1 / frequency_hz
    recorded_s = record.time_s[run.rows]
    rows = run.rows[(recorded_s > noticed_s - 3 * period_s) & (recorded_s < noticed_s + period_s / 2)]
    time_s = record.time_s[rows]
    change = _change(time_s, np.stack([each.channel.values[rows] * each.factor for each in inputs], axis=1), period_s)
    compared = time_s >= time_s[0] + period_s
    earlier = compared & (time_s <= max(noticed_s - period_s / 2, time_s[0] + 1.1 * period_s))
    noise = change[earlier].max(axis=0, initial=0)
    size = np.repeat(change[compared].max(axis=0, initial=0).reshape(2, 3).max(axis=1), 3)
    begun = compared & ~earlier & (change > np.maximum(2 * noise, 0.01 * size)).any(axis=1)
    return min(float(time_s[begun.argmax() - 1]), noticed_s) if begun.any() else noticed_s


def _change(time_s: NDArray, values: NDArray, period_s: float) -> NDArray[np.float64]:
    before = np.stack([np.interp(time_s - period_s, time_s, column) for column in values.T], axis=1)
    return np.abs(values - before)
