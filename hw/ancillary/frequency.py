"""The frequency and its stages, on the calculator."""

from types import SimpleNamespace
from typing import NamedTuple

from ...model.ancillary import words as named
from ..program import Phasor, Program, Word, dot
from .measurements import angle_of, wrapped


class Tracked(NamedTuple):
    frequency: Word
    rate: Word
    is_valid: Word
    has_rate: Word


def track(p: Program, v1: Phasor, measuring: Word, words: SimpleNamespace) -> Tracked:
    angle = angle_of(p, v1)
    slip = p.sum(wrapped(p, angle - p.cycle_ago(angle)))
    jump, first_sum = p.sum(slip - p.cycle_ago(slip)), p.state()
    p.keep(first_sum, summed := p.sum(first_sum.value + jump))
    offset = earlier = p.sum(p.cycle_sum(summed) * words.hertz, named.HERTZ_FRACTION)
    for _ in range(named.RATE_CYCLES):
        earlier = p.cycle_ago(earlier)
    rate = p.sum((offset - earlier) * words.rate, named.RATE_FRACTION)
    is_sound = p.all(
        measuring,
        p.holds(dot(v1, v1) - words.least_voltage * words.least_voltage),
        p.holds(named.MOST_SLIP - p.size(slip)),
        p.holds(named.MOST_JUMP - p.size(jump)),
    )
    is_valid = p.on_delay(is_sound, words.span)
    has_rate = p.on_delay(is_valid, words.span)
    return Tracked(p.sum(is_valid * (offset + words.rated_frequency)), p.sum(has_rate * rate), is_valid, has_rate)


def frequency_stage(p: Program, tracked: Tracked, words: SimpleNamespace, is_on: Word) -> tuple[Word, Word]:
    beyond = p.sum(tracked.frequency * words.sign - words.limit - 1)
    quicker = p.sum(tracked.rate * words.rate_sign - words.rate_limit - 1)
    known = p.all(is_on, p.choose(p.sum(words.rate_sign * words.rate_sign), tracked.has_rate, tracked.is_valid))
    stays = p.all(known, p.holds(beyond + named.HERTZ_BAND), p.holds(quicker + named.RATE_BAND))
    pickup = p.latch(p.all(known, p.holds(beyond), p.holds(quicker)), 1 - stays)
    return pickup, p.on_delay(pickup, words.delay)
