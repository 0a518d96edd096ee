"""What a build needs to know about a board."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth import Module, Value

from ..model.formats import Parameters
from .family import Family
from .pins import Header
from .pll import Pll


@dataclass(frozen=True)
class Programmer:
    tool: str
    package: str
    """Debian's name for it."""
    website: str
    to_flash: tuple[str, ...]
    """Its options, which the bitstream's name follows."""
    to_sram: tuple[str, ...] | None = None
    """None if the board, as it is sold, loads only from its flash."""
    advice: str = "Check the USB cable, and that your user may open the USB device."
    """For when it fails."""
    harmless_failure: str | None = None
    """What it prints when it fails after all has been written."""


ICEPROG = Programmer("iceprog", "fpga-icestorm", "https://github.com/YosysHQ/icestorm", to_flash=())


@dataclass(frozen=True)
class Board:
    name: str
    """As --board takes it."""
    family: Family
    device: tuple[str, ...]
    """nextpnr's options for the part."""
    platform: Callable[[], Any]
    """Makes the Amaranth platform."""
    programmer: Programmer
    pll: Pll
    clock_mhz: float
    """The relay's and the meter's. A device has its own."""
    parameters: Parameters
    """The relay that it holds by default."""
    most_fast_taps: int
    """A longer filter leaves no memory for the fast zone."""
    most_startup_words: int
    """What fits in the memory that a device leaves."""
    outputs: Header
    """Any trip, enabled or healthy, then each zone's trip."""
    scheme: Header
    """Each pole's trip, teleprotection's send, and its input. Only a build that needs them takes them."""
    converter: Header
    """The AD7606's CS, CONVST, DOUTA, SCLK, BUSY, RESET and DOUTB."""
    leds: Callable[[Module, Any, Value, Value], None]
    """Given the module and the platform, shows any trip, and enabled or healthy."""
    uart: Header | None = None
    """The FPGA's receive and transmit pins, if the platform has no `uart`."""
    held_high: Header | None = None
    note: str = ""
    """What must be done to the board before any design runs on it."""
