"""Wires an instrument's link to a board's clock and pins."""

from typing import Any

from amaranth import Cat, ClockDomain, Elaboratable, Module, Signal
from amaranth.build import Attrs, Pins, Resource
from amaranth.lib import cdc, io

from ..hw.instrument import Instrument
from ..hw.link import Link
from ..hw.relay import Relay
from .board import Board

BAUD = 1_000_000
_START_CLOCKS = 1 << 9  # an iCE40's block RAM reads as zeros for some microseconds after configuration


class Top(Elaboratable):
    def __init__(self, board: Board, instrument: Instrument) -> None:
        self._board, self._instrument = board, instrument

    def elaborate(self, platform: Any) -> Module:
        m, board = Module(), self._board
        self._clock(m, platform)
        link = m.submodules.link = Link(self._instrument, round(board.clock_mhz * 1e6 / BAUD))

        def pin(direction: str, port: Any) -> Any:
            m.submodules += [buffer := io.Buffer(direction, port)]
            return getattr(buffer, direction)

        pins = Pins(board.pins, dir="o", conn=board.connector)
        platform.add_resources([Resource("outputs", 0, pins, Attrs(**board.pin_attributes))])
        uart = platform.request("uart", 0, dir="-")
        tripped, enabled = (pin("o", platform.request(*led, dir="-")) for led in board.leds)
        m.d.comb += [
            link.rx.eq(pin("i", uart.rx)),
            pin("o", uart.tx).eq(link.tx),
            pin("o", platform.request("outputs", dir="-")).eq(Cat(link.trip.any(), link.enabled, link.trip)),
            tripped.eq(link.trip.any()),
            enabled.eq(link.enabled),
        ]
        if (
            isinstance(relay := self._instrument, Relay)
            and {"single_pole", "teleprotection"} & relay.parameters.elements
        ):
            *outputs, received = board.scheme_pins.split()
            connector, attributes = board.scheme_connector, board.pin_attributes
            platform.add_resources(
                [
                    Resource("scheme", 0, Pins(" ".join(outputs), dir="o", conn=connector), Attrs(**attributes)),
                    Resource(
                        "received",
                        0,
                        Pins(received, dir="i", conn=connector),
                        Attrs(**attributes, **board.input_attributes),
                    ),
                ]
            )
            m.d.comb += pin("o", platform.request("scheme", dir="-")).eq(Cat(relay.status.poles, relay.status.send))
            m.submodules.received = cdc.FFSynchronizer(pin("i", platform.request("received", dir="-")), link.received)
        return m

    def _clock(self, m: Module, platform: Any) -> None:
        sync, starting = ClockDomain("sync"), ClockDomain("starting", local=True)
        m.domains += [sync, starting]
        locked, waited = Signal(), Signal(range(_START_CLOCKS + 1))
        self._board.pll(m, platform, sync.clk, locked)
        platform.add_clock_constraint(sync.clk, self._board.clock_mhz * 1e6)
        m.submodules.lock = cdc.ResetSynchronizer(~locked, domain="starting")
        m.d.starting += waited.eq(waited + ~waited[-1])
        m.d.comb += [starting.clk.eq(sync.clk), sync.rst.eq(~waited[-1])]
