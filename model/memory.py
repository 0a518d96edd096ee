"""Running averages that turn with the power frequency, and the tracker that finds how fast that is."""

import math
from dataclasses import dataclass

import numpy as np

from .formats import COEFFICIENT_FRACTION, NARROW_BITS, Complexes, Flags, Ints
from .jit import recurrent

SLIP_FRACTION = 6
"""The tracker counts in finer steps than the coefficient that it gives."""
SAG = 0.85
"""A voltage below this share of its memory has fallen suddenly."""
_SAG_WORD = round(SAG * 2**COEFFICIENT_FRACTION)
MOST_SLIP = 1 << 10 + SLIP_FRACTION


@dataclass(frozen=True)
class Average:
    """out[n+1] = turn·((keep + j·slip)·out[n] + take·in[n]). The slip is the angle that a sample gains on `turn`."""

    keep: float
    take: float

    @classmethod
    def over(cls, samples: float, gain: float = 1) -> "Average":
        keep = math.exp(-1 / samples)
        return cls(keep, gain * (1 - keep))


def average_float(values: Complexes, average: Average, turn: complex, slip: np.ndarray, starts: Flags) -> Complexes:
    """Where `starts`, it takes its input whole."""
    outputs, state = [], 0j
    for value, gained, restarts in zip(values.tolist(), slip.tolist(), starts.tolist(), strict=True):
        outputs.append(turn * state)
        state = value if restarts else (average.keep + 1j * gained) * outputs[-1] + average.take * value
    return np.array(outputs, dtype=np.complex128)


def track_float(
    voltage: Complexes, tracks: Flags, starts: Flags, average: Average, turn: complex, step: float
) -> np.ndarray:
    """The slip at each sample. It takes one step at a time, so a jump of phase hardly moves it.

    It steps towards the turn since the last sample, and towards whatever makes the memory catch up. It rests while the
    voltage is below its memory, which is when the memory is needed.
    """
    slips, slip, most = [], 0.0, MOST_SLIP / 2 ** (SLIP_FRACTION + COEFFICIENT_FRACTION)
    state = last = 0j
    for value, moves, restarts in zip(voltage.tolist(), tracks.tolist(), starts.tolist(), strict=True):
        slips.append(slip)
        memory = turn * state
        ahead = (1j - slip) * turn * last + 1j * average.take * memory
        state, last = value if restarts else (average.keep + 1j * slip) * memory + average.take * value, value
        if moves and abs(value) >= SAG * abs(memory):
            slip = min(max(slip + (step if (value * ahead.conjugate()).real >= 0 else -step), -most), most)
    return np.array(slips)


def _held(value: int, bits: int) -> int:
    return min(max(value, -(1 << bits - 1)), (1 << bits - 1) - 1)


def _times(re: int, im: int, by_re: int, by_im: int) -> tuple[int, int]:
    return re * by_re - im * by_im, re * by_im + im * by_re


@recurrent
def average_fixed(
    values: Ints, slip: Ints, starts: Flags, keep: int, take: int, cosine: int, sine: int, bits: int
) -> tuple[Ints, Flags]:
    """The outputs, and the samples at which anything saturated."""
    outputs, saturated = np.empty_like(values), np.zeros(len(values), dtype=np.bool_)
    state_re = state_im = 0
    for sample in range(len(values)):
        re, im = _times(state_re, state_im, cosine, sine)
        re, im = re >> COEFFICIENT_FRACTION, im >> COEFFICIENT_FRACTION
        out_re, out_im = _held(re, bits), _held(im, bits)
        next_re, next_im = int(values[sample, 0]), int(values[sample, 1])
        if not starts[sample]:
            kept_re, kept_im = _times(out_re, out_im, keep, int(slip[sample]))
            next_re = kept_re + take * next_re >> COEFFICIENT_FRACTION
            next_im = kept_im + take * next_im >> COEFFICIENT_FRACTION
        state_re, state_im = _held(next_re, bits), _held(next_im, bits)
        outputs[sample, 0], outputs[sample, 1] = out_re, out_im
        saturated[sample] = out_re != re or out_im != im or state_re != next_re or state_im != next_im
    return outputs, saturated


@recurrent
def track_fixed(
    voltage: Ints,
    carried: Ints,
    tracks: Flags,
    starts: Flags,
    words: tuple[int, int, int, int, int],
    bits: int,
    fraction: int,
) -> Ints:
    """As `track_float`, as a coefficient. `carried` is the last voltage, turned. `words` end with the step."""
    keep, take, cosine, sine, step = words
    slips, count, state_re, state_im = np.empty(len(voltage), dtype=np.int64), 0, 0, 0
    for sample in range(len(voltage)):
        slips[sample] = slip = count >> SLIP_FRACTION
        now_re, now_im = int(voltage[sample, 0]), int(voltage[sample, 1])
        re, im = _times(state_re, state_im, cosine, sine)
        memory_re, memory_im = _held(re >> COEFFICIENT_FRACTION, bits), _held(im >> COEFFICIENT_FRACTION, bits)
        re, im = _times(memory_re, memory_im, keep, slip)
        state_re = now_re if starts[sample] else _held(re + take * now_re >> COEFFICIENT_FRACTION, bits)
        state_im = now_im if starts[sample] else _held(im + take * now_im >> COEFFICIENT_FRACTION, bits)
        whole_re, whole_im = _held(now_re >> fraction, NARROW_BITS), _held(now_im >> fraction, NARROW_BITS)
        sag_re = _held(_SAG_WORD * memory_re >> COEFFICIENT_FRACTION + fraction, NARROW_BITS)
        sag_im = _held(_SAG_WORD * memory_im >> COEFFICIENT_FRACTION + fraction, NARROW_BITS)
        if not tracks[sample] or whole_re**2 + whole_im**2 < sag_re**2 + sag_im**2:
            continue
        re, im = _times(int(carried[sample, 0]), int(carried[sample, 1]), -slip, 1 << COEFFICIENT_FRACTION)
        ahead_re = _held(re - take * memory_im >> COEFFICIENT_FRACTION + fraction, NARROW_BITS)
        ahead_im = _held(im + take * memory_re >> COEFFICIENT_FRACTION + fraction, NARROW_BITS)
        lead = whole_re * ahead_re + whole_im * ahead_im
        if lead >= 0 and count < MOST_SLIP:
            count += step
        elif lead < 0 and count >= -MOST_SLIP:
            count -= step
    return slips
