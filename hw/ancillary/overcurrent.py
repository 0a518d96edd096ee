"""An overcurrent stage, on the calculator."""

from types import SimpleNamespace
from typing import NamedTuple

from ...model.ancillary import words as named
from ...model.ancillary.curves import MOST_MULTIPLE
from ...model.calculation import FRACTION_BITS
from ..program import Program, Word


class Current(NamedTuple):
    fundamental: Word
    lesser: Word
    rms: Word
    forward: Word
    reverse: Word


def overcurrent_stage(
    p: Program, currents: list[Current], may_run: Word, lost: Word, words: SimpleNamespace, confirm: Word
) -> tuple[Word, Word]:
    """`currents` are the three phases' and the residual."""
    by_fundamental, either_way = p.no(words.by_rms, words.by_lesser), p.no(words.forward, words.reverse)
    *phases, ground = (
        p.sum(
            p.sum(each.fundamental * by_fundamental + each.lesser * words.by_lesser + each.rms * words.by_rms)
            * p.sum(either_way + each.forward * words.forward + each.reverse * words.reverse)
        )
        for each in currents
    )
    runs = p.all(may_run, p.holds(lost - words.backup), p.holds(words.pickup - 1))
    size = p.sum(runs * p.choose(words.ground, ground, p.larger(*phases)))
    pickup = p.latch(p.on_delay(p.holds(size - words.pickup - 1), confirm), p.holds(19 * words.pickup - 20 * size))

    # The travel does not fit a word, so it is kept in two. It stops at its end.
    high, low, speed = p.state(), p.state(), _speed(p, size, words)
    ahead = p.sum(low.value + speed)
    carry = p.sum(ahead, named.TRAVEL_SHIFT)
    travelled = p.smaller(high.value + carry, words.travel)
    p.keep(low, pickup * p.sum(ahead - carry * (1 << named.TRAVEL_SHIFT)))
    p.keep(high, pickup * travelled)
    arrives = p.holds(travelled + p.sum(speed * words.lead, named.TRAVEL_SHIFT) - words.travel)
    return pickup, p.latch(p.on_delay(pickup, words.delay) * arrives, 1 - pickup)


def _speed(p: Program, size: Word, words: SimpleNamespace) -> Word:
    most = p.larger(words.pickup * MOST_MULTIPLE, 1)
    multiple = p.larger(p.quotient(p.smaller(size, most), most), 1 << named.MULTIPLE_FRACTION)
    roots = [p.root(multiple * (1 << 2 * named.ROOT_FRACTION - named.MULTIPLE_FRACTION))]
    for _ in range(2):
        roots.insert(0, p.root(roots[0] * (1 << named.ROOT_FRACTION)))
    powers = [*roots, multiple, p.sum(multiple * multiple, 2 * named.MULTIPLE_FRACTION - named.SQUARE_FRACTION)]
    excesses = [p.sum(power - (1 << bits)) for power, bits in zip(powers, named.POWER_FRACTIONS, strict=True)]
    gains = (words.eighth_root, words.fourth_root, words.square_root, words.linear, words.square)
    total = p.added(excess * gain for excess, gain in zip(excesses, gains, strict=True))
    speed, one = p.larger(p.sum(total, named.FACTOR_FRACTION), 0), 1 << named.BEND_FRACTION
    return p.sum(speed * p.quotient(one, p.sum(speed * words.bend, named.BEND_SHIFT) + one), FRACTION_BITS)
