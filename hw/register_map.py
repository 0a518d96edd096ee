"""The one definition of the register map: 16-bit words at 16-bit addresses.

The cores, the host, the table in docs/registers.md and the C header are all made from it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from amaranth import Module, Value
from amaranth.lib import data

from ..model import formats
from ..model.ancillary import words as ancillary
from ..model.formats import COUNT_BITS, NARROW_BITS, SHORT_TIMER_BITS, TIMER_BITS
from ..model.neural.ct_words import RestorationWords
from ..model.neural.high_impedance_words import HighImpedanceWords
from ..model.transformer.words import TransformerWords
from .audit import watch_of
from .formats import View, held

WORD_BITS = 16
MAP_VERSION = 1
"""Rises only with a change that an older host could not work with."""
MHO = int.from_bytes(b"mh")
Write = tuple[int, int]


@dataclass(frozen=True)
class Register:
    address: int
    meaning: str = ""
    fields: dict[str, int] = field(default_factory=dict, compare=False)
    """Each one's width, from the lowest bit."""

    @property
    def layout(self) -> data.StructLayout:
        return data.StructLayout(self.fields)

    def storage(self, m: Module, bus: View, bits: int, *, audited: bool = True) -> View:
        """Settings keep their value through a reset, as those in memories do."""
        value = held(bits, f"register_{self.address:04x}")
        with m.If(bus.write & (bus.address == self.address)):
            m.d.sync += value.eq(bus.data)
        if audited:
            watch_of(bus).register(self.address, value)
        return value

    def writes(self, value: int) -> Iterator[Write]:
        yield self.address, int(value) % (1 << WORD_BITS)

    def pack(self, **values: int) -> int:
        return self.layout.const(values).as_bits()

    def unpack(self, word: int) -> dict[str, int]:
        return {str(name): word >> each.offset & (1 << each.width) - 1 for name, each in self.layout}


@dataclass(frozen=True)
class Block:
    """Registers at consecutive addresses. A block that a core holds in memory is aligned to its largest size."""

    base: int
    meaning: str = ""
    names: Collection[str] = field(default=(), compare=False)
    """Of its words, where they are not all alike."""
    fields: dict[str, int] = field(default_factory=dict, compare=False)

    def hit(self, bus: View, index_bits: int) -> Value:
        return bus.write & (bus.address[index_bits:] == self.base >> index_bits)

    def __getitem__(self, index: int) -> Register:
        return Register(self.base + index, fields=self.fields)

    def writes(self, values: np.ndarray | list[int] | tuple[int, ...]) -> Iterator[Write]:
        for index, value in enumerate(np.ravel(values)):
            yield from self[index].writes(value)


@dataclass(frozen=True)
class FilterRegisters:
    """Where one filter core is loaded."""

    last_tap: Register
    shift: Register
    settle: Register
    taps: tuple[Block, ...]


def _flags(names: str) -> dict[str, int]:
    return dict.fromkeys(names.split(), 1)


def _wide(words: Any, stages: int = 0) -> list[str]:
    """The registers of a calculator's settings, from their dataclass."""
    prefixes = [f"stage_{number + 1}_" for number in range(stages)] or [""]
    return [f"{prefix}{each.name}_{half}" for prefix in prefixes for each in fields(words) for half in ("low", "high")]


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
WAVE_GAINS = ("voltage_1", "voltage_2", "current_1", "current_2")
WAVE_BITS = dict.fromkeys((*WAVE_GAINS, "threshold", "hysteresis"), 15) | {"point_samples": 11, "hold": 16, "trips": 1}


