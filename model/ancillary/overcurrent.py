"""An overcurrent stage: instantaneous, definite time or inverse."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..calculation import FRACTION_BITS, Arithmetic
from ..formats import Flags
from ..timers import latch, on_delay
from . import words as named
from .curves import MOST_MULTIPLE
from .words import OvercurrentStageWords


@dataclass(frozen=True)
class Currents:
    """A column for each phase, and then the residual. Each size is a sinusoid's peak."""

    fundamental: NDArray
    lesser: NDArray
    rms: NDArray
    forward: Flags
    reverse: Flags


def overcurrent_stage(
    calc: Arithmetic, currents: Currents, may_run: Flags, lost: Flags, words: OvercurrentStageWords, confirm: int
) -> tuple[Flags, Flags]:
    """Its pickup and its trip."""
    sizes = currents.rms if words.by_rms else currents.lesser if words.by_lesser else currents.fundamental
    sizes = sizes * (currents.forward if words.forward else currents.reverse if words.reverse else 1)
    size = sizes[:, 3] if words.ground else sizes[:, :3].max(axis=1)
    size = size * (may_run & (lost if words.backup else True) & (words.pickup > 0))
    pickup = latch(on_delay(size > words.pickup, confirm), 20 * size <= 19 * words.pickup)

    steps = _speed(calc, size, words) * pickup
    travelled = np.cumsum(steps)
    travelled -= np.maximum.accumulate(travelled * ~pickup)
    left = words.travel - calc.sum(steps * words.lead, named.TRAVEL_SHIFT)
    return pickup, latch(on_delay(pickup, int(words.delay)) & (travelled >= left * 2**named.TRAVEL_SHIFT), ~pickup)


def _speed(calc: Arithmetic, size: NDArray, words: OvercurrentStageWords) -> NDArray:
    """In proportion to one over the curve's time at this current. Under the pickup it is zero."""
    multiple = np.maximum(calc.fraction(size, MOST_MULTIPLE * words.pickup), 2**named.MULTIPLE_FRACTION)
    half = calc.root(multiple * 2 ** (2 * named.ROOT_FRACTION - named.MULTIPLE_FRACTION))
    quarter = calc.root(half * 2**named.ROOT_FRACTION)
    eighth = calc.root(quarter * 2**named.ROOT_FRACTION)
    square = calc.sum(multiple * multiple, 2 * named.MULTIPLE_FRACTION - named.SQUARE_FRACTION)
    gains = (words.eighth_root, words.fourth_root, words.square_root, words.linear, words.square)
    terms = zip((eighth, quarter, half, multiple, square), named.POWER_FRACTIONS, gains, strict=True)
    total = np.sum([(power - 2**fraction) * gain for power, fraction, gain in terms], axis=0)
    speed = np.maximum(calc.sum(total, named.FACTOR_FRACTION), 0)
    one = 2**named.BEND_FRACTION
    return calc.sum(speed * calc.fraction(one, one + calc.sum(speed * words.bend, named.BEND_SHIFT)), FRACTION_BITS)
