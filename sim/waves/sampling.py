"""Takes the six channels from a record that is fast enough to show waves."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ...model.errors import InputError
from ...model.formats import Floats
from ...model.settings import Settings
from ...model.wave.formats import RATE_HZ
from ..channels import Input, relay_inputs
from ..records.record import Record

_LEAST_SAMPLES = 200
_LIVE_PU = (0.7, 1.35)


@dataclass(frozen=True)
class FastSamples:
    """In primary units, with no gap."""

    inputs: list[Input]
    time_s: Floats
    values: Floats
    voltage_pu: float
    """At the start."""

    @property
    def is_live(self) -> bool:
        """Not so for a dead line, a wrong ratio, or a recorder that keeps only high frequencies."""
        return _LIVE_PU[0] <= self.voltage_pu <= _LIVE_PU[1]

    def at(self, time_s: Floats) -> Floats:
        """With no more filtering: the record is taken to be what the transducers give."""
        near = slice(*np.searchsorted(self.time_s, [time_s[0] - 1e-5, time_s[-1] + 1e-5]))
        return np.column_stack(
            [
                CubicSpline(self.time_s[near] + each.channel.skew_s, column[near])(time_s)
                for each, column in zip(self.inputs, self.values.T, strict=True)
            ]
        )

    def grid(self) -> Floats:
        """The element's own sampling times."""
        return self.time_s[0] + np.arange(int((self.time_s[-1] - self.time_s[0]) * RATE_HZ + 1e-3) + 1) / RATE_HZ


def fast_samples(record: Record, settings: Settings, warnings: list[str], remedy: str = "") -> FastSamples:
    """From the record's longest stretch at 1 MHz or more. `remedy` ends the message if there is none."""
    stretches = record.stretches()
    fast = [rows for rows, rate_hz in stretches if rate_hz >= 0.999 * RATE_HZ]
    if not fast:
        fastest = max((rate_hz for _, rate_hz in stretches), default=0)
        raise InputError(
            f"{record.source} is too slow for travelling waves: it has {fastest:,.0f} samples a second, and they "
            f"need {RATE_HZ:,}{remedy}"
        )
    inputs, rows = relay_inputs(record, settings.channels, warnings), max(fast, key=lambda each: each.stop - each.start)
    time_s = record.time_s[rows]
    if time_s[-1] - time_s[0] < _LEAST_SAMPLES / RATE_HZ:
        raise InputError(
            f"{record.source} has under {_LEAST_SAMPLES} microseconds at 1 MHz or more, which is too short"
        )
    if len(time_s) < len(record.time_s):
        warnings.append(
            f"Only {time_s[0]:.6f} to {time_s[-1]:.6f} s is used, the longest part with no gap at 1 MHz or more."
        )
    values = np.column_stack([each.channel.values[rows] * each.factor for each in inputs])
    for row, column in np.argwhere(~np.isfinite(values))[:1]:
        raise InputError(
            f"{record.source}: {inputs[column].channel.name} has no sample at {time_s[row]:.6f} s, and a gap would "
            "look like a wave; export a part of the record without it"
        )
    early = values[: np.searchsorted(time_s, time_s[0] + 1e-4), :3].mean(axis=0)
    return FastSamples(inputs, time_s, values, float(np.sqrt(2 * early.var()) / settings.system.peak_volts))
