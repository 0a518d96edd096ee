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
    rows = run.rows[(recorded_s > noticed_s - 4 * period_s) & (recorded_s < noticed_s + period_s / 2)]
    time_s = record.time_s[rows]
    change = _change(time_s, np.stack([each.channel.values[rows] * each.factor for each in inputs], axis=1), period_s)
    compared = time_s >= time_s[0] + period_s
    earlier = compared & (time_s <= max(noticed_s - period_s / 2, time_s[0] + 1.1 * period_s))
    earlier_cycle = earlier & (time_s > noticed_s - 1.5 * period_s)
    noise = change[earlier_cycle].max(axis=0, initial=0)
    size = np.repeat(change[compared & ~earlier].max(axis=0, initial=0).reshape(2, 3).max(axis=1), 3)
    begun = compared & ~earlier & (change > np.maximum(2 * noise, 0.01 * size)).any(axis=1)
    return min(float(time_s[begun.argmax() - 1]), noticed_s) if begun.any() else noticed_s


def _change(time_s: NDArray, values: NDArray, period_s: float) -> NDArray[np.float64]:
    """From the cycle before, less what had changed as much by then: a drifting frequency is no disturbance."""
    change = values - _a_cycle_earlier(time_s, values, period_s)
    is_compared_twice = (time_s >= time_s[0] + 2.2 * period_s)[:, None]
    new = np.where(is_compared_twice, change - _a_cycle_earlier(time_s, change, period_s), np.inf)
    return np.minimum(np.abs(change), np.abs(new))


def _a_cycle_earlier(time_s: NDArray, values: NDArray, period_s: float) -> NDArray[np.float64]:
    """Interpolated along a sinusoid, which a straight line between few samples would fall short of."""
    wanted_s = np.maximum(time_s - period_s, time_s[0])
    after = np.clip(np.searchsorted(time_s, wanted_s), 1, len(time_s) - 1)
    left, right, whole = (
        np.sin(2 * np.pi * span / period_s)[:, None]
        for span in (time_s[after] - wanted_s, wanted_s - time_s[after - 1], time_s[after] - time_s[after - 1])
    )
    return (values[after - 1] * left + values[after] * right) / whole
