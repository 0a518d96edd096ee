"""The UPduino 3.0 and 3.1: a Lattice iCE40 UP5K, with a 12 MHz oscillator behind a jumper."""

from typing import Any

from amaranth import Instance, Module, Value
from amaranth_boards.upduino_v3 import UpduinoV3Platform

from ..model.formats import Parameters
from .board import ICEPROG, Board
from .family import ICE40
from .pins import Header
from .pll import Ice40Pll


def _leds(m: Module, platform: Any, red: Value, green: Value) -> None:
    # The LED is on the FPGA's constant-current pins. These are their least: 2 mA.
    led = platform.request("rgb_led", dir="-")
    m.submodules.leds = Instance(
        "SB_RGBA_DRV",
        *(("p", f"RGB{colour}_CURRENT", "0b000001") for colour in range(3)),
        *(("i", f"RGB{colour}PWM", value) for colour, value in enumerate((green, 0, red))),
        *(("o", f"RGB{colour}", port.io) for colour, port in enumerate((led.g, led.b, led.r))),
        p_CURRENT_MODE="0b1",
        i_CURREN=1,
        i_RGBLEDEN=1,
    )


UPDUINO = Board(
    name="upduino",
    family=ICE40,
    device=("--up5k", "--package", "sg48"),
    platform=UpduinoV3Platform,
    programmer=ICEPROG,
    pll=Ice40Pll("clk12", 12, on_pad=False),  # the FPGA's own oscillator is far too loose to count out samples
    clock_mhz=24,
    parameters=Parameters(),
    most_fast_taps=128,
    most_startup_words=512,
    outputs=Header("2 46 47 45 48 3"),
    scheme=Header("4 44 6 9 11"),
    converter=Header("23 25 26 27 32 31 34"),  # not 35 or 37, which cannot be inputs while the PLL runs
    leds=_leds,
    uart=Header("15 14", label=lambda _: "USB"),
    held_high=Header("16"),  # the UART is on the flash's clock and data pins, so the flash must stay deselected
    note="Bridge the solder jumper marked OSC (R16). Without it the FPGA has no clock.",
)
