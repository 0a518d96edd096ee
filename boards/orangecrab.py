"""The OrangeCrab r0.2: a Lattice ECP5 25F with a 48 MHz oscillator, and no USB serial port."""

from typing import Any

from amaranth import Module, Value
from amaranth_boards.orangecrab_r0_2 import OrangeCrabR0_2_25FPlatform

from ..model.formats import Parameters
from .board import Board, Programmer
from .family import ECP5
from .pins import Header, drive
from .pll import Ecp5Pll


def _leds(m: Module, platform: Any, red: Value, green: Value) -> None:
    led = platform.request("rgb_led", dir="-")
    for port, value in ((led.r, red), (led.g, green), (led.b, 0)):
        drive(m, port, value)


ORANGECRAB = Board(
    name="orangecrab",
    family=ECP5,
    device=("--25k", "--package", "CSFBGA285", "--speed", "8"),
    platform=OrangeCrabR0_2_25FPlatform,
    programmer=Programmer(
        "dfu-util",
        "dfu-util",
        "https://dfu-util.sourceforge.net",
        to_flash=("--device", "1209:5af0", "--alt", "0", "--download"),
        advice="Hold the board's button while you plug it in, and check that your user may open the USB device.",
        harmless_failure="unable to read DFU status after completion",  # bootloader 3.1 leaves without an answer
    ),
    pll=Ecp5Pll("clk", 48),
    clock_mhz=96,
    parameters=Parameters.full(lanes=3),
    most_fast_taps=1024,
    most_startup_words=8192,
    outputs=Header("a0 a1 a2 a3 a4", ("io", 0)),
    scheme=Header("11 12 13 copi cipo", ("io", 0), lambda pin: {"copi": "MOSI", "cipo": "MISO"}.get(pin, pin)),
    converter=Header("sda scl 5 6 9 10 sck", ("io", 0)),
    leds=_leds,
    uart=Header("0 1", ("io", 0)),
    note="Connect a 3.3 V serial adapter: its TX to pin 0, its RX to pin 1, and ground.",
)
