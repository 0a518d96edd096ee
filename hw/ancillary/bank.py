"""The bank that runs a build's ancillary elements, and the writes that load it."""

import math
from collections.abc import Collection, Iterator
from itertools import islice

from ...model.ancillary.design import AncillaryDesign
from ...model.ancillary.names import FINDINGS, READINGS
from ...model.ancillary.words import FACTOR_FRACTION, FREQUENCY_STAGES, OVERCURRENT_STAGES
from ...model.formats import CHANNELS
from ...model.harmonics import FIFTH, FUNDAMENTAL, MIMIC, SECOND, THIRD
from .. import register_map as named
from ..bank import Bank, bank_writes, word_writes
from ..neural import ct_restoration, high_impedance
from ..neural.network import Network, network_writes
from ..program import Operand, Phasor, Program, Word
from ..register_map import Write
from .direction import directions
from .frequency import frequency_stage, track
from .measurements import angle_of, sequence, true_rms, wrapped
from .overcurrent import Current, overcurrent_stage
from .signals import Signals

SWITCHES = ("overcurrent", "frequency", "ct_restoration", "high_impedance")
"""A sample has the six channels, then 1 if the voltage is lost, then 1 for each of these that is switched on."""
_NAMES = [channel.lower() for channel in CHANNELS]
NETWORKS = {
    "ct_restoration": (named.CT_NETWORK, ct_restoration),
    "high_impedance": (named.HIGH_IMPEDANCE_NETWORK, high_impedance),
}


def ancillary_bank(built: Collection[str]) -> Bank:
    networks = {
        name: Network(block, use.FEATURES, use.LANES) for name, (block, use) in NETWORKS.items() if name in built
    }
    return Bank(ancillary_program(built), networks)


def ancillary_writes(design: AncillaryDesign, built: Collection[str]) -> Iterator[Write]:
    yield from bank_writes(design.filters, design.cycle)
    yield from word_writes(named.MEASUREMENTS, design.measurements)
    yield from word_writes(named.FREQUENCY, *design.frequency)
    yield from word_writes(named.DIRECTION, design.direction)
    yield from word_writes(named.OVERCURRENT, *design.overcurrent)
    if "ct_restoration" in built:
        yield from word_writes(named.CT_RESTORATION, design.restoration)
        yield from network_writes(named.CT_NETWORK, design.restoration_weights)
    if "high_impedance" in built:
        yield from word_writes(named.HIGH_IMPEDANCE, design.high_impedance)
        yield from network_writes(named.HIGH_IMPEDANCE_NETWORK, design.high_impedance_weights)


def ancillary_program(built: Collection[str]) -> Program:
    p = Program(len(CHANNELS) + 1 + len(SWITCHES))
    samples, (lost, *switches) = p.samples[: len(CHANNELS)], p.samples[len(CHANNELS) :]
    on, words, currents = dict(zip(SWITCHES, switches, strict=True)), p.settings(named.MEASUREMENTS), samples[3:]
    given: dict[str, Operand] = {}
    if "ct_restoration" in built:
        restored, is_saturated = ct_restoration.restore_currents(p, currents)
        restores = p.sum(on["ct_restoration"] * p.setting(named.CT_RESTORATION, "restores"))
        currents = [p.choose(restores, *each) for each in zip(restored, currents, strict=True)]
        for name, word, flag in zip(_NAMES[3:], restored, is_saturated, strict=True):
            given |= {f"{name}_restored": word, f"{name}_ct_saturated": flag * on["ct_restoration"]}

    has_overcurrent = "overcurrent" in built
    groups = [(samples, bank) for bank in (FUNDAMENTAL, SECOND, FIFTH)] + [
        (samples[3:] * ("high_impedance" in built), THIRD),
        (currents * (has_overcurrent and "ct_restoration" in built), FUNDAMENTAL),
        (currents * has_overcurrent, MIMIC),
    ]
    columns = [(word, bank) for group, bank in groups for word in group]
    phasors = iter(p.filtered([word for word, _ in columns], [bank for _, bank in columns]))
    fundamental, second, fifth, third, plain, mimicked = (list(islice(phasors, len(group))) for group, _ in groups)
    signals = Signals(samples, fundamental, second, fifth, third, p.on_delay(1, words.settle))

    v1 = sequence(p, fundamental[:3], words.sine)
    tracked = track(p, v1, signals.measuring, words)
    given |= _measurements(p, signals, words.mean) | {"frequency": tracked.frequency, "rate": tracked.rate}
    given |= {"measuring": signals.measuring, "frequency_valid": tracked.is_valid, "rate_valid": tracked.has_rate}

    stages: dict[str, tuple[Operand, Operand]] = {}
    if has_overcurrent:
        direction, may_run = p.settings(named.DIRECTION), p.all(signals.measuring, on["overcurrent"])
        ways = directions(p, fundamental[:3], v1, mimicked, p.all(signals.measuring, 1 - lost), direction, words.sine)
        measured = _currents(p, currents, plain or fundamental[3:], mimicked, ways, words.mean)
        for number in range(1, OVERCURRENT_STAGES + 1):
            stage = p.settings(named.OVERCURRENT, f"stage_{number}_")
            stages[f"overcurrent_{number}"] = overcurrent_stage(p, measured, may_run, lost, stage, direction.confirm)
    if "frequency" in built:
        for number in range(1, FREQUENCY_STAGES + 1):
            stage = p.settings(named.FREQUENCY, f"stage_{number}_")
            stages[f"frequency_{number}"] = frequency_stage(p, tracked, stage, on["frequency"])
    if "high_impedance" in built:
        given["high_impedance_score"], alarm, trip = high_impedance.detect_high_impedance(p, signals)
        stages["high_impedance"] = (p.all(alarm, on["high_impedance"]), p.all(trip, on["high_impedance"]))
    for name, (pickup, trip) in stages.items():
        given |= {f"{name}_pickup": pickup, f"{name}_trip": trip}
    given["trip"] = p.any(*(trip for _, trip in stages.values()))
    p.conclude(*({name: given.get(name, 0) for name in names} for names in (READINGS, FINDINGS)))
    return p


def _measurements(p: Program, signals: Signals, mean: Word) -> dict[str, Operand]:
    angles, given = [angle_of(p, phasor) for phasor in signals.fundamental], {}
    for index, name in enumerate(_NAMES):
        given[f"{name}_rms"] = true_rms(p, signals.samples[index], mean)
        given[f"{name}_angle"] = wrapped(p, angles[index] - angles[0])
        for quantity in ("fundamental", "second", "fifth"):
            given[f"{name}_{quantity}"] = p.magnitude(getattr(signals, quantity)[index])
    return given


def _currents(
    p: Program, samples: list[Word], plain: list[Phasor], mimicked: list[Phasor], ways: list[list[Word]], mean: Word
) -> list[Current]:
    def sizes(phases: list[Phasor]) -> list[Word]:
        residual = Phasor(*(p.sum(p.added(parts)) for parts in zip(*phases, strict=True)))
        return [p.magnitude(phasor) for phasor in (*phases, residual)]

    crest = round(math.sqrt(2) * 2**FACTOR_FRACTION)
    peaks = [p.sum(true_rms(p, word, mean) * crest, FACTOR_FRACTION) for word in (*samples, p.sum(p.added(samples)))]
    return [
        Current(size, p.smaller(size, other), *rest)
        for size, other, *rest in zip(sizes(plain), sizes(mimicked), peaks, *ways, strict=True)
    ]
