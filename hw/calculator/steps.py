"""What the calculator does on one clock, and how many clocks each kind of result takes."""

import enum
from dataclasses import dataclass

from ...model.calculation import FRACTION_BITS
from ...model.formats import WIDE_BITS
from ..mac import WIDE_LATENCY

MOST_TERMS = 7
MOST_SHIFT = 31
LINE_BITS = 6
"""A delay line holds up to 64 samples."""

TOTAL_LAG = 3 + WIDE_LATENCY + 2
"""From a sum's last step to its whole total: three clocks to fetch, the multipliers, and two to join their halves."""
RESULT_LAG = TOTAL_LAG + 3
WRITE_CLOCKS = RESULT_LAG + 1
"""Until a step may read that result."""
ROOT_BITS, QUOTIENT_BITS = WIDE_BITS - 1, FRACTION_BITS + 3
ROOT_CLOCKS, QUOTIENT_CLOCKS = TOTAL_LAG + ROOT_BITS + 1, RESULT_LAG + QUOTIENT_BITS


class Left(enum.IntEnum):
    """Where a product's first operand comes from."""

    ONE = 0
    SCRATCH = 1
    PREVIOUS = 2
    """Zero at the first sample."""
    CYCLE_AGO = 3
    """Zero during the first cycle."""
    INPUT = 4
    ROOT = 5
    QUOTIENT = 6
    SATURATED = 7
    """1 if anything has saturated since this was last read."""


class Right(enum.IntEnum):
    CONSTANT = 0
    SCRATCH = 1
    SETTING = 2


class Target(enum.IntEnum):
    NONE = 0
    """The sum goes on."""
    SCRATCH = 1
    SIGN = 2
    """1 goes to the scratch memory if the total is not negative, and otherwise 0."""
    PREVIOUS = 3
    CYCLE_AGO = 4
    OUTPUT = 5
    ROOT = 6
    DIVISOR = 7
    DIVIDEND = 8


@dataclass(frozen=True)
class Step:
    left: int = Left.ONE
    left_at: int = 0
    right: int = Right.CONSTANT
    right_at: int = 0
    negate: bool = False
    shift: int = 0
    target: int = Target.NONE
    target_at: int = 0
    pause: int = 0
    """Idle clocks after this step."""
    ends: bool = False


@dataclass(frozen=True)
class Code:
    steps: list[Step]
    constants: list[int]
    scratch_words: int
    past_words: int
    inputs: list[str]
    outputs: list[str]

    @property
    def clocks(self) -> int:
        """For a sample, if no stream keeps it waiting."""
        return sum(1 + step.pause for step in self.steps)