CONTROL = Register(0x0000, "On a bare core, 1 runs and 0 stops. A peripheral does this itself")
ELEMENTS = Register(
    0x0001,
    "Switches each optional element on. With one that is not built, the relay does not start",
    dict.fromkeys(formats.ELEMENTS, 1),
)
SOURCE = Register(0x0002, "Device: 1 takes samples from `SAMPLE` in place of the converter, and keeps the pins low")
CHECKSUM = Register(0x0003, "Device: the word that brings the settings' checksum to zero")
LAST_TAP = Register(0x0010, "The number of taps, less one")
TAP_SHIFT = Register(0x0011, "The taps' fraction bits beyond 13")
SETTLE = Register(0x0012, "How many samples are flagged as filling")
ROTATION = Register(0x0020, "1 for ACB")
SLIP_STEP = Register(0x0021, "The frequency tracker's step, in radians per sample with 19 bits of fraction")
LAST_COMPARATOR = Register(0x0030, "The number of comparator rows, less one")
LAST_REFERENCE = Register(0x0031, "The highest reference that a row uses")
SECURITY = Register(0x0040, "Samples to pick up or drop out")
DELAYS = Block(0x0050, "For each zone, the samples from pickup to trip")
THRESHOLDS = Block(0x0060, "Peak values, in counts", THRESHOLD_NAMES)
LOGIC = Block(0x0080, "Times in samples, and sets of zones with a bit for each", LOGIC_BITS)
ADAPTER = Block(0x00C0, "`model/adapter.py` has their scales", ADAPTER_BITS)
FAST_ZONE = Block(0x00E0, "Samples, and the sum that trips in 256ths", FAST_BITS)
FAST_GAINS = Block(
    0x00F0,
    "Five for ground loops, five for phase loops, then what each kind keeps of its last level. "
    "`model/fast_zone.py` has their scales",
)
COEFFICIENTS = Block(0x0100, "Signed, with 13 bits of fraction", COEFFICIENT_NAMES)
CHANNEL_GAINS = Block(0x0120, "Device: each converter channel's, signed, with 14 bits of fraction")
CHANNEL_OFFSETS = Block(0x0129, "Device: signed counts, added after the gain")
SAMPLE_CLOCKS = Register(0x0130, "Device: clocks from one sample to the next")
WAVE = Block(
    0x0140,
    "Wave element: four gains with 14 bits of fraction, two levels in counts, two times in samples, and 1 to trip",
    WAVE_BITS,
)
BANK_LAST_TAP = Register(0x0150, "As `LAST_TAP`, for the filter beside the calculator")
BANK_TAP_SHIFT = Register(0x0151, "Likewise")
BANK_SETTLE = Register(0x0152, "Likewise")
BANK_CYCLE = Register(0x0153, "The samples in a cycle, less one")
COMPARATOR_ZONES = Block(
    0x0200,
    "For each row: the zone that it bounds, or after those a swing box; whether it refers to the memory, I, V or the "
    "residual; it adds into the next row; it or the next must hold; its gain on I is the growth",
    fields={"area": 4, "reference": 2} | _flags("adds either grows"),
)
NOTES = Block(
    0x0240, "To 0x03ff, the host's own: a count of bytes, then the settings as JSON under zlib. No core reads them"
)
BANK_WORDS, BANK_SETTING_BITS = 0x0400, 8
"""A calculator has 256 settings of 31 bits, each in two registers."""
OVERCURRENT = Block(
    BANK_WORDS,
    "`model/ancillary/words.py` has the scales of this block and the next three",
    _wide(ancillary.OvercurrentStageWords, ancillary.OVERCURRENT_STAGES),
)
DIRECTION = Block(0x04C0, "For the overcurrent stages", _wide(ancillary.DirectionWords))
MEASUREMENTS = Block(0x04E0, "Every ancillary element needs these", _wide(ancillary.MeasurementWords))
FREQUENCY = Block(0x0500, "In µHz, µHz/s and samples", _wide(ancillary.FrequencyStageWords, ancillary.FREQUENCY_STAGES))
CT_RESTORATION = Block(0x0540, "`model/neural/ct_words.py` has their scales", _wide(RestorationWords))
HIGH_IMPEDANCE = Block(0x0560, "`model/neural/high_impedance_words.py` has their scales", _wide(HighImpedanceWords))
TRANSFORMER = Block(BANK_WORDS, "Transformer: `model/transformer/words.py` has their scales", _wide(TransformerWords))
BANK_TAPS = Block(0x0800, "The calculator's filters, 256 words each: fundamental, with a mimic, 2nd, 3rd, 5th harmonic")
GROUND_GAINS = Block(0x1000, "Four for each row: its gains on V (re, im) and I (re, im), for ground loops")
PHASE_GAINS = Block(0x1100, "The same for phase loops")
CT_NETWORK = Block(0x1800, "The network that restores currents: its layers, then its weights. See networks.md")
INRUSH_NETWORK = Block(0x1800, "Transformer: the network that tells inrush from a fault")
VOLTAGE_TAPS = Block(0x2000, "Two for each tap (re, im), newest first")
CURRENT_TAPS = Block(0x2800, "The same for the currents")
WAVE_PLANES = Block(
    0x3000,
    "Wave element: for each of two components and 16 points on the wave, 32 words: 25 weights, the centre, the "
    "border's coefficient, and a share of its offset. Signed, with 11 bits of fraction",
)
HIGH_IMPEDANCE_NETWORK = Block(0x3800, "The network that finds high-impedance faults")

