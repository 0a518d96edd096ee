"""The transformer differential, and the writes that load it."""

from types import SimpleNamespace
from typing import Any

from amaranth import Module
from amaranth.lib.wiring import Out

from ...model.settings import MeterSettings
from ...model.transformer.design import TransformerDesign, design_transformer
from ...model.transformer.words import CHANNELS, FINDINGS, READINGS, SHARE_TO_FRACTION, WHOLE
from .. import register_map
from ..bank import Bank, bank_writes, word_writes
from ..neural import inrush
from ..neural.network import Network, network_writes
from ..pipeline import Pipeline
from ..program import Operand, Program, Word
from ..register_map import Write
from .first_cycle import began_backwards, may_hide_a_gap
from .flux import count_low_slopes, shape_of, slope_is_negative
from .signals import Signals, measure
from .through_faults import through_fault


class TransformerRelay(Pipeline):
    """Takes samples of VA VB VC, the HV side's IA IB IC, and the LV side's, with currents counted into the
    transformer. Voltages that the settings do not use may be anything.

    For each sample it gives its `readings` and then its `findings`, which model/transformer/words.py names. Both
    streams must be taken. `trip` holds between samples.
    """

    def __init__(self) -> None:
        network = Network(register_map.INRUSH_NETWORK, inrush.FEATURES, inrush.LANES)
        self.bank = Bank(_program(), {inrush.PORT: network})
        outputs = {"readings": self.bank.readings, "findings": self.bank.findings}
        super().__init__({"bank": self.bank}, outputs, {"trip": Out(1)}, channels=len(CHANNELS))
        self.stages |= self.bank.stages

    def elaborate(self, platform: Any) -> Module:
        m = super().elaborate(platform)
        m.d.comb += self.trip.eq(self.bank.found.trip)
        return m


def transformer_writes(settings: MeterSettings | TransformerDesign) -> list[Write]:
    """The first stops it, and the last starts it."""
    design = settings if isinstance(settings, TransformerDesign) else design_transformer(settings)
    return [
        *register_map.CONTROL.writes(0),
        *bank_writes(design.filters, int(design.words.cycle)),
        *word_writes(register_map.TRANSFORMER, design.words),
        *network_writes(register_map.INRUSH_NETWORK, design.weights),
        *register_map.CONTROL.writes(1),
    ]


def _program() -> Program:
    p = Program(len(CHANNELS))
    words = p.settings(register_map.TRANSFORMER)
    signals = measure(p, words)
    pickups = _pickups(p, signals, words)
    picked = p.any(*pickups)
    is_through, is_forbidden = through_fault(p, signals, words)
    shape = shape_of(p, signals, words)
    counted = count_low_slopes(p, signals, shape, words)

    second = p.holds(signals.second - words.second * SHARE_TO_FRACTION)
    is_small = 1 - p.holds(signals.largest - words.most_excitation)
    is_unknown = p.all(is_small, 1 - p.holds(p.smaller(*signals.volts) - words.healthy_voltage))
    is_high = p.holds(p.larger(*signals.volts) - words.overvoltage)
    most_fifth = p.choose(is_high, words.overvoltage_fifth, p.choose(is_unknown, words.no_voltage_fifth, words.fifth))
    fifth = p.holds(signals.fifth - most_fifth * SHARE_TO_FRACTION)
    is_low = p.holds(counted.count - words.count_needed)
    is_pure = p.all(picked, 1 - p.holds(2 * signals.second - words.second * SHARE_TO_FRACTION))
    flux_holds = p.all(p.no(is_low, p.on_delay(is_pure, words.longest_hold)), words.flux_restrains)

    score = inrush.inrush_score(p, shape, signals.largest)
    is_inrush = inrush.judge_inrush(p, score, counted.has_lasted, words)
    network_holds = p.all(p.any(is_inrush, 1 - counted.has_lasted), words.network_restrains)

    is_clear = p.on_delay(p.all(picked, p.no(second, fifth)), words.quarter_cycle)
    is_excited = p.all(fifth, is_small)
    has_no_gap = p.all(is_low, counted.is_fresh, p.no(is_excited, may_hide_a_gap(p, signals, shape, counted, words)))
    is_backwards = began_backwards(p, signals, shape, counted, is_through, words)
    is_no_inrush = p.all(p.any(has_no_gap, is_backwards), words.gapless_trips, 1 - network_holds)
    is_sudden = p.all(slope_is_negative(p, signals, words), words.sudden_trips)
    is_huge = p.any(
        p.holds(signals.largest - words.unrestrained), p.holds(signals.peak_difference - words.unrestrained_peak)
    )
    reasons = {
        "percentage_trip": p.all(is_clear, p.no(flux_holds, network_holds)),
        "flux_trip": p.all(picked, p.any(is_no_inrush, is_sudden)),
        "unrestrained_trip": p.on_delay(p.all(is_huge, signals.measuring), words.confirm),
    }
    trips = {name: p.all(reason, 1 - is_forbidden) for name, reason in reasons.items()}
    findings: dict[str, Operand] = {
        "measuring": signals.measuring,
        **{f"pickup_{phase}": flag for phase, flag in zip("abc", pickups, strict=True)},
        "second_restraint": picked * second,
        "fifth_restraint": picked * fifth,
        "gap": counted.gap,
        "flux_restraint": picked * flux_holds,
        "through_fault": is_through,
        "inrush_alarm": p.all(picked, is_inrush, words.network_on),
        **trips,
        "trip": p.off_delay(p.any(*trips.values()), words.trip_hold),
    }
    readings = [*signals.differential, *signals.restraint, signals.second, signals.fifth, counted.count, score]
    p.conclude(dict(zip(READINGS, readings, strict=True)), {name: findings[name] for name in FINDINGS})
    return p


def _pickups(p: Program, signals: Signals, words: SimpleNamespace) -> list[Word]:
    steeper = p.sum(words.slope2 - words.slope1)
    return [
        p.all(
            signals.measuring,
            p.holds(differential - words.pickup),
            p.holds(differential * WHOLE - restraint * words.slope1),
            p.holds(differential * WHOLE - restraint * words.slope2 + steeper * words.breakpoint),
        )
        for differential, restraint in zip(signals.differential, signals.restraint, strict=True)
    ]
