"""The loop former: each linear combination of the phasors that the relay needs. docs/relay.md explains them."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from .errors import InputError
from .formats import (
    COEFFICIENT_FRACTION,
    NARROW_BITS,
    PARALLEL,
    Complexes,
    Flags,
    Ints,
    Parameters,
    dot,
    narrow,
    saturate,
    times_j,
)
from .memory import SAG, SLIP_FRACTION, Average, average_fixed, average_float, track_fixed, track_float
from .selector import SelectorDesign, SelectorWords, shares_residual
from .timers import previous

Values = TypeVar("Values", Complexes, Ints)

_SEQUENCE = (
    *("VA", "VB", "VC", "IA", "IB", "IC"),
    *("recent IA", "recent IB", "recent IC"),
    *("3I0", "I1/4", "I2"),
    *("U2A", "U2B", "U2C", "U0"),
    *("memory A", "memory B", "memory C"),
    *("V1", "V2", "ahead V1", "sag V1", "I1/8", "change I1"),
    *("3V0", "V2/4"),
)
_MORE_SEQUENCE = {
    "single_pole": ("half IA", "half IB", "half IC"),
    "load_encroachment": ("I1", "load I1", "lagging V1", "leading V1"),
    "mutual": ("3I0 parallel", "3I0 limit"),
}


def sequence_names(elements: Collection[str]) -> tuple[str, ...]:
    """What the selector is given, in order. U2 and U0 are sequence voltages some way along the line."""
    return (*_SEQUENCE, *(name for element, names in _MORE_SEQUENCE.items() if element in elements for name in names))


@dataclass(frozen=True)
class Loops(Generic[Values]):
    """A row per sample, and a column per loop."""

    voltage: Values
    current: Values
    compensated: Values
    """The voltage that the zones see."""
    polarising: Values
    tilt: Values
    sequence: dict[str, Values]
    """By name, with no columns."""


def coefficient(value: float) -> int:
    return round(value * 2**COEFFICIENT_FRACTION)


@dataclass(frozen=True)
class LoopWords:
    acb: bool
    slip_step: int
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
    km_re: int
    km_im: int
    mutual_limit: int
    load_admittance: int
    wedge_re: int
    wedge_im: int
    charging: int


@dataclass(frozen=True)
class LoopDesign:
    acb: bool
    k0: complex
    turn: complex
    """How far a phasor turns in one sample, at the rated frequency."""
    slip_step: float
    memory: Average
    recent: Average
    x2: float
    """U2 = V2 − j·x2·I2."""
    x0: float
    """U0 = V0 − j·x0·3I0."""
    km: complex = 0
    mutual_limit: float = 0
    load_admittance: float = 0
    wedge: complex = 0
    """Turns the edge of the load's wedge onto the X axis."""
    charging: float = 0
    """A ground loop's zones see its voltage plus this times VA + VB + VC."""

    def quantise(self) -> LoopWords:
        for value, problem in (
            (self.k0, f"[line] gives k0 = {self.k0:.2f}; check r0_ohm and x0_ohm against r1_ohm and x1_ohm"),
            (self.km, f"[mutual] gives km = {self.km:.2f}; check it against [line]"),
            (self.load_admittance, "[load_encroachment] load_ohm is far below the rated load"),
        ):
            if saturate(np.array([coefficient(value.real), coefficient(value.imag)]), NARROW_BITS)[1].any():
                raise InputError(f"{problem}. It is too large for its register, which holds ±4")
        if 0 < self.load_admittance < 50 / 2**COEFFICIENT_FRACTION:
            raise InputError("[load_encroachment] load_ohm is too large for its register; check [system] current_a")
        pairs = {name: getattr(self, name) for name in ("k0", "turn", "km", "wedge")}
        return LoopWords(
            acb=self.acb,
            slip_step=coefficient(self.slip_step * 2**SLIP_FRACTION),
            **{f"{name}_re": coefficient(value.real) for name, value in pairs.items()},
            **{f"{name}_im": coefficient(value.imag) for name, value in pairs.items()},
            **{
                name: coefficient(getattr(self, name))
                for name in ("x2", "x0", "charging", "mutual_limit", "load_admittance")
            },
            memory_keep=coefficient(self.memory.keep),
            memory_take=coefficient(self.memory.take),
            recent_keep=coefficient(self.recent.keep),
            recent_take=coefficient(self.recent.take),
        )


def phase_turns(acb: bool) -> Complexes:
    """A positive-sequence set, relative to its phase A."""
    return np.exp(2j * np.pi / 3 * np.arange(3) * (1 if acb else -1))


