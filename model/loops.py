"""The loop former: each linear combination of the six phasors that the relay needs. docs/relay.md explains them."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from .errors import InputError
from .formats import COEFFICIENT_FRACTION, NARROW_BITS, Complexes, Flags, Ints, Parameters, saturate, times_j

Values = TypeVar("Values", Complexes, Ints)

SEQUENCE = (
    *("IA", "IB", "IC"),
    *("recent IA", "recent IB", "recent IC"),
    *("3I0", "I1/4", "I2"),
    *("U2A", "U2B", "U2C", "U0"),
    *("memory A", "memory B", "memory C"),
)
"""What the selector is given, in order. U2 and U0 are sequence voltages some way along the line."""


@dataclass(frozen=True)
class Loops(Generic[Values]):
    """A row per sample; a column per loop, or per name in SEQUENCE."""

    voltage: Values
    current: Values
    polarising: Values
    sequence: Values


def coefficient(value: float) -> int:
    return round(value * 2**COEFFICIENT_FRACTION)


@dataclass(frozen=True)
class LoopWords:
    acb: bool
    k0_re: int
    k0_im: int
    turn_re: int
    turn_im: int
    memory_keep: int
    memory_take: int
    recent_keep: int
    recent_take: int
    x2: int
    x0: int


@dataclass(frozen=True)
class Average:
    """A phasor's running average that turns with the power frequency: out[n+1] = turn·(keep·out[n] + take·in[n])."""

    keep: float
    take: float

    @classmethod
    def over(cls, samples: float, gain: float = 1) -> "Average":
        keep = math.exp(-1 / samples)
        return cls(keep, gain * (1 - keep))


@dataclass(frozen=True)
class LoopDesign:
    acb: bool
    k0: complex
    turn: complex
    """How far a phasor turns in one sample."""
    memory: Average
    recent: Average
    x2: float
    """U2 = V2 − j·x2·I2."""
    x0: float
    """U0 = V0 − j·x0·3I0."""

    def quantise(self) -> LoopWords:
        k0 = [coefficient(self.k0.real), coefficient(self.k0.imag)]
        if saturate(np.array(k0), NARROW_BITS)[1].any():
            raise InputError(
                f"[line] gives k0 = {self.k0:.2f}, too large for its register (each part within ±4); "
                "check r0_ohm and x0_ohm against r1_ohm and x1_ohm"
            )
        return LoopWords(
            acb=self.acb,
            k0_re=k0[0],
            k0_im=k0[1],
            turn_re=coefficient(self.turn.real),
            turn_im=coefficient(self.turn.imag),
            memory_keep=coefficient(self.memory.keep),
            memory_take=coefficient(self.memory.take),
            recent_keep=coefficient(self.recent.keep),
            recent_take=coefficient(self.recent.take),
            x2=coefficient(self.x2),
            x0=coefficient(self.x0),
        )


def phase_turns(acb: bool) -> Complexes:
    """A positive-sequence set, relative to its phase A."""
    return np.exp(2j * np.pi / 3 * np.arange(3) * (1 if acb else -1))


def loop_quantities(phasors: Complexes, k0: complex) -> tuple[Complexes, Complexes]:
    """Each loop's voltage and current, from VA VB VC IA IB IC along the last axis."""
    voltages, currents = phasors[..., :3], phasors[..., 3:]
    compensated = currents + k0 * currents.sum(axis=-1, keepdims=True)
    return (
        np.concatenate([voltages, voltages - np.roll(voltages, -1, axis=-1)], axis=-1),
        np.concatenate([compensated, currents - np.roll(currents, -1, axis=-1)], axis=-1),
    )


def loops_float(phasors: Complexes, design: LoopDesign) -> Loops[Complexes]:
    voltages, currents = phasors[:, :3], phasors[:, 3:]
    positive = phase_turns(design.acb)
    negative = positive.conj()
    v1, v2, i1, i2 = (values @ turns.conj() / 3 for values in (voltages, currents) for turns in (positive, negative))
    residual = currents.sum(axis=1)
    memory = np.outer(_average_float(v1, design.memory, design.turn), positive)
    recent = [_average_float(current, design.recent, design.turn) for current in currents.T]
    u2 = np.outer(v2 - 1j * design.x2 * i2, negative)
    u0 = voltages.mean(axis=1) - 1j * design.x0 * residual
    return Loops(
        *loop_quantities(phasors, design.k0),
        polarising=np.column_stack([memory, (memory - np.roll(memory, -1, axis=1)) / 2]),
        sequence=np.column_stack([currents, *recent, residual, i1 / 4, i2, u2, u0, memory]),
    )


