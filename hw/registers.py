"""The register map: 16-bit words at 16-bit addresses. docs/hardware.md describes each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from amaranth import Module, Value
from amaranth.lib import wiring

from ..model.comparator import ComparatorWords
from ..model.design import RelayWords, design_relay, meter_words
from ..model.fir import FirWords
from ..model.formats import Parameters
from ..model.loops import LoopWords
from ..model.meter import MeterCore
from ..model.selector import SelectorWords
from ..model.settings import MeterSettings, Settings
from ..model.trip import TripWords
from ..model.walsh import WalshWords
from .formats import View, held

WORD_BITS = 16
Write = tuple[int, int]

port = wiring.Signature({"address": wiring.Out(WORD_BITS), "data": wiring.Out(WORD_BITS), "write": wiring.Out(1)})


@dataclass(frozen=True)
class Register:
    address: int

    def storage(self, m: Module, bus: View, bits: int) -> View:
        """Settings keep their value through a reset, as those in memories do."""
        value = held(bits, f"register_{self.address:04x}")
        with m.If(bus.write & (bus.address == self.address)):
            m.d.sync += value.eq(bus.data)
        return value

    def writes(self, value: int) -> Iterator[Write]:
        yield self.address, int(value) % (1 << WORD_BITS)


@dataclass(frozen=True)
class Block:
    """Registers at consecutive addresses. The base is aligned to the block's largest size."""

    base: int

    def hit(self, bus: View, index_bits: int) -> Value:
        return bus.write & (bus.address[index_bits:] == self.base >> index_bits)

    def __getitem__(self, index: int) -> Register:
        return Register(self.base + index)

    def writes(self, values: np.ndarray | list[int] | tuple[int, ...]) -> Iterator[Write]:
        for index, value in enumerate(np.ravel(values)):
            yield from self[index].writes(value)


CONTROL = Register(0x0000)
LAST_TAP = Register(0x0010)
TAP_SHIFT = Register(0x0011)
SETTLE = Register(0x0012)
ROTATION = Register(0x0020)
LAST_COMPARATOR = Register(0x0030)
SECURITY = Register(0x0040)
DELAYS = Block(0x0050)
THRESHOLDS = Block(0x0060)
COEFFICIENTS = Block(0x0100)
COMPARATOR_ZONES = Block(0x0200)
COMPARATOR_GAINS = (Block(0x1000), Block(0x1100))
TAPS = (Block(0x2000), Block(0x2800))

COEFFICIENT_NAMES = (
    *("k0_re", "k0_im", "turn_re", "turn_im"),
    *("memory_keep", "memory_take", "recent_keep", "recent_take"),
    *("x2", "x0"),
)


def fir_writes(words: FirWords) -> Iterator[Write]:
    yield from LAST_TAP.writes(words.taps.shape[1] - 1)
    yield from TAP_SHIFT.writes(words.shift)
    yield from SETTLE.writes(words.settle)
    for block, taps in zip(TAPS, words.taps, strict=False):
        yield from block.writes(taps)


def walsh_writes(words: WalshWords) -> Iterator[Write]:
    yield from LAST_TAP.writes(words.per_cycle - 1)
    yield from TAP_SHIFT.writes(words.shift)
    yield from SETTLE.writes(words.settle)


def loop_writes(words: LoopWords) -> Iterator[Write]:
    yield from ROTATION.writes(words.acb)
    yield from COEFFICIENTS.writes([getattr(words, name) for name in COEFFICIENT_NAMES])


def selector_writes(words: SelectorWords) -> Iterator[Write]:
    yield from THRESHOLDS.writes([words.min_current, words.min_voltage])


def comparator_writes(words: ComparatorWords) -> Iterator[Write]:
    yield from LAST_COMPARATOR.writes(len(words.zone) - 1)
    yield from COMPARATOR_ZONES.writes(words.zone)
    for block, gains in zip(COMPARATOR_GAINS, words.gains, strict=True):
        yield from block.writes(gains)


def trip_writes(words: TripWords) -> Iterator[Write]:
    yield from SECURITY.writes(words.security)
    yield from DELAYS.writes(words.delays)


def meter_writes(words: FirWords | WalshWords) -> list[Write]:
    """Stops the meter, loads it and starts it."""
    own = walsh_writes(words) if isinstance(words, WalshWords) else fir_writes(words)
    return [*CONTROL.writes(0), *own, *CONTROL.writes(1)]


def relay_writes(words: RelayWords) -> list[Write]:
    """Blocks the relay, loads it and starts it."""
    return [
        *CONTROL.writes(0),
        *fir_writes(words.fir),
        *loop_writes(words.loops),
        *selector_writes(words.selector),
        *comparator_writes(words.comparator),
        *trip_writes(words.trip),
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