def loop_quantities(phasors: Complexes, k0: complex) -> tuple[Complexes, Complexes]:
    """Each loop's voltage and current, from VA VB VC IA IB IC along the last axis."""
    voltages, currents = phasors[..., :3], phasors[..., 3:6]
    compensated = currents + k0 * currents.sum(axis=-1, keepdims=True)
    return (
        np.concatenate([voltages, voltages - np.roll(voltages, -1, axis=-1)], axis=-1),
        np.concatenate([compensated, currents - np.roll(currents, -1, axis=-1)], axis=-1),
    )


def _by_phase(name: str, values: Values) -> dict[str, Values]:
    return {name + phase: values[:, index] for index, phase in enumerate("ABC")}


def loops_float(phasors: Complexes, fills: Flags, design: LoopDesign, levels: SelectorDesign) -> Loops[Complexes]:
    """`phasors` has the parallel line's residual as its seventh column."""
    voltages, currents, parallel = phasors[:, :3], phasors[:, 3:6], phasors[:, PARALLEL]
    positive = phase_turns(design.acb)
    negative = positive.conj()
    v1, v2, i1, i2 = (values @ turns.conj() / 3 for values in (voltages, currents) for turns in (positive, negative))
    residual, carried = currents.sum(axis=1), design.turn * previous(v1)
    tracks = (abs(v1) >= levels.min_voltage) & ~fills
    slip = track_float(v1, tracks, fills, design.memory, design.turn, design.slip_step)
    memory = np.outer(average_float(v1, design.memory, design.turn, slip, fills), positive)
    recent = [average_float(each, design.recent, design.turn, 0 * slip, fills & False) for each in currents.T]
    voltage, current = loop_quantities(phasors, design.k0)
    limit = design.mutual_limit * residual
    current[:, :3] += (design.km * parallel * previous(shares_residual(abs(limit) ** 2, abs(parallel) ** 2)))[:, None]
    sequence = {
        **_by_phase("V", voltages),
        **_by_phase("I", currents),
        **_by_phase("half I", currents / 2),
        **_by_phase("recent I", np.column_stack(recent)),
        **_by_phase("U2", np.outer(v2 - 1j * design.x2 * i2, negative)),
        **_by_phase("memory ", memory),
        **{"3I0": residual, "I1": i1, "I1/4": i1 / 4, "I1/8": i1 / 8, "I2": i2, "V1": v1, "V2": v2},
        **{"3V0": voltages.sum(axis=1), "V2/4": v2 / 4},
        "U0": voltages.mean(axis=1) - 1j * design.x0 * residual,
        "ahead V1": (1j - slip) * carried + 1j * design.memory.take * memory[:, 0],
        "change I1": i1 - average_float(i1, design.memory, design.turn, slip, fills),
        "sag V1": SAG * memory[:, 0],
        "load I1": design.load_admittance * v1,
        "leading V1": design.wedge * v1,
        "lagging V1": design.wedge.conjugate() * v1,
        "3I0 parallel": parallel,
        "3I0 limit": limit,
    }
    polarising = np.column_stack([memory, (memory - np.roll(memory, -1, axis=1)) / 2])
    compensated = voltage + design.charging * np.outer(voltages.sum(axis=1), [1, 1, 1, 0, 0, 0])
    return Loops(
        voltage, current, compensated, polarising, np.column_stack([*[residual] * 3, current[:, 3:]]), sequence
    )


class _Rounding:
    """Ends each exact sum, and notes the samples at which one saturated."""

    def __init__(self, samples: int, bits: int) -> None:
        self.saturated, self._bits = np.zeros(samples, dtype=bool), bits

    def __call__(self, total: Ints) -> Ints:
        values = total >> COEFFICIENT_FRACTION
        if -(1 << self._bits - 1) <= values.min() and values.max() < 1 << self._bits - 1:
            return values
        values, over = saturate(values, self._bits)
        self.saturated |= over.reshape(len(over), -1).any(axis=1)
        return values