def _average_float(values: Complexes, average: Average, turn: complex) -> Complexes:
    outputs, state = [], 0j
    for value in values.tolist():
        outputs.append(turn * state)
        state = average.keep * outputs[-1] + average.take * value
    return np.array(outputs, dtype=np.complex128)


def loops_fixed(phasors: Ints, words: LoopWords, parameters: Parameters) -> tuple[Loops[Ints], Flags]:
    """The loops, and the samples at which anything saturated. Each quantity is one exact sum, rounded once."""
    saturated = np.zeros(len(phasors), dtype=bool)

    def rounded(total: Ints) -> Ints:
        values, over = saturate(total >> COEFFICIENT_FRACTION, parameters.phasor_bits)
        saturated[over.reshape(len(over), -1).any(axis=1)] = True
        return values

    def average(values: Ints, keep: int, take: int) -> Ints:
        outputs, over = _average_fixed(values, keep, take, words, parameters.phasor_bits)
        saturated[over] = True
        return outputs

    one, half, third, quarter, sixth = (coefficient(1 / divisor) for divisor in (1, 2, 3, 4, 6))
    sine, third_sine = (coefficient(math.sqrt(3) / divisor) * (-1 if words.acb else 1) for divisor in (2, 6))

    def sequence_sum(between: Ints, sign: int) -> Ints:
        """The positive (+1) or negative (−1) sequence, from the AB, BC and CA differences."""
        return sixth * (between[:, 0] - between[:, 2]) + sign * third_sine * times_j(between[:, 1])

    def three_phase(phase_a: Ints, sign: int) -> Ints:
        others = [rounded(-half * phase_a + way * sign * sine * times_j(phase_a)) for way in (-1, 1)]
        return np.stack([phase_a, *others], axis=1)

    voltages, currents = phasors[:, :3], phasors[:, 3:]
    v_between, i_between = (rounded(one * (each - np.roll(each, -1, axis=1))) for each in (voltages, currents))
    residual = rounded(one * currents.sum(axis=1))
    compensated = rounded(one * currents + (words.k0_re * residual + words.k0_im * times_j(residual))[:, None])
    v1 = rounded(sequence_sum(v_between, 1))
    i1, i2 = rounded(sequence_sum(i_between, 1)), rounded(sequence_sum(i_between, -1))
    memory = three_phase(average(v1, words.memory_keep, words.memory_take), 1)
    recent = np.stack([average(currents[:, phase], words.recent_keep, words.recent_take) for phase in range(3)], axis=1)
    u2 = three_phase(rounded(sequence_sum(v_between, -1) - words.x2 * times_j(i2)), -1)
    u0 = rounded(third * voltages.sum(axis=1) - words.x0 * times_j(residual))
    # In a balanced set, the voltage between two phases is in quadrature with the third.
    memory_between = rounded(-sine * times_j(np.roll(memory, 1, axis=1)))
    others = np.stack([residual, rounded(quarter * i1), i2], axis=1)
    loops = Loops(
        voltage=np.concatenate([voltages, v_between], axis=1),
        current=np.concatenate([compensated, i_between], axis=1),
        polarising=np.concatenate([memory, memory_between], axis=1),
        sequence=np.concatenate([currents, recent, others, u2, u0[:, None], memory], axis=1),
    )
    return loops, saturated


def _average_fixed(values: Ints, keep: int, take: int, words: LoopWords, bits: int) -> tuple[Ints, Flags]:
    low, high = -(1 << bits - 1), (1 << bits - 1) - 1
    cosine, sine, fraction = words.turn_re, words.turn_im, COEFFICIENT_FRACTION
    outputs, saturated = [], np.zeros(len(values), dtype=bool)

    def held(value: int, sample: int) -> int:
        if low <= value <= high:
            return value
        saturated[sample] = True
        return low if value < 0 else high

    state_re = state_im = 0
    for sample, (new_re, new_im) in enumerate(values.tolist()):
        out_re = held((cosine * state_re - sine * state_im) >> fraction, sample)
        out_im = held((cosine * state_im + sine * state_re) >> fraction, sample)
        state_re = held((keep * out_re + take * new_re) >> fraction, sample)
        state_im = held((keep * out_im + take * new_im) >> fraction, sample)
        outputs.append((out_re, out_im))
    return np.array(outputs, dtype=np.int64), saturated
