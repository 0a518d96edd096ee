"""What stands before the FPGA: the analogue anti-alias filter, the sampler and the 16-bit converter.

A record is turned back into a continuous signal, which drives the analogue filter; the filter's output is solved
exactly at the relay's own sampling instants. So records of any rate, even or not, meet the same filter and keep
their timing. Between two samples the signal is the arc of a power-frequency sinusoid through both. After the latest
sample it is the last such arc carried on, so no output depends on a later sample.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_banded

from .formats import SAMPLE_BITS

FULL_SCALE = 2 ** (SAMPLE_BITS - 1) - 1
_SAME_INSTANT_S = 1e-10


@dataclass(frozen=True)
class AnalogueFilter:
    """An all-pole low-pass filter with unit gain at `frequency_hz`, as a calibrated input stage has."""

    poles: NDArray[np.complex128]
    frequency_hz: float

    @classmethod
    def design(cls, kind: str, order: int, corner_hz: float, ripple_db: float, frequency_hz: float) -> "AnalogueFilter":
        """A Butterworth filter is 3 dB down at its corner. A Chebyshev filter leaves its ripple band there."""
        # scipy.signal has these poles too, and tests compare them, but importing it costs each command a second.
        angles = np.pi * (2 * np.arange(order) + 1) / (2 * order)
        width, height = 1.0, 1.0
        if kind == "chebyshev":
            spread = math.asinh(1 / math.sqrt(10 ** (ripple_db / 10) - 1)) / order
            width, height = math.sinh(spread), math.cosh(spread)
        return cls(2 * np.pi * corner_hz * (-width * np.sin(angles) + 1j * height * np.cos(angles)), frequency_hz)

    @property
    def _gain(self) -> float:
        return float(np.prod(np.abs(2j * np.pi * self.frequency_hz - self.poles)))

    def response(self, hz: NDArray | float) -> NDArray[np.complex128]:
        return self._gain / np.prod(2j * np.pi * np.asarray(hz)[..., None] - self.poles, axis=-1)

    @property
    def settling_s(self) -> float:
        """How long the slowest mode takes to fall to 1%."""
        return math.log(100) / float(-self.poles.real.max())

    @property
    def delay_s(self) -> float:
        """The group delay at the power frequency."""
        return float(np.sum(1 / (2j * np.pi * self.frequency_hz - self.poles)).real)

    def step_response(self, time_s: NDArray) -> NDArray[np.float64]:
        """As a share of its final value."""
        response = np.ones(len(time_s))
        for index, pole in enumerate(self.poles):
            others = np.delete(self.poles, index)
            response -= np.real(np.prod(others / (others - pole)) * np.exp(pole * time_s))
        return response

    def sample(self, time_s: NDArray, values: NDArray, at_s: NDArray) -> NDArray[np.float64]:
        """The output at the instants `at_s`, for a filter at rest until the first of `time_s`."""
        omega = 2 * np.pi * self.frequency_hz
        steps = np.diff(time_s)
        # From sample k on, the signal is values[k]·cos ωt + slope·sin ωt.
        cosines, sines = np.cos(omega * steps), np.sin(omega * steps)
        slope_to_next = (values[1:] - values[:-1] * cosines) / sines
        slope_from_last = np.concatenate([[0.0], (values[1:] * cosines - values[:-1]) / sines])
        latest = np.maximum(np.searchsorted(time_s, at_s + _SAME_INSTANT_S, side="right") - 1, 0)
        since = np.maximum(at_s - time_s[latest], 0)

        output = np.zeros(len(at_s))
        for index, pole in enumerate(self.poles):
            decay, drive = _mode_step(pole, omega, steps, values[:-1], slope_to_next)
            # state[k+1] = decay[k]·state[k] + drive[k] is a bidiagonal system.
            bands = np.stack([np.ones(len(values)), np.append(-decay, 0)])
            state = solve_banded((1, 0), bands, np.append(0, drive), check_finite=False)
            decay, drive = _mode_step(pole, omega, since, values[latest], slope_from_last[latest])
            residue = self._gain / np.prod(pole - np.delete(self.poles, index))
            output += (residue * (decay * state[latest] + drive)).real
        return output


def _mode_step(pole: complex, omega: float, span: NDArray, value: NDArray, slope: NDArray) -> tuple[NDArray, NDArray]:
    """Solves z' = pole·z + value·cos ωt + slope·sin ωt over `span`: the factor on z(0), and what is added."""
    decay, turn = np.exp(pole * span), np.exp(1j * omega * span)
    forward = (turn - decay) / (1j * omega - pole)
    backward = (turn.conj() - decay) / (-1j * omega - pole)
    return decay, (value * (forward + backward) - 1j * slope * (forward - backward)) / 2


def convert(
    values: NDArray[np.float64], unit_per_count: NDArray | float
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The converter: counts, and where they clipped."""
    counts = np.rint(values / unit_per_count)
    held = np.clip(counts, -FULL_SCALE - 1, FULL_SCALE)
    return held.astype(np.int64), held != counts
