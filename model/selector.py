"""Phase selection, and the other tests of a single sample. docs/relay.md and docs/supervision.md give the reasons."""

from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from .divider import MIN_CURRENT_BITS
from .errors import InputError
from .formats import LARGEST, Complexes, Flags, Ints, Parameters, any_of, dot, narrow, times_j

Number = TypeVar("Number", int, float)
_TURNED = ("I2", "I1/4")


@dataclass(frozen=True)
class Levels(Generic[Number]):
    """Peak values, in counts."""

    min_current: Number
    min_voltage: Number
    """A memory or a line below this is dead, and a negative sequence above it is not healthy."""
    healthy_voltage: Number
    least_change: Number
    """The smallest current that shows a disturbance."""
    overcurrent: Number
    strong_current: Number
    """A fault that draws this has a strong source behind it."""
    strong_ground_current: Number
    """The same for a fault of one phase."""
    fair_current: Number
    """One that draws less has a very weak source."""


SelectorWords = Levels[int]
SelectorDesign = Levels[float]


def quantise_levels(design: SelectorDesign) -> SelectorWords:
    if not 2**MIN_CURRENT_BITS <= design.min_current < LARGEST:
        raise InputError(
            f"[security] min_current_percent comes to {design.min_current:.1f} converter counts, outside its "
            "register's 4 to 32766; change it or [sampling] current_range_pu"
        )
    if design.overcurrent > LARGEST:
        raise InputError("[switch_onto_fault] current_percent is beyond the converter's [sampling] current_range_pu")
    # A converter that clips has seen a strong source.
    return Levels(**{name: min(round(level), LARGEST) for name, level in asdict(design).items()})


@dataclass(frozen=True)
class Selection:
    """A finding that only an optional element needs is false in a build without it."""

    selected: Flags
    """Per loop: it is one of the faulted loops, and its phases carry current."""
    steady: Flags
    """Per loop: the current in its phases is not falling."""
    carrying: Flags
    """Per phase."""
    polarised: Flags
    """The voltage memory is large enough to give a direction."""
    filling: Flags
    unbalanced: Flags
    """The currents are."""
    healthy: Flags
    """The voltages are large and balanced."""
    leads: Flags
    """The voltage turns faster than the tracked frequency."""
    skewed: Flags
    """The voltages are unbalanced."""
    sagging: Flags
    """They have fallen suddenly."""
    changed: Flags
    """The positive-sequence current has."""
    dead: Flags
    """The positive-sequence voltage is next to nothing."""
    overcurrent: Flags
    flowing: Flags
    """Phase A carries half the minimum current. Only a three-phase fault leaves no voltage, so one phase tells."""
    strong: Flags
    fair: Flags
    backward: Flags
    """Balanced currents lag the memory by more than 135°, or lead it by more than 45°."""
    forward: Flags
    """By the negative sequence."""
    reverse: Flags
    loaded: Flags
    """The impedance is a load's."""
    lopsided: Flags
    """One phase carries twice as much as either other."""
    mutual: Flags
    """The parallel line's residual may be added."""


def shares_residual(limit_squared: NDArray, parallel_squared: NDArray) -> Flags:
    return limit_squared >= parallel_squared


def select_float(
    sequence: dict[str, Complexes], fills: Flags, design: SelectorDesign, elements: Collection[str]
) -> Selection:
    named = sequence | {f"j {name}": 1j * sequence[name] for name in _TURNED}
    return _select(lambda left, right: np.real(named[left] * named[right].conj()), fills, design, elements)


def select_fixed(sequence: dict[str, Ints], fills: Flags, words: SelectorWords, parameters: Parameters) -> Selection:
    named = {name: narrow(values, parameters) for name, values in sequence.items()}
    named |= {f"j {name}": times_j(named[name]) for name in _TURNED}
    return _select(lambda left, right: dot(named[left], named[right]), fills, words, parameters.elements)


