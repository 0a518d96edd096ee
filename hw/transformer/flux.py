"""The slope of flux against differential current. model/transformer/flux.py has the method."""

from dataclasses import dataclass
from types import SimpleNamespace

from ...model.calculation import FRACTION_BITS
from ...model.transformer.words import LONGEST_SPAN, SHARE_BITS, UNIT_BITS, WHOLE
from ..program import Program, Word
from .signals import Signals, length, peak


@dataclass(frozen=True)
class Shape:
    size: Word
    forward: Word
    earlier: Word
    speed: Word
    rise: Word
    bend: Word
    swing: Word


@dataclass(frozen=True)
class Count:
    has_lasted: Word
    gap: Word
    count: Word
    is_fresh: Word


def shape_of(p: Program, signals: Signals, words: SimpleNamespace) -> Shape:
    is_span = [p.all(p.holds(words.span - span), p.holds(span - words.span)) for span in range(1, LONGEST_SPAN + 1)]

    def derivative(value: Word) -> Word:
        past = [value]
        for _ in is_span:
            past.append(p.previous(past[-1]))
        change = p.sum(value - p.added(flag * word for flag, word in zip(is_span, past[1:], strict=True)))
        return p.sum(change * words.per_radian, SHARE_BITS)

    def along(values: list[Word]) -> Word:
        return p.sum(p.added(value * part for value, part in zip(values, direction, strict=True)), FRACTION_BITS)

    offsets = [p.cycle_sum(word) for word in signals.difference]
    whole = length(p, offsets)
    direction = [p.fraction(offset, whole) for offset in offsets]
    first = [derivative(word) for word in signals.difference]
    second = [derivative(word) for word in first]
    return Shape(
        size=length(p, signals.difference),
        forward=along(signals.difference),
        earlier=along([p.sum(now - added) for now, added in zip(signals.difference, signals.added, strict=True)]),
        speed=length(p, first),
        rise=along(first),
        bend=along(second),
        swing=length(p, first + second),
    )


def count_low_slopes(p: Program, signals: Signals, shape: Shape, words: SimpleNamespace) -> Count:
    mismatch = p.sum(signals.through * words.mismatch, SHARE_BITS)
    stirs = p.holds(signals.peak_difference - words.stirring - mismatch)
    is_active = p.off_delay(p.all(stirs, signals.measuring), words.cycle)
    last_noise = p.state()
    unrepeated = p.cycle_ago(p.cycle_sum(signals.peak_added * signals.measuring))
    noise = p.choose(is_active, last_noise.value, unrepeated)
    p.keep(last_noise, noise)
    plain_gap, due_gap, later_gap = _gaps(p, signals, shape, mismatch, p.smaller(noise, unrepeated), words)

    is_large = p.holds(signals.largest - words.pickup)
    last_count, was_stale = p.state(), p.state()
    gap = p.choose(was_stale.value, later_gap, p.choose(p.holds(last_count.value - words.gap_due), due_gap, plain_gap))
    down, up = p.larger(last_count.value - words.count_down, 0), p.smaller(last_count.value + 1, words.count_most)
    count = p.sum(is_active * p.choose(gap, down, up))
    is_stale = p.any(
        p.all(is_large, signals.measuring, 1 - p.previous(signals.measuring)),
        is_large * gap,
        p.holds(count - words.count_most),
        was_stale.value * is_active,
    )
    p.keep(last_count, count)
    p.keep(was_stale, is_stale)
    return Count(p.on_delay(is_active, words.count_needed), p.all(is_active, gap), count, p.no(is_stale))


def _gaps(
    p: Program, signals: Signals, shape: Shape, mismatch: Word, noise: Word, words: SimpleNamespace
) -> tuple[Word, Word, Word]:
    voltage = p.larger(signals.voltage_size, words.least_voltage)
    steepest = p.sum(p.sum(signals.largest * words.flat_share, SHARE_BITS) * voltage, UNIT_BITS)
    flat = p.sum(steepest + mismatch + p.larger(p.sum(noise * words.noise_flat, SHARE_BITS), words.flat))
    is_tail = p.all(
        1 - p.holds(shape.forward),
        p.holds(flat + shape.size - shape.speed),
        p.holds(shape.rise + flat),
        p.holds(4 * flat - shape.bend),
    )
    is_faint = p.holds(words.least_swing + p.sum(noise * words.noise_swing, SHARE_BITS) - shape.swing)
    is_small = p.holds(signals.largest * words.gap_share - (shape.size - flat) * WHOLE)
    is_slow = p.holds(flat - shape.speed)
    is_empty, is_level = p.any(is_faint, is_slow * p.holds(flat - 2 * shape.size)), p.any(is_faint, is_tail, is_slow)
    is_nil = p.on_delay(p.holds(2 * (flat - mismatch) - 3 * shape.size), words.span)
    plain, due = (p.on_delay(flag * is_small, words.confirm) for flag in (is_empty, is_level))
    later = p.holds(signals.largest * words.later_share - (shape.swing - words.flat) * WHOLE)
    return plain, p.any(due, is_nil), p.any(later, is_nil)


def slope_is_negative(p: Program, signals: Signals, words: SimpleNamespace) -> Word:
    was_sound = p.all(
        signals.measuring,
        p.holds(p.smaller(*signals.volts) - words.healthy_voltage),
        p.holds(signals.through - words.least_load),
        1 - p.holds(signals.largest - words.pickup),
        1 - p.holds(p.cycle_ago(signals.peak_difference) - words.pickup),
    )
    is_armed = p.off_delay(p.on_delay(was_sound, words.cycle), words.half_cycle)
    fluxes = [p.cycle_sum(voltage) for voltage in signals.voltage]
    products = [
        added * p.sum(flux + p.sum(added * words.stiffest_source, SHARE_BITS))
        for added, flux in zip(signals.added, fluxes, strict=True)
    ]
    is_negative = p.all(1 - p.holds(p.added(products)), p.holds(signals.peak_added - words.sudden))
    is_explained = p.holds(p.larger(signals.peak_added, words.sudden) * words.weakest_source - peak(p, fluxes) * WHOLE)
    is_no_higher = p.holds(p.cycle_ago(signals.voltage_size) * words.risen - signals.voltage_size * WHOLE)
    is_doubted = p.off_delay(1 - p.all(is_explained, is_no_higher), words.cycle)
    return p.off_delay(p.all(is_armed, 1 - is_doubted, p.on_delay(is_negative, words.span)), words.cycle)
