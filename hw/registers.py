"""The register map: 16-bit words at 16-bit addresses. docs/hardware.md describes each."""

from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass

import numpy as np
from amaranth import Const, Module, Value
from amaranth.lib import data, wiring

from ..model import formats
from ..model.adapter import AdapterWords
from ..model.comparator import ComparatorWords
from ..model.design import RelayWords, design_relay, meter_words
from ..model.fast_zone import FastWords
from ..model.fir import FirWords
from ..model.formats import COUNT_BITS, NARROW_BITS, SHORT_TIMER_BITS, TIMER_BITS, Parameters
from ..model.logic_words import LogicWords
from ..model.loops import LoopWords
from ..model.meter import MeterCore
from ..model.selector import SelectorWords
from ..model.settings import MeterSettings, Settings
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
ELEMENTS = Register(0x0001)
LAST_TAP = Register(0x0010)
TAP_SHIFT = Register(0x0011)
SETTLE = Register(0x0012)
ROTATION = Register(0x0020)
SLIP_STEP = Register(0x0021)
LAST_COMPARATOR = Register(0x0030)
LAST_REFERENCE = Register(0x0031)
SECURITY = Register(0x0040)
DELAYS = Block(0x0050)
THRESHOLDS = Block(0x0060)
LOGIC = Block(0x0080)
ADAPTER = Block(0x00C0)
FAST_ZONE = Block(0x00E0)
FAST_GAINS = Block(0x00F0)
COEFFICIENTS = Block(0x0100)
COMPARATOR_ZONES = Block(0x0200)
COMPARATOR_GAINS = (Block(0x1000), Block(0x1100))
TAPS = (Block(0x2000), Block(0x2800))

COEFFICIENT_NAMES = (
    *("k0_re", "k0_im", "turn_re", "turn_im"),
    *("memory_keep", "memory_take", "recent_keep", "recent_take"),
    *("x2", "x0"),
    *("km_re", "km_im", "mutual_limit", "load_admittance", "wedge_re", "wedge_im", "charging"),
)
THRESHOLD_NAMES = (
    "min_current",
    "min_voltage",
    "healthy_voltage",
    "least_change",
    "overcurrent",
    "strong_current",
    "strong_ground_current",
    "fair_current",
)
SLIP_STEP_BITS = 12
ROW = data.StructLayout({"area": 4, "reference": 2, "adds": 1, "either": 1, "grows": 1})
_PER_ZONE = 0
LOGIC_BITS = {
    "cycle": COUNT_BITS,
    "closing_window": SHORT_TIMER_BITS,
    "closing_zones": _PER_ZONE,
    "cvt_delay": 10,
    "forward_zones": _PER_ZONE,
    "reverse_zones": _PER_ZONE,
    "swing_zones": _PER_ZONE,
    "swing_detect": TIMER_BITS,
    "swing_unblock": TIMER_BITS,
    "swing_longest": TIMER_BITS,
    "reclaim": TIMER_BITS,
    "pilot_zones": _PER_ZONE,
    "sending_zones": _PER_ZONE,
    "pilot_blocks": 1,
    "pilot_wait": TIMER_BITS,
    "pilot_reversal": TIMER_BITS,
    "adaptive_zones": _PER_ZONE,
    "cvt_late_delay": 10,
    "cvt_window": 10,
}
FAST_BITS = {"cycle": 6, "count": 4, "count_window": 6, "total": 9, "sum_window": 6}
ADAPTER_BITS = {
    "load_shift": 4,
    **dict.fromkeys(("right_side", "export_factor", "import_growth", "most_growth", "fault_growth"), NARROW_BITS - 1),
    **dict.fromkeys(("radius", "least_load"), NARROW_BITS - 1),
    "settle": SHORT_TIMER_BITS,
    "refresh": TIMER_BITS,
}


def element_bits(elements: Collection[str]) -> int:
    return sum(1 << formats.ELEMENTS.index(name) for name in elements)


class LogicSettings:
    """The LOGIC block and the ELEMENTS register, as one core sees them. What it does not read costs nothing."""

    def __init__(self, m: Module, bus: View, parameters: Parameters) -> None:
        self._built, self._on = parameters.elements, ELEMENTS.storage(m, bus, len(formats.ELEMENTS))
        self._stored = {
            name: LOGIC[index].storage(m, bus, bits or parameters.zones)
            for index, (name, bits) in enumerate(LOGIC_BITS.items())
        }

    def __getitem__(self, name: str) -> View:
        return self._stored[name]

    def built(self, element: str) -> bool:
        return element in self._built

    def on(self, element: str) -> View:
        return self._on[formats.ELEMENTS.index(element)] if self.built(element) else Const(0)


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
    return [
        *CONTROL.writes(0),
        *fir_writes(words.fir),
        *loop_writes(words.loops),
        *selector_writes(words.selector),
        *comparator_writes(words.comparator),
        *adapter_writes(words.adapter),
        *fast_writes(words.fast),
        *logic_writes(words.logic),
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
