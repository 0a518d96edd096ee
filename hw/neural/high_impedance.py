"""The high-impedance fault detector, as a part of a calculator's program."""

from types import SimpleNamespace

from ...model.calculation import FRACTION_BITS
from ...model.formats import LARGEST
from ...model.neural import high_impedance
from ...model.neural import high_impedance_features as model
from ...model.neural.high_impedance_words import GAIN_FRACTION, RATE_FRACTION
from ...model.neural.weights import UNIT_GAIN
from ..ancillary.signals import Signals
from ..program import Phasor, Program, Word, dot
from ..register_map import HIGH_IMPEDANCE

FEATURES, LANES = len(model.FEATURES), high_impedance.LANES
_PORT = "high_impedance"


def detect_high_impedance(p: Program, signals: Signals) -> tuple[Word, Word, Word]:
    """The score, the alarm and the trip."""
    words = p.settings(HIGH_IMPEDANCE)
    features, is_changed = _describe(p, signals, words)
    for name in model.FEATURES:
        p.give(_PORT, features[name])
    p.give(_PORT, UNIT_GAIN)
    score = p.sum(p.take(_PORT) * is_changed)

    before = p.state()
    lead = p.clip(p.sum(before.value + 2 * p.holds(score - words.threshold) - 1), 0, words.delay)
    p.keep(before, lead)
    # With no settings the delay is zero, and that must raise nothing.
    is_gone = p.holds(-lead)
    alarm = p.latch(p.holds(lead - words.delay - is_gone), is_gone)
    return score, alarm, p.sum(alarm * words.trips)


def _describe(p: Program, signals: Signals, words: SimpleNamespace) -> tuple[dict[str, Word], Word]:
    def residual(phasors: list[Phasor]) -> Phasor:
        parts = (p.sum(p.added(part) * words.current_gain, GAIN_FRACTION) for part in zip(*phasors[-3:], strict=True))
        return Phasor(*(p.clip(part, -model.LARGEST_CURRENT, model.LARGEST_CURRENT) for part in parts))

    def change_of(phasor: Phasor) -> Phasor:
        standing = (_followed(p, part, words.standing_rate, is_settled, model.LARGEST_PULL) for part in phasor)
        return Phasor(*(p.sum(part - held) for part, held in zip(phasor, standing, strict=True)))

    def relative(value: Word, doublings: int = 3) -> Word:
        return p.clip(p.sum(value * smallness, model.RELATIVE_SHIFT - doublings), -LARGEST, LARGEST)

    def lagged(value: Word | int) -> Word:
        return _followed(p, p.sum(is_lasting * value), words.smoothing_rate, is_settled)

    def smoothed(value: Word) -> Word:
        return p.sum(p.fraction(lagged(p.clip(value, -model.LARGEST_UNREST, model.LARGEST_UNREST)), age), 11)

    def stepped(phasor: Phasor) -> Phasor:
        return Phasor(*(p.sum(part - p.cycle_ago(part)) for part in phasor))

    parts = (p.sum(2 * va - vb - vc) for va, vb, vc in zip(*signals.fundamental[:3], strict=True))
    voltage = Phasor(*(p.sum(part * words.voltage_gain, GAIN_FRACTION) for part in parts))
    volts = p.magnitude(voltage)
    turn = Phasor(*(p.fraction(part, volts) for part in voltage))
    is_settled = p.on_delay(signals.measuring, words.settle)
    change = change_of(_turned(p, residual(signals.fundamental), turn, -1))
    third = change_of(_turned(p, residual(signals.third), _cubed(p, turn), -1))
    size = p.magnitude(change)
    is_changed = p.off_delay(p.holds(size - words.pickup), words.hold)
    is_lasting = p.on_delay(is_changed, words.hold)
    age = lagged(model.LARGEST_UNREST)

    smallness = p.quotient(model.FLOOR, size + model.FLOOR)
    way = Phasor(*(p.fraction(part, size) for part in change))
    phase, own_turn, step = _cubed(p, way), _turned(p, turn, way), stepped(change)
    third = Phasor(*map(relative, _turned(p, third, phase, -1)))
    second = Phasor(*map(relative, _turned(p, _turned(p, residual(signals.second), own_turn, -1), own_turn, -1)))
    along, across = (smoothed(p.size(relative(part, 4))) for part in _turned(p, stepped(step), way, -1))
    load = p.root(p.added(dot(current, current) for current in signals.fundamental[3:]))
    features = {
        "size": p.smaller(p.root(size * 2**10), LARGEST),
        "smallness": p.sum(smallness, 10),
        "load": p.smaller(p.sum(load * words.current_gain, GAIN_FRACTION + 5), LARGEST),
        "phase_re": p.sum(phase.re, 12),
        "phase_im": p.sum(phase.im, 12),
        "third_re": third.re,
        "third_im": third.im,
        "third": p.smaller(p.magnitude(third), LARGEST),
        "growth": relative(p.sum(dot(step, way), FRACTION_BITS)),
        "age": age,
        "unrest_along": along,
        "unrest_across": across,
        "lengthwise": p.sum(p.fraction(along - across, along + across), 10),
        "roughness": smoothed(p.magnitude(second)),
        "asymmetry": p.magnitude(Phasor(*map(smoothed, second))),
    }
    return features, p.all(is_changed, p.holds(volts - model.LIVE_VOLTAGE))


def _turned(p: Program, phasor: Phasor, turn: Phasor, way: int = 1) -> Phasor:
    """By the angle of a unit phasor, forwards or back."""
    return Phasor(
        p.sum(phasor.re * turn.re - way * phasor.im * turn.im, FRACTION_BITS),
        p.sum(phasor.im * turn.re + way * phasor.re * turn.im, FRACTION_BITS),
    )


def _cubed(p: Program, turn: Phasor) -> Phasor:
    return _turned(p, _turned(p, turn, turn), turn)


def _followed(p: Program, value: Word, rate: Word, is_free: Word, pull: int | None = None) -> Word:
    """A first-order lag, which is the value itself until `is_free`. A gap counts as no more than `pull`."""
    state, fine = p.state(), p.sum(value * (1 << model.FOLLOWER_FRACTION))
    gap = p.sum(fine - state.value)
    if pull:
        gap = p.clip(gap, -pull << model.FOLLOWER_FRACTION, pull << model.FOLLOWER_FRACTION)
    now = p.choose(is_free, state.value + p.sum(gap * rate, RATE_FRACTION), fine)
    p.keep(state, now)
    return p.sum(now, model.FOLLOWER_FRACTION)
