"""The high-impedance fault detector, as a part of a calculator's program."""

from types import SimpleNamespace

from ...model.calculation import FRACTION_BITS
from ...model.formats import LARGEST
from ...model.neural.high_impedance import (
    FEATURES,
    FLOOR,
    FOLLOWER_FRACTION,
    LANES,
    LARGEST_CURRENT,
    LARGEST_PULL,
    LARGEST_UNREST,
    LIVE_VOLTAGE,
    SINE_120,
)
from ...model.neural.high_impedance_words import GAIN_FRACTION, RATE_FRACTION
from ...model.neural.weights import UNIT_GAIN
from ..ancillary.signals import Signals
from ..program import Operand, Phasor, Program, Word
from ..register_map import HIGH_IMPEDANCE

__all__ = ["FEATURES", "LANES", "PORT", "detect_high_impedance"]

PORT = "high_impedance"


def detect_high_impedance(p: Program, signals: Signals) -> tuple[Word, Word, Word]:
    """The score, the alarm and the trip."""
    words = p.settings(HIGH_IMPEDANCE)
    features, is_changed = _describe(p, signals, words)
    for name in FEATURES:
        p.give(PORT, features[name])
    p.give(PORT, UNIT_GAIN)
    score = p.sum(p.take(PORT) * is_changed)

    before = p.state()
    lead = p.clip(p.sum(before.value + 2 * p.holds(score - words.threshold) - 1), 0, words.delay)
    p.keep(before, lead)
    # With no settings the delay is zero, and that must raise nothing.
    is_gone = p.holds(-lead)
    alarm = p.latch(p.holds(lead - words.delay - is_gone), is_gone)
    return score, alarm, p.sum(alarm * words.trips)


def _describe(p: Program, signals: Signals, words: SimpleNamespace) -> tuple[dict[str, Operand], Word]:
    def residual(phasors: list[Phasor]) -> Phasor:
        parts = (p.sum(p.added(part) * words.current_gain, GAIN_FRACTION) for part in zip(*phasors[-3:], strict=True))
        return Phasor(*(p.clip(part, -LARGEST_CURRENT, LARGEST_CURRENT) for part in parts))

    def change_of(phasor: Phasor) -> Phasor:
        standing = (_followed(p, part, words.standing_rate, is_settled, LARGEST_PULL) for part in phasor)
        return Phasor(*(p.sum(part - held) for part, held in zip(phasor, standing, strict=True)))

    def relative(value: Word, doublings: int) -> Word:
        return p.sum(value * smallness, 21 - doublings)

    def smoothed(value: Word) -> Word:
        return _followed(p, p.smaller(value, LARGEST_UNREST), words.smoothing_rate, is_settled)

    def stepped(value: Word) -> Word:
        return p.sum(value - p.cycle_ago(value))

    parts = (p.sum(2 * va - vb - vc) for va, vb, vc in zip(*signals.fundamental[:3], strict=True))
    voltage = Phasor(*(p.sum(part * words.voltage_gain, GAIN_FRACTION) for part in parts))
    volts = p.magnitude(voltage)
    turn = Phasor(*(p.fraction(part, volts) for part in voltage))
    is_settled = p.on_delay(signals.measuring, words.settle)
    change = change_of(_turned(p, residual(signals.fundamental), turn, -1))
    third = change_of(_turned(p, residual(signals.third), _turned(p, _turned(p, turn, turn), turn), -1))

    size = p.magnitude(change)
    smallness = p.quotient(FLOOR, size + FLOOR)
    along, across = _turned(p, change, _nearest_axis(p, change), -1)
    second, fifth = (relative(p.magnitude(residual(each)), 3) for each in (signals.second, signals.fifth))
    growth = stepped(along)
    unbounded = {"third_re": third.re, "third_im": third.im, "growth": growth}
    features: dict[str, Operand] = {
        "size": p.smaller(p.root(size * 2**10), LARGEST),
        "smallness": p.sum(smallness, 10),
        "along": relative(along, 1),
        "across": relative(across, 1),
        **{name: p.clip(relative(value, 3), -LARGEST, LARGEST) for name, value in unbounded.items()},
        "second": p.smaller(second, LARGEST),
        "fifth": p.smaller(fifth, LARGEST),
        "unrest_along": smoothed(relative(p.size(stepped(growth)), 4)),
        "unrest_across": smoothed(relative(p.size(stepped(stepped(across))), 4)),
        "asymmetry": smoothed(second),
    }
    return features, p.all(p.off_delay(p.holds(size - words.pickup), words.hold), p.holds(volts - LIVE_VOLTAGE))


def _turned(p: Program, phasor: Phasor, turn: Phasor, way: int = 1) -> Phasor:
    """By the angle of a unit phasor, forwards or back."""
    return Phasor(
        p.sum(phasor.re * turn.re - way * phasor.im * turn.im, FRACTION_BITS),
        p.sum(phasor.im * turn.re + way * phasor.re * turn.im, FRACTION_BITS),
    )


def _nearest_axis(p: Program, change: Phasor) -> Phasor:
    """At 0° or ±120°."""
    half = 1 << FRACTION_BITS - 1
    sine = p.sum(2 * SINE_120 * p.holds(change.im) - SINE_120)
    is_first = p.holds(3 * half * change.re - change.im * sine)
    return Phasor(p.sum(3 * half * is_first - half), p.sum(sine - is_first * sine))


def _followed(p: Program, value: Word, rate: Word, is_free: Word, pull: int | None = None) -> Word:
    """A first-order lag, which is the value itself until `is_free`. A gap counts as no more than `pull`."""
    state, fine = p.state(), p.sum(value * (1 << FOLLOWER_FRACTION))
    gap = p.sum(fine - state.value)
    if pull:
        gap = p.clip(gap, -pull << FOLLOWER_FRACTION, pull << FOLLOWER_FRACTION)
    now = p.choose(is_free, state.value + p.sum(gap * rate, RATE_FRACTION), fine)
    p.keep(state, now)
    return p.sum(now, FOLLOWER_FRACTION)
