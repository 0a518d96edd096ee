"""What a build needs to know about a board and its FPGA's family."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth import Module, Signal

from ..model.formats import Parameters


@dataclass(frozen=True)
class Family:
    synthesis_options: str
    synthesis_setup: str
    """Yosys commands to run first."""
    place: tuple[str, ...]
    """The place-and-route command, less the device."""
    pack: tuple[str, ...]
    """The command that makes the bitstream, less that file's name."""
    suffix: str
    resources: dict[str, str]
    """nextpnr's name for each kind that is reported."""


ICE40 = Family(
    synthesis_options="-dsp",
    synthesis_setup="scratchpad -copy abc9.script.flow2 abc9.script",  # 4% fewer look-up tables
    place=("nextpnr-ice40", "--pcf", "top.pcf", "--asc", "top.asc"),
    pack=("icepack", "top.asc"),
    suffix=".bin",
    resources={"logic": "ICESTORM_LC", "dsp": "ICESTORM_DSP", "ram": "ICESTORM_RAM"},
)
ECP5 = Family(
    synthesis_options="",
    synthesis_setup="",
    place=("nextpnr-ecp5", "--lpf", "top.lpf", "--textcfg", "top.config"),
    pack=("ecppack", "--compress", "top.config"),
    suffix=".bit",
    resources={"logic": "TRELLIS_COMB", "dsp": "MULT18X18D", "ram": "DP16KD"},
)


@dataclass(frozen=True)
class Board:
    family: Family
    device: tuple[str, ...]
    """nextpnr's options for the part."""
    platform: Callable[[], Any]
    """Makes the Amaranth platform."""
    clock_mhz: float
    pll: Callable[[Module, Any, Signal, Signal], None]
    """Given the module and the platform, drives the clock and its `locked` signal."""
    parameters: Parameters
    """The relay that it holds by default."""
    most_fast_taps: int
    """A longer filter leaves no memory for the fast zone."""
    connector: tuple[str, int]
    pins: str
    """On that connector: any trip, enabled, then each zone's trip."""
    scheme_connector: tuple[str, int]
    scheme_pins: str
    """On that one: each pole's trip, teleprotection's send, and its input. Only a build that needs them takes them."""
    pin_attributes: dict[str, str]
    input_attributes: dict[str, str]
    """What holds an open input low, if the part can."""
    leds: tuple[tuple[str, int], tuple[str, int]]
    """The resources that show any trip, and enabled."""
