"""Which way each overcurrent flows, on the calculator."""

from types import SimpleNamespace

from ...model.ancillary.words import FACTOR_FRACTION
from ..program import Phasor, Program, Word, dot
from .measurements import sequence

_ONE = 1 << FACTOR_FRACTION


def directions(
    p: Program,
    voltages: list[Phasor],
    v1: Phasor,
    currents: list[Phasor],
    has_voltage: Word,
    words: SimpleNamespace,
    sine: Word,
) -> list[list[Word]]:
    """Forward and reverse, each for the three phases and then the ground."""

    def reaches(phasor: Phasor, level: Word) -> Word:
        return p.holds(dot(phasor, phasor) - level * level)

    v2, i1, i2 = sequence(p, voltages, -sine), sequence(p, currents, sine), sequence(p, currents, -sine)
    share = Phasor(p.sum(i1.re, 4), p.sum(i1.im, 4))
    is_unbalanced = p.all(
        reaches(i2, words.least_current),
        p.holds(dot(i2, i2) - dot(share, share)),
        p.any(reaches(v1, words.healthy_voltage), reaches(v2, words.least_voltage)),
    )
    middle_re = p.sum(v2.re * _ONE + i2.im * words.half_line, FACTOR_FRACTION)
    middle_im = p.sum(v2.im * _ONE - i2.re * words.half_line, FACTOR_FRACTION)
    behind = p.sum(is_unbalanced * p.holds(middle_im * i2.re - middle_re * i2.im))
    in_front = p.sum(is_unbalanced - behind)

    is_live = p.all(has_voltage, reaches(v1, words.least_voltage))
    memory, is_polarised = Phasor(*(_remembered(p, part, is_live) for part in v1)), p.off_delay(is_live, words.memory)
    forward, reverse = [], []
    for phase, current in zip("abc", currents, strict=True):
        re, im = getattr(words, f"{phase}_re"), getattr(words, f"{phase}_im")
        parts = (memory.re * re - memory.im * im, memory.im * re + memory.re * im)
        torque = dot(Phasor(*(p.sum(part, FACTOR_FRACTION) for part in parts)), current)
        flows = reaches(current, words.least_current)
        forgets = p.any(is_polarised, 1 - flows)
        for found, signed, veto in ((forward, torque, behind), (reverse, -torque, in_front)):
            found.append(p.all(p.latch(p.all(is_polarised, flows, p.holds(signed - 1)), forgets), 1 - veto))
    return [
        [p.on_delay(flag * has_voltage, words.steady) for flag in flags]
        for flags in ([*forward, in_front], [*reverse, behind])
    ]


def _remembered(p: Program, part: Word, is_live: Word) -> Word:
    line = p.state(lasts_a_cycle=True)
    p.keep(line, now := p.choose(is_live, part, line.value))
    return now
