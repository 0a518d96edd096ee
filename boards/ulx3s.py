"""The ULX3S: a Lattice ECP5 25F with a 25 MHz oscillator."""

from amaranth_boards.ulx3s import ULX3S_25F_Platform

from ..model.formats import Parameters
from .board import Board, Programmer
from .family import ECP5
from .pins import Header, plain_leds
from .pll import Ecp5Pll


def _header(pins: str) -> Header:
    return Header(pins, ("gpio", 0), lambda pin: ("GP" if pin.endswith("+") else "GN") + pin[:-1])


ULX3S = Board(
    name="ulx3s",
    family=ECP5,
    device=("--25k", "--package", "CABGA381", "--speed", "6"),
    platform=ULX3S_25F_Platform,
    programmer=Programmer(
        "openFPGALoader",
        "openfpgaloader",
        "https://github.com/trabucayre/openFPGALoader",
        to_flash=("--board", "ulx3s", "--write-flash"),
        to_sram=("--board", "ulx3s", "--write-sram"),
    ),
    pll=Ecp5Pll("clk25", 25),
    clock_mhz=100,
    parameters=Parameters.full(lanes=3),
    most_fast_taps=1024,
    most_startup_words=8192,
    outputs=_header("0+ 1+ 0- 1- 2- 3-"),
    scheme=_header("2+ 3+ 4+ 5+ 6+"),
    converter=_header("25+ 26+ 27+ 25- 26- 27- 24+"),  # on J2, which has 5 V; nothing else on the board shares these
    leds=plain_leds(("led", 0), ("led", 2)),
)
