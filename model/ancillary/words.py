"""What the ancillary elements are set with. Times are in samples, and levels in peak counts with 6 bits of fraction.

The fields' order is that of the registers. A stage whose words are all zero is off.
"""

from dataclasses import dataclass

OVERCURRENT_STAGES, FREQUENCY_STAGES = 6, 4
FACTOR_FRACTION = 16
TURN_BITS = 18
TURN = 1 << TURN_BITS
"""Of an angle."""
ARCTANGENT = tuple(
    round(each * TURN * 64 / 6.283185307) for each in (0.999866, -0.3302995, 0.180141, -0.085133, 0.0208351)
)
"""Its odd powers from 0 to 1, in 64ths of an angle's step. The error is about 0.00001 radian."""
MEAN_FRACTION, HERTZ_FRACTION, RATE_FRACTION = 20, 20, 8
RATE_CYCLES = 4
"""The frequency's rate of change is taken over this many."""
MOST_SLIP, MOST_JUMP = TURN // 5, TURN // 120
"""How far the voltage may turn from the rated in a cycle, and how far that may change from the cycle before."""
HERTZ_BAND, RATE_BAND = 20_000, 50_000
"""A frequency stage drops out this far inside its limit, in µHz and µHz/s."""

MULTIPLE_FRACTION, ROOT_FRACTION, SQUARE_FRACTION = 18, 23, 17
POWER_FRACTIONS = (ROOT_FRACTION,) * 3 + (MULTIPLE_FRACTION, SQUARE_FRACTION)
BEND_FRACTION, BEND_SHIFT, TRAVEL_SHIFT = 20, 28, 17


@dataclass(frozen=True)
class MeasurementWords:
    settle: float = 0
    sine: float = 0
    """√3/6, or its negative for ACB."""
    mean: float = 0
    """1 over the samples in a cycle."""
    least_voltage: float = 0
    span: float = 0
    """Four cycles."""
    rated_frequency: float = 0
    """In µHz."""
    hertz: float = 0
    rate: float = 0


@dataclass(frozen=True)
class FrequencyStageWords:
    """It picks up when both sign · reading > limit."""

    sign: float = 0
    limit: float = 0
    rate_sign: float = 0
    rate_limit: float = 0
    delay: float = 0


@dataclass(frozen=True)
class DirectionWords:
    a_re: float = 0
    """These turn the positive-sequence voltage to where each phase's forward current lies."""
    a_im: float = 0
    b_re: float = 0
    b_im: float = 0
    c_re: float = 0
    c_im: float = 0
    half_line: float = 0
    least_current: float = 0
    least_voltage: float = 0
    healthy_voltage: float = 0
    memory: float = 0
    steady: float = 0
    confirm: float = 0


@dataclass(frozen=True)
class OvercurrentStageWords:
    pickup: float = 0
    ground: float = 0
    by_rms: float = 0
    by_lesser: float = 0
    """It takes the lesser of the Fourier phasor and the one with a mimic."""
    forward: float = 0
    reverse: float = 0
    backup: float = 0
    delay: float = 0
    eighth_root: float = 0
    """These five weigh M^p − 1, and their sum is the speed."""
    fourth_root: float = 0
    square_root: float = 0
    linear: float = 0
    square: float = 0
    bend: float = 0
    """A speed s counts as s / (1 + bend · s), which adds a constant to the time."""
    travel: float = 0
    """The sum of speeds that trips."""
    lead: float = 0
    """It trips this much before that, to make up for the time that the filter took."""