def _select(inner: Callable[[str, str], NDArray], fills: Flags, levels: Levels, built: Collection[str]) -> Selection:
    def square(name: str) -> NDArray:
        return inner(name, name)

    def per_phase(left: str, right: str) -> NDArray:
        return np.stack([inner(left.format(phase), right.format(phase)) for phase in "ABC"], axis=1)

    def following(values: NDArray, by: int = 1) -> NDArray:
        return np.roll(values, -by, axis=1)

    currents, residual, i2, v1, v2 = per_phase("I{}", "I{}"), *map(square, ("3I0", "I2", "V1", "V2"))
    carrying = currents >= levels.min_current**2
    steady = currents >= per_phase("recent I{}", "recent I{}")
    grounded = (residual >= levels.min_current**2) & (residual >= square("I1/4"))
    balanced, has_i2 = square("I1/4") >= i2, (i2 >= levels.least_change**2) & (i2 >= square("I1/8"))
    # U2 and U0 are in phase for the odd phase out: A, in both an AG and a BCG fault.
    alignment = per_phase("U2{}", "U0")
    beats_next = alignment >= following(alignment)
    odd_one = beats_next & ~following(beats_next, 2)
    # That phase's U2 opposes its memory if the phase is faulted, and supports it if the other two are.
    spared = per_phase("U2{}", "memory {}") >= 0
    # Saturated CTs make a residual of a three-phase fault, and an open line can ring to the reverse of its voltage.
    skewed, is_high = v2 >= levels.min_voltage**2, v1 >= levels.healthy_voltage**2
    upright = per_phase("V{}", "memory {}") + levels.min_voltage * levels.healthy_voltage >= 0
    ungrounded = square("V2/4") >= square("3V0")
    single = (grounded & (skewed & ~ungrounded | is_high))[:, None] & odd_one & ~spared
    # No ground fault makes more than half the voltage negative sequence. An open phase in resonance does.
    may_be_pair = ~any_of(single) & (v2 < levels.healthy_voltage**2)
    # One saturated CT makes a residual current of a fault between phases, but no residual voltage.
    may_be_pair |= skewed & ungrounded
    pair = (following(spared, 2) | balanced[:, None]) & may_be_pair[:, None]
    unbalanced, usable = grounded | has_i2, upright & carrying

    overcurrent = flowing = strong = fair = backward = forward = reverse = loaded = lopsided = mutual = np.zeros_like(
        fills
    )
    if "switch_onto_fault" in built:
        overcurrent = any_of(currents >= levels.overcurrent**2)
        flowing = currents[:, 0] >= levels.least_change**2
    if "cvt_security" in built:
        strong = any_of((currents >= levels.strong_current**2) | single & (currents >= levels.strong_ground_current**2))
        fair = any_of(currents >= levels.fair_current**2)
        backward = ~unbalanced & (inner("memory A", "I1/4") + inner("memory A", "j I1/4") < 0)
    if "negative_sequence" in built:
        # The fault is the only source of negative sequence, so at mid-line the current flows away from its side.
        is_behind = inner("U2A", "j I2") >= 0
        forward, reverse = has_i2 & ~is_behind, has_i2 & is_behind
    if "load_encroachment" in built:
        in_wedge = (inner("leading V1", "I1") >= 0) == (inner("lagging V1", "I1") >= 0)
        loaded = in_wedge & (square("load I1") >= square("I1")) & ~unbalanced
    if "single_pole" in built:
        halves = per_phase("half I{}", "half I{}")
        lopsided = any_of((halves >= following(currents)) & (halves >= following(currents, 2)))
    if "mutual" in built:
        mutual = shares_residual(square("3I0 limit"), square("3I0 parallel"))
    return Selection(
        selected=np.hstack([single & usable, pair & usable & following(usable)]),
        steady=np.hstack([steady, steady & following(steady)]),
        carrying=carrying,
        polarised=square("memory A") >= levels.min_voltage**2,
        filling=fills,
        unbalanced=unbalanced,
        healthy=is_high & ~skewed,
        skewed=skewed,
        leads=inner("V1", "ahead V1") >= 0,
        sagging=v1 < square("sag V1"),
        changed=square("change I1") >= levels.least_change**2,
        dead=v1 < levels.min_voltage**2,
        overcurrent=overcurrent,
        flowing=flowing,
        strong=strong,
        fair=fair,
        backward=backward,
        forward=forward,
        reverse=reverse,
        loaded=loaded,
        lopsided=lopsided,
        mutual=mutual,
    )
