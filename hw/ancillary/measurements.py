"""True RMS, angles and sequence quantities, on the calculator."""

from ...model.ancillary.words import ARCTANGENT, FACTOR_FRACTION, MEAN_FRACTION, TURN, TURN_BITS
from ...model.calculation import FRACTION_BITS, PHASOR_FRACTION
from ..program import Operand, Phasor, Program, Total, Word

_LOW_BITS = 12


def true_rms(p: Program, sample: Word, mean: Word) -> Word:
    """A cycle's sum of squares does not fit a word, so it is kept in two."""
    oldest, high, low = p.cycle_ago(sample), p.state(), p.state()
    high_step = p.sum(p.sum(sample * sample, _LOW_BITS) - p.sum(oldest * oldest, _LOW_BITS))
    high_now = p.sum(high.value + high_step)
    low_now = p.sum(low.value + sample * sample - oldest * oldest - high_step * (1 << _LOW_BITS))
    p.keep(high, high_now)
    p.keep(low, low_now)
    root = p.root(high_now * p.sum(mean * (1 << _LOW_BITS)) + low_now * mean)
    return p.sum(root, MEAN_FRACTION // 2 - PHASOR_FRACTION)


def angle_of(p: Program, phasor: Phasor) -> Word:
    across, up = p.size(phasor.re), p.size(phasor.im)
    is_flat = p.holds(across - up)
    tangent = p.quotient(p.choose(is_flat, up, across), p.larger(p.choose(is_flat, across, up), 1))
    square = p.sum(tangent * tangent, FRACTION_BITS)
    series: Operand = ARCTANGENT[-1]
    for coefficient in reversed(ARCTANGENT[:-1]):
        series = p.sum(square * series, FRACTION_BITS) + coefficient
    angle = p.sum(tangent * series, FRACTION_BITS + 6)
    for keeps, mirror in ((is_flat, TURN // 4), (p.holds(phasor.re), TURN // 2), (p.holds(phasor.im), 0)):
        angle = p.choose(keeps, angle, mirror - angle)
    return angle


def wrapped(p: Program, angle: Total) -> Total:
    return angle - p.sum(angle + TURN // 2, TURN_BITS) * TURN


def sequence(p: Program, phases: list[Phasor], sine: Total) -> Phasor:
    (a, b, c), sixth = phases, round(2**FACTOR_FRACTION / 6)
    return Phasor(
        p.sum((2 * a.re - b.re - c.re) * sixth - (b.im - c.im) * sine, FACTOR_FRACTION),
        p.sum((2 * a.im - b.im - c.im) * sixth + (b.re - c.re) * sine, FACTOR_FRACTION),
    )
