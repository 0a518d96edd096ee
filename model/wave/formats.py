"""The element's fixed sizes, and the numbers that it is loaded with."""

from dataclasses import dataclass
from enum import IntEnum

from ..formats import Ints

RATE_HZ = 1_000_000
CLOCK_MHZ = 100
"""The usual one."""
WINDOW, TAIL, LONGEST_RISE = 25, 3, 22
"""The window's samples, those of them that follow the steepest step, and those that a front may take."""
POINTS, STALE_POINTS = 16, 12
"""Points on the wave in a cycle, and how many may pass without a zero crossing."""
AVERAGED, NEAR_LAG, FAR_LAG = 16, 32, 72
FILLING = FAR_LAG + AVERAGED - 1
FIRST_HOLD_SHIFT = 3

GAIN_FRACTION, MODAL_BITS, WAVE_BITS = 14, 20, 18
FRACTION, WEIGHT_BITS, OFFSET_BITS, PLANE_BITS = 11, 13, 15, 18
LEAST_SHARE_SHIFT = 5
"""A true wave has a 32nd of itself in the voltage, and as much in the current."""


class Kind(IntEnum):
    """What a disturbance turned out to be."""

    NONE = 0
    INTERNAL = 1
    EXTERNAL = 2
    REVERSE = 3
    WEAK = 4
    DOUBTFUL = 5
    UNSYNCHRONISED = 6


@dataclass(frozen=True)
class Planes:
    """A row for each point on the wave, with FRACTION bits of fraction."""

    weights: Ints
    """Two components of WINDOW weights."""
    centres: Ints
    """The mean front's two projections."""
    borders: Ints
    """a, b and c. A front at (x, y) is internal if a·x + b·y + c < 0."""


@dataclass(frozen=True)
class WaveWords:
    gains: tuple[int, ...]
    """On the voltage's two aerial modes, and then on the current's."""
    threshold: int
    hysteresis: int
    point_samples: int
    hold: int
    trips: bool
    planes: Planes
