"""The frequency, from how far the positive-sequence voltage turns in a cycle, and the stages that trip on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..calculation import Arithmetic, cycle_ago, cycle_sum
from ..formats import Flags, dot
from ..timers import latch, on_delay
from . import words as named
from .measurements import angle_of, wrapped
from .words import FrequencyStageWords, MeasurementWords


@dataclass(frozen=True)
class Tracked:
    """In µHz and µHz/s. Each is zero unless it is valid."""

    frequency: NDArray
    rate: NDArray
    is_valid: Flags
    has_rate: Flags


def track(calc: Arithmetic, v1: NDArray, measuring: Flags, words: MeasurementWords, cycle: int) -> Tracked:
    angle = angle_of(calc, v1)
    slip = wrapped(angle - cycle_ago(angle, cycle))
    # Off the rated frequency, harmonics leak through the filter as ripple. Each mean leaves a ninth of it or less.
    offset = calc.sum(cycle_sum(cycle_sum(slip, cycle), cycle) * words.hertz, named.HERTZ_FRACTION)
    rate = calc.sum((offset - cycle_ago(offset, named.RATE_CYCLES * cycle)) * words.rate, named.RATE_FRACTION)
    is_smooth = (np.abs(slip) <= named.MOST_SLIP) & (np.abs(slip - cycle_ago(slip, cycle)) <= named.MOST_JUMP)
    is_valid = on_delay(measuring & (dot(v1, v1) >= words.least_voltage**2) & is_smooth, int(words.span))
    has_rate = on_delay(is_valid, int(words.span))
    return Tracked((offset + words.rated_frequency) * is_valid, rate * has_rate, is_valid, has_rate)


def frequency_stage(tracked: Tracked, words: FrequencyStageWords, is_on: bool) -> tuple[Flags, Flags]:
    """Its pickup and its trip."""
    beyond, quicker = words.sign * tracked.frequency - words.limit, words.rate_sign * tracked.rate - words.rate_limit
    known = (tracked.has_rate if words.rate_sign else tracked.is_valid) & is_on
    holds = known & (beyond > -named.HERTZ_BAND) & (quicker > -named.RATE_BAND)
    pickup = latch(known & (beyond > 0) & (quicker > 0), ~holds)
    return pickup, on_delay(pickup, int(words.delay))
