"""The port that loads a bare core, and the writes that carry settings over it."""

from collections.abc import Iterator
from dataclasses import asdict

from amaranth import Const, Module
from amaranth.lib import wiring

from ..model import formats
from ..model.adapter import AdapterWords
from ..model.comparator import ComparatorWords
from ..model.design import RelayWords, design_relay, meter_words
from ..model.fast_zone import FastWords
from ..model.fir import FirWords
from ..model.formats import Parameters
from ..model.logic_words import LogicWords
from ..model.loops import LoopWords
from ..model.meter import MeterCore
from ..model.selector import SelectorWords
from ..model.settings import MeterSettings, Settings
from ..model.walsh import WalshWords
from .audit import watch_of
from .formats import View
from .register_map import (
    ADAPTER,
    ADAPTER_BITS,
    COEFFICIENT_NAMES,
    COEFFICIENTS,
    COMPARATOR_GAINS,
    COMPARATOR_ZONES,
    CONTROL,
    DELAYS,
    ELEMENTS,
    FAST_BITS,
    FAST_GAINS,
    FAST_ZONE,
    LAST_COMPARATOR,
    LAST_REFERENCE,
    LAST_TAP,
    LOGIC,
    LOGIC_BITS,
    RELAY_FILTER,
    ROTATION,
    ROW,
    SECURITY,
    SETTLE,
    SLIP_STEP,
    TAP_SHIFT,
    THRESHOLD_NAMES,
    THRESHOLDS,
    WORD_BITS,
    FilterRegisters,
    Write,
    element_bits,
)

port = wiring.Signature({"address": wiring.Out(WORD_BITS), "data": wiring.Out(WORD_BITS), "write": wiring.Out(1)})


def connect_registers(m: Module, bus: View, core: View) -> None:
    """Passes a component's own register port on to a core inside it, with any audit."""
    wiring.connect(m, wiring.flipped(bus), core.registers)
    core.registers.watch = watch_of(bus)


class LogicSettings:
    """The LOGIC block and the ELEMENTS register, as one core sees them. What it does not read costs nothing."""

    def __init__(self, m: Module, bus: View, parameters: Parameters) -> None:
        self._built, self._watch = parameters.elements, watch_of(bus)
        known = formats.ELEMENTS if "measurements" in self._built else formats.DISTANCE_ELEMENTS
        self._on = ELEMENTS.storage(m, bus, len(known), audited=False)
        self._stored = {
            name: LOGIC[index].storage(m, bus, bits or parameters.zones, audited=False)
            for index, (name, bits) in enumerate(LOGIC_BITS.items())
        }
        self._read: set[str] = set()

    def __getitem__(self, name: str) -> View:
        return self._audited(name, self._stored[name])

    def built(self, element: str) -> bool:
        return element in self._built

    def on(self, element: str) -> View:
        return self._audited(element, self._on[formats.ELEMENTS.index(element)]) if self.built(element) else Const(0)

    def _audited(self, name: str, value: View) -> View:
        if name not in self._read:
            self._read.add(name)
            self._watch.register(name, value)
        return value


def fir_writes(words: FirWords, places: FilterRegisters = RELAY_FILTER) -> Iterator[Write]:
    yield from places.last_tap.writes(words.taps.shape[1] - 1)
    yield from places.shift.writes(words.shift)
    yield from places.settle.writes(words.settle)
    for block, taps in zip(places.taps, words.taps, strict=False):
        yield from block.writes(taps)


def walsh_writes(words: WalshWords) -> Iterator[Write]:
    yield from LAST_TAP.writes(words.per_cycle - 1)
    yield from TAP_SHIFT.writes(words.shift)
    yield from SETTLE.writes(words.settle)


def loop_writes(words: LoopWords) -> Iterator[Write]:
    yield from ROTATION.writes(words.acb)
    yield from SLIP_STEP.writes(words.slip_step)
    yield from COEFFICIENTS.writes([getattr(words, name) for name in COEFFICIENT_NAMES])


def selector_writes(words: SelectorWords) -> Iterator[Write]:
    yield from THRESHOLDS.writes([getattr(words, name) for name in THRESHOLD_NAMES])


def comparator_writes(words: ComparatorWords) -> Iterator[Write]:
    yield from LAST_COMPARATOR.writes(len(words.rows) - 1)
    yield from LAST_REFERENCE.writes(max(row.reference for row in words.rows))
    yield from COMPARATOR_ZONES.writes([ROW.const(asdict(row)).as_bits() for row in words.rows])
    for block, gains in zip(COMPARATOR_GAINS, words.gains, strict=True):
        yield from block.writes(gains)


def adapter_writes(words: AdapterWords[int]) -> Iterator[Write]:
    yield from ADAPTER.writes([getattr(words, name) for name in ADAPTER_BITS])


def fast_writes(words: FastWords) -> Iterator[Write]:
    yield from FAST_ZONE.writes([getattr(words, name) for name in FAST_BITS])
    yield from FAST_GAINS.writes([*words.gains.ravel(), *words.keeps])


def logic_writes(words: LogicWords) -> Iterator[Write]:
    yield from ELEMENTS.writes(element_bits(words.elements))
    yield from LOGIC.writes([getattr(words, name) for name in LOGIC_BITS])
    yield from SECURITY.writes(words.security)
    yield from DELAYS.writes(words.delays)


def meter_writes(words: FirWords | WalshWords) -> list[Write]:
    """Stops the meter, loads it and starts it."""
    own = walsh_writes(words) if isinstance(words, WalshWords) else fir_writes(words)
    return [*CONTROL.writes(0), *own, *CONTROL.writes(1)]


def relay_writes(words: RelayWords) -> list[Write]:
    """Blocks the relay, loads it and starts it."""
    from .ancillary.bank import ancillary_writes  # its cores import this module

    return [
        *CONTROL.writes(0),
        *fir_writes(words.fir),
        *loop_writes(words.loops),
        *selector_writes(words.selector),
        *comparator_writes(words.comparator),
        *adapter_writes(words.adapter),
        *fast_writes(words.fast),
        *logic_writes(words.logic),
        *(ancillary_writes(words.ancillary, words.built) if "measurements" in words.built else ()),
        *CONTROL.writes(1),
    ]


def register_writes(
    settings: MeterSettings, parameters: Parameters | None = None, core: MeterCore | None = None
) -> list[Write]:
    """The (address, word) pairs that load and start a relay, or a meter if `core` names one."""
    parameters = parameters or Parameters()
    if core:
        return meter_writes(meter_words(settings, core, parameters))
    if not isinstance(settings, Settings):
        raise ValueError("these are only a meter's settings; name its core")
    return relay_writes(design_relay(settings).quantise(parameters))
