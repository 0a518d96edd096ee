"""The iCEBreaker: a Lattice iCE40 UP5K with a 12 MHz oscillator."""

from amaranth_boards.icebreaker import ICEBreakerPlatform

from ..model.formats import Parameters
from .board import ICEPROG, Board
from .family import ICE40
from .pins import Header, plain_leds
from .pll import Ice40Pll

ICEBREAKER = Board(
    name="icebreaker",
    family=ICE40,
    device=("--up5k", "--package", "sg48"),
    platform=ICEBreakerPlatform,
    programmer=ICEPROG,
    pll=Ice40Pll("clk12", 12, on_pad=True),
    clock_mhz=24,
    parameters=Parameters(),
    most_fast_taps=128,
    most_startup_words=512,
    outputs=Header("1 2 7 8 9 10", ("pmod", 0), "PMOD 1A pin {}".format),
    scheme=Header("1 2 3 4 7", ("pmod", 1), "PMOD 1B pin {}".format),
    converter=Header("1 2 3 4 7 8 9", ("pmod", 2), "PMOD 2 pin {}".format),
    leds=plain_leds(("led_r", 0), ("led_g", 0)),
)