IDENTITY = Register(0x4000, f"Reads 0x{MHO:04x}")
VERSION = Register(0x4001, f"Of this map: {MAP_VERSION}")
BUILT = Register(0x4002, "The optional elements that this build has, as in `ELEMENTS`")
SIZES = Register(
    0x4003, "Of this build", {"zones": 4, "log2_taps": 4, "log2_comparators": 3, "lanes": 3, "is_meter": 1}
)
WORD_LENGTHS = Register(0x4004, "Of this build", {"tap_bits": 5, "phasor_bits": 5, "quotient_bits": 5})
STATE = Register(
    0x4005,
    "It runs; it may trip; it has settings; `COMMAND` is at work; the last settings failed their checksum; "
    "the running ones have changed by themselves",
    _flags("enabled healthy loaded applying rejected corrupted"),
)
SUMMARY = Register(
    0x4006,
    "The latest sample's decision, for the first four zones",
    {"pickup": 4, "trip": 4, "poles": 3} | _flags("fast_trip closing_trip pilot_trip fuse_blown swing"),
)
COMMAND = Register(0x4008, "Write only. Makes the staged settings the running ones", _flags("apply"))
FAULTS = Register(
    0x4010,
    "Device: what has happened since `CLEAR`; whether the samples are bad now; and whether a block has outlasted "
    "a restart",
    _flags("silent stuck garbled overrun damaged_frame missed_event bad_samples wary"),
)
CLEAR = Register(0x4011, "Device, write only: forgets the faults, or the event", _flags("faults event"))
SAMPLE = Register(0x4012, "Device, write only: the next channel's count, while `SOURCE` is 1")
SIGNATURE = Register(0x4013, "Device: the checksum of every impedance, reading and finding since the relay started")
RECORDER = Register(
    0x4014,
    "Device: the next row to be written, whether all rows are filled, the half in use, and whether the other holds "
    "an event",
    {"head": 10} | _flags("wrapped half holds"),
)
EVENT = Register(0x4015, "Device: where the held event's half stopped", {"head": 10} | _flags("wrapped"))
FINDINGS = Block(0x4016, "Device with ancillary elements: the latest sample's findings, a bit each", ("low", "high"))
RUNNING = Block(0x8000, "Read only: each running setting, at its own address from here")
RECORDING = Block(0xC000, "Device, read only: two halves of 1024 rows, each seven channels and a `SUMMARY`")

MAP: dict[str, Register | Block] = {
    name: entry for name, entry in dict(globals()).items() if isinstance(entry, Register | Block)
}
COMPARATOR_GAINS, TAPS = (GROUND_GAINS, PHASE_GAINS), (VOLTAGE_TAPS, CURRENT_TAPS)
RELAY_FILTER = FilterRegisters(LAST_TAP, TAP_SHIFT, SETTLE, TAPS)
BANK_FILTER = FilterRegisters(
    BANK_LAST_TAP, BANK_TAP_SHIFT, BANK_SETTLE, tuple(Block(BANK_TAPS.base + 256 * bank) for bank in range(5))
)
ROW = COMPARATOR_ZONES[0].layout


def element_bits(elements: Collection[str]) -> int:
    return sum(1 << formats.ELEMENTS.index(name) for name in elements)
