"""Names a board's pins, and connects to them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth import Module, Value
from amaranth.build import Attrs, Pins, Resource
from amaranth.lib import io

from .family import Attributes

OUTPUTS = ("tripped", "healthy", "zone_1", "zone_2", "zone_3", "zone_4")
SCHEME = ("pole_a", "pole_b", "pole_c", "send", "received")
CONVERTER = ("cs_n", "convst", "dout", "sclk", "busy", "reset", "dout_b")
"""In the order of a Pmod's SPI pins."""
UART = ("rx", "tx")
WAVE_INPUTS = ("va", "vb", "vc", "ia", "ib", "ic")
WAVE_OUTPUTS = ("trip", "armed", "internal", "convert", "sclk")
"""The wave element's, on the pins of CONVERTER and of OUTPUTS."""


@dataclass(frozen=True)
class Header:
    pins: str
    """With spaces between."""
    connector: tuple[str, int] | None = None
    """The platform's. Without one, the pins are the package's."""
    label: Callable[[str], str] = str.upper
    """Gives a pin's name as a user finds it on the board."""

    def labels(self, signals: tuple[str, ...]) -> dict[str, str]:
        """A board that is short of pins leaves out the last signals."""
        return dict.fromkeys(signals, "none") | dict(zip(signals, map(self.label, self.pins.split()), strict=False))

    def request(self, platform: Any, name: str, attributes: Attributes, which: slice = slice(None)) -> Any:
        pins = Pins(" ".join(self.pins.split()[which]), conn=self.connector)
        platform.add_resources([Resource(name, 0, pins, Attrs(**attributes))])
        return platform.request(name, dir="-")


def drive(m: Module, port: Any, value: Value | int) -> None:
    m.submodules += [buffer := io.Buffer("o", port)]
    m.d.comb += buffer.o.eq(value)


def sense(m: Module, port: Any) -> Value:
    m.submodules += [buffer := io.Buffer("i", port)]
    return buffer.i


def plain_leds(*resources: tuple[str, int]) -> Callable[[Module, Any, Value, Value], None]:
    def show(m: Module, platform: Any, *values: Value) -> None:
        for resource, value in zip(resources, values, strict=True):
            drive(m, platform.request(*resource, dir="-"), value)

    return show
