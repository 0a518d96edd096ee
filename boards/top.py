"""Wires a design to a board's clock and pins."""

from typing import Any

from amaranth import Cat, ClockDomain, Elaboratable, Module, Signal
from amaranth.lib import cdc
from amaranth.lib.wiring import Out

from ..hw import ad7606
from ..hw.device import Device
from ..hw.link import Link
from ..hw.pipeline import Pipeline
from ..hw.relay import Relay
from ..hw.wave.device import WaveDevice
from ..model.decimator import CLOCK_HZ
from .board import Board
from .pins import CONVERTER, OUTPUTS, SCHEME, UART, WAVE_INPUTS, WAVE_OUTPUTS, drive, sense

Design = Pipeline | Device | WaveDevice
BAUD = 1_000_000
_START_CLOCKS = 1 << 9  # an iCE40's block RAM reads as zeros for some microseconds after configuration


def clock_mhz(board: Board, design: Design) -> float:
    if isinstance(design, WaveDevice):
        return design.clock_mhz
    return CLOCK_HZ // 1_000_000 if isinstance(design, Device) else board.clock_mhz


def pinout(board: Board, design: Design) -> dict[str, str]:
    """Where each of the design's signals is on the board."""
    if isinstance(design, WaveDevice):
        return board.converter.labels(WAVE_INPUTS) | board.outputs.labels(WAVE_OUTPUTS)
    return {
        **(board.converter.labels(CONVERTER) if isinstance(design, Device) else {}),
        **board.outputs.labels(OUTPUTS),
        **(board.scheme.labels(SCHEME) if _has_scheme(design) else {}),
        **(board.uart.labels(UART) if board.uart else dict.fromkeys(UART, "USB")),
    }


def _has_scheme(design: Design) -> bool:
    return isinstance(design, Relay | Device) and bool({"single_pole", "teleprotection"} & design.parameters.elements)


class Top(Elaboratable):
    def __init__(self, board: Board, design: Design) -> None:
        self._board, self._design = board, design

    def elaborate(self, platform: Any) -> Module:
        m, board, design = Module(), self._board, self._design
        plain = board.family.pin_attributes
        self._clock(m, platform)
        if isinstance(design, WaveDevice):
            self._wave(m, platform, design)
            return m
        if isinstance(design, Device):
            inner = m.submodules.device = design
            tripped, healthy = design.tripped, design.healthy
            self._converter(m, platform, design)
        else:
            inner = m.submodules.link = Link(design, round(board.clock_mhz * 1e6 / BAUD))
            tripped, healthy = inner.tripped, inner.enabled

        self._uart(m, platform, inner)
        drive(m, board.outputs.request(platform, "outputs", plain), Cat(tripped, healthy, inner.trip))
        board.leds(m, platform, tripped, healthy)
        if board.held_high:
            drive(m, board.held_high.request(platform, "held_high", plain), -1)
        if _has_scheme(design):
            status = design if isinstance(design, Device) else design.status
            drive(m, board.scheme.request(platform, "scheme", plain, slice(-1)), Cat(status.poles, status.send))
            received = board.scheme.request(platform, "received", plain | board.family.pull_down, slice(-1, None))
            m.submodules.received = cdc.FFSynchronizer(sense(m, received), inner.received)
        return m

    def _clock(self, m: Module, platform: Any) -> None:
        sync, starting = ClockDomain("sync"), ClockDomain("starting", local=True)
        m.domains += [sync, starting]
        locked, waited, mhz = Signal(), Signal(range(_START_CLOCKS + 1)), clock_mhz(self._board, self._design)
        self._board.pll.connect(m, platform, mhz, sync.clk, locked)
        platform.add_clock_constraint(sync.clk, mhz * 1e6)
        m.submodules.lock = cdc.ResetSynchronizer(~locked, domain="starting")
        m.d.starting += waited.eq(waited + ~waited[-1])
        m.d.comb += [starting.clk.eq(sync.clk), sync.rst.eq(~waited[-1])]

    def _wave(self, m: Module, platform: Any, device: WaveDevice) -> None:
        board, plain = self._board, self._board.family.pin_attributes
        m.submodules.device = device
        lines = board.converter.request(platform, "data", plain | board.family.pull_up, slice(len(WAVE_INPUTS)))
        m.d.comb += device.data.eq(sense(m, lines))
        outputs = board.outputs.request(platform, "outputs", plain, slice(len(WAVE_OUTPUTS)))
        drive(m, outputs, Cat(getattr(device, name) for name in WAVE_OUTPUTS))
        board.leds(m, platform, device.internal, device.armed)
        if board.held_high:
            drive(m, board.held_high.request(platform, "held_high", plain), -1)

    def _uart(self, m: Module, platform: Any, inner: Link | Device) -> None:
        family = self._board.family
        if header := self._board.uart:
            rx = header.request(platform, "rx", family.pin_attributes | family.pull_up, slice(1))
            tx = header.request(platform, "tx", family.pin_attributes, slice(1, 2))
        else:
            uart = platform.request("uart", 0, dir="-")
            rx, tx = uart.rx, uart.tx
        m.d.comb += inner.rx.eq(sense(m, rx))
        drive(m, tx, inner.tx)

    def _converter(self, m: Module, platform: Any, device: Device) -> None:
        family, header = self._board.family, self._board.converter
        for place, name in enumerate(CONVERTER):
            signal, which = getattr(device.adc, name), slice(place, place + 1)
            if ad7606.pins.members[name].flow == Out:
                drive(m, header.request(platform, f"adc_{name}", family.pin_attributes, which), signal)
            else:
                # A broken wire must read as a dead converter. Left to float, it could read as samples.
                port = header.request(platform, f"adc_{name}", family.pin_attributes | family.pull_up, which)
                m.d.comb += signal.eq(sense(m, port))
