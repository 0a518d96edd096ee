"""Brings both windings to one base and one angle, and measures them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from types import SimpleNamespace

from ...model.calculation import PHASOR_FRACTION
from ...model.harmonics import FIFTH, FUNDAMENTAL, SECOND
from ...model.transformer.words import LARGEST_SIGNAL, MATCHING_BITS, SHARE_BITS
from ..program import Phasor, Program, Word


@dataclass(frozen=True)
class Signals:
    """As in model/transformer/signals.py."""

    measuring: Word
    currents: list[Word]
    voltage: list[Word]
    difference: list[Word]
    peak_difference: Word
    added: list[Word]
    peak_added: Word
    voltage_size: Word
    differential: list[Word]
    restraint: list[Word]
    largest: Word
    through: Word
    zero_sequence: Word
    volts: list[Word]
    second: Word
    fifth: Word


def length(p: Program, parts: Sequence[Word]) -> Word:
    return p.root(p.added(part * part for part in parts))


def peak(p: Program, values: Sequence[Word]) -> Word:
    return p.larger(p.larger(*values), -p.smaller(*values))


def measure(p: Program, words: SimpleNamespace) -> Signals:
    def held(value: Word) -> Word:
        return p.clip(value, -LARGEST_SIGNAL, LARGEST_SIGNAL)

    scaled, matched = {}, {}
    for start, name in zip((0, 3, 6), ("voltage", "hv", "lv"), strict=True):
        gain, own, following, last = (getattr(words, f"{name}_{part}") for part in ("gain", "own", "next", "last"))
        a, b, c = scaled[name] = [p.sum(sample * gain, SHARE_BITS) for sample in p.samples[start : start + 3]]
        matched[name] = [
            held(p.sum(x * own + y * following + z * last, MATCHING_BITS))
            for x, y, z in ((a, b, c), (b, c, a), (c, a, b))
        ]
    third = round(2**MATCHING_BITS / 3)
    zero = [held(p.sum(p.sum(p.added(scaled[side])) * third, MATCHING_BITS)) for side in ("hv", "lv")]
    difference = [held(p.sum(high + low)) for high, low in zip(matched["hv"], matched["lv"], strict=True)]
    added = [p.sum(word - p.cycle_ago(word)) for word in difference]

    groups = [*((group, FUNDAMENTAL) for group in (*matched.values(), zero)), (difference, SECOND), (difference, FIFTH)]
    columns = [(p.sum(word, PHASOR_FRACTION), bank) for group, bank in groups for word in group]
    phasors = iter(p.filtered([word for word, _ in columns], [bank for _, bank in columns]))
    volts, hv, lv, zeros, second, fifth = (list(islice(phasors, len(group))) for group, _ in groups)
    differential = [
        p.magnitude(Phasor(p.sum(high.re + low.re), p.sum(high.im + low.im))) for high, low in zip(hv, lv, strict=True)
    ]
    sizes = [(p.magnitude(high), p.magnitude(low)) for high, low in zip(hv, lv, strict=True)]
    total = length(p, differential)

    def share(harmonic: list[Phasor]) -> Word:
        return p.fraction(length(p, [part for phasor in harmonic for part in phasor]), total)

    return Signals(
        measuring=p.on_delay(1, words.settle),
        currents=scaled["hv"] + scaled["lv"],
        voltage=matched["voltage"],
        voltage_size=length(p, matched["voltage"]),
        difference=difference,
        peak_difference=peak(p, difference),
        added=added,
        peak_added=peak(p, added),
        differential=differential,
        restraint=[p.sum(high + low, 1) for high, low in sizes],
        largest=p.larger(*differential),
        through=p.larger(*(p.smaller(*pair) for pair in sizes)),
        zero_sequence=p.larger(*map(p.magnitude, zeros)),
        volts=[p.magnitude(phasor) for phasor in volts],
        second=share(second),
        fifth=share(fifth),
    )