def loops_fixed(
    phasors: Ints, fills: Flags, words: LoopWords, levels: SelectorWords, parameters: Parameters
) -> tuple[Loops[Ints], Flags]:
    """The loops, and the samples at which anything saturated. Each quantity is one exact sum, rounded once."""
    bits, built = parameters.phasor_bits, parameters.elements
    rounded = _Rounding(len(phasors), bits)
    one, half, third, quarter, sixth, eighth = (coefficient(1 / divisor) for divisor in (1, 2, 3, 4, 6, 8))
    sine, third_sine = (coefficient(math.sqrt(3) / divisor) * (-1 if words.acb else 1) for divisor in (2, 6))

    def average(values: Ints, keep: int, take: int, slip: Ints, starts: Flags) -> Ints:
        outputs, over = average_fixed(values, slip, starts, keep, take, words.turn_re, words.turn_im, bits)
        rounded.saturated |= over
        return outputs

    def square(values: Ints) -> Ints:
        whole = narrow(values, parameters)
        return dot(whole, whole)

    def sequence_sum(between: Ints, sign: int) -> Ints:
        """The positive (+1) or negative (−1) sequence, from the AB, BC and CA differences."""
        return sixth * (between[:, 0] - between[:, 2]) + sign * third_sine * times_j(between[:, 1])

    def three_phase(phase_a: Ints, sign: int) -> Ints:
        others = [rounded(-half * phase_a + way * sign * sine * times_j(phase_a)) for way in (-1, 1)]
        return np.stack([phase_a, *others], axis=1)

    voltages, currents = phasors[:, :3], phasors[:, 3:6]
    v_between, i_between = (rounded(one * (each - np.roll(each, -1, axis=1))) for each in (voltages, currents))
    v_sum, residual = (rounded(one * (each[:, 0] + each[:, 1] + each[:, 2])) for each in (voltages, currents))
    v1, v2, i1, i2 = (rounded(sequence_sum(each, sign)) for each in (v_between, i_between) for sign in (1, -1))
    carried = rounded(words.turn_re * previous(v1) + words.turn_im * times_j(previous(v1)))
    tracks = (square(v1) >= levels.min_voltage**2) & ~fills
    tracker = words.memory_keep, words.memory_take, words.turn_re, words.turn_im, words.slip_step
    slip = track_fixed(v1, carried, tracks, fills, tracker, bits, parameters.phasor_fraction)
    memory = three_phase(average(v1, words.memory_keep, words.memory_take, slip, fills), 1)
    recent = [
        average(currents[:, phase], words.recent_keep, words.recent_take, 0 * slip, fills & False) for phase in range(3)
    ]
    sequence = {
        **_by_phase("V", voltages),
        **_by_phase("I", currents),
        **_by_phase("recent I", np.stack(recent, axis=1)),
        **_by_phase("U2", three_phase(rounded(one * v2 - words.x2 * times_j(i2)), -1)),
        **_by_phase("memory ", memory),
        **{
            "3I0": residual,
            "I1": i1,
            "I1/4": rounded(quarter * i1),
            "I1/8": rounded(eighth * i1),
            "I2": i2,
            "V1": v1,
            "V2": v2,
            "V2/4": rounded(quarter * v2),
            "3V0": v_sum,
        },
        "U0": rounded(third * v_sum - words.x0 * times_j(residual)),
        "change I1": rounded(one * (i1 - average(i1, words.memory_keep, words.memory_take, slip, fills))),
        "sag V1": rounded(coefficient(SAG) * memory[:, 0]),
        "ahead V1": rounded(times_j(one * carried + words.memory_take * memory[:, 0]) - slip[:, None] * carried),
    }
    from_ground = words.k0_re * residual + words.k0_im * times_j(residual)
    if "single_pole" in built:
        sequence |= _by_phase("half I", rounded(half * currents))
    if "load_encroachment" in built:
        sequence["load I1"] = rounded(words.load_admittance * v1)
        for name, way in (("leading V1", 1), ("lagging V1", -1)):
            sequence[name] = rounded(words.wedge_re * v1 + way * words.wedge_im * times_j(v1))
    if "mutual" in built:
        parallel = sequence["3I0 parallel"] = phasors[:, PARALLEL]
        limit = sequence["3I0 limit"] = rounded(words.mutual_limit * residual)
        is_added = previous(shares_residual(square(limit), square(parallel)))
        from_ground += is_added[:, None] * (words.km_re * parallel + words.km_im * times_j(parallel))
    # In a balanced set, the voltage between two phases is in quadrature with the third.
    memory_between = rounded(-sine * times_j(np.roll(memory, 1, axis=1)))
    loops = Loops(
        voltage=np.concatenate([voltages, v_between], axis=1),
        current=np.concatenate([rounded(one * (currents + rounded(from_ground)[:, None])), i_between], axis=1),
        compensated=np.concatenate([rounded(one * voltages + words.charging * v_sum[:, None]), v_between], axis=1),
        polarising=np.concatenate([memory, memory_between], axis=1),
        tilt=np.concatenate([np.stack([residual] * 3, axis=1), i_between], axis=1),
        sequence=sequence,
    )
    return loops, rounded.saturated
