"""The iCEBreaker: a Lattice iCE40 UP5K with a 12 MHz oscillator."""

from typing import Any

from amaranth import Instance, Module, Signal
from amaranth_boards.icebreaker import ICEBreakerPlatform

from ..model.formats import Parameters
from .board import ICE40, Board


def _pll(m: Module, platform: Any, clock: Signal, locked: Signal) -> None:
    # 12 MHz · (DIVF + 1) / 2^DIVQ. The oscillator's pin is the PLL's own pad, so it takes no input buffer.
    m.submodules.pll = Instance(
        "SB_PLL40_PAD",
        p_FEEDBACK_PATH="SIMPLE",
        p_DIVR=0,
        p_DIVF=63,
        p_DIVQ=5,
        p_FILTER_RANGE=1,
        i_PACKAGEPIN=platform.request("clk12", dir="-").io,
        i_RESETB=1,
        i_BYPASS=0,
        o_PLLOUTGLOBAL=clock,
        o_LOCK=locked,
    )


ICEBREAKER = Board(
    family=ICE40,
    device=("--up5k", "--package", "sg48"),
    platform=ICEBreakerPlatform,
    clock_mhz=24,
    pll=_pll,
    parameters=Parameters(),
    most_fast_taps=128,
    connector=("pmod", 0),
    pins="1 2 7 8 9 10",
    scheme_connector=("pmod", 1),
    scheme_pins="1 2 3 4 7",
    pin_attributes={"IO_STANDARD": "SB_LVCMOS"},
    input_attributes={},
    leds=(("led_r", 0), ("led_g", 0)),
)
