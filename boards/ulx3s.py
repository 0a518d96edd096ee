"""The ULX3S: a Lattice ECP5 25F with a 25 MHz oscillator."""

from typing import Any

from amaranth import Instance, Module, Signal
from amaranth.lib import io
from amaranth_boards.ulx3s import ULX3S_25F_Platform

from ..model.formats import Parameters
from .board import ECP5, Board


def _pll(m: Module, platform: Any, clock: Signal, locked: Signal) -> None:
    oscillator = m.submodules.oscillator = io.Buffer("i", platform.request("clk25", dir="-"))
    # 25 MHz · CLKFB_DIV / CLKI_DIV, with the oscillator inside at CLKOP_DIV times that.
    m.submodules.pll = Instance(
        "EHXPLLL",
        a_ICP_CURRENT="12",
        a_LPF_RESISTOR="8",
        a_MFG_ENABLE_FILTEROPAMP="1",
        a_MFG_GMCREF_SEL="2",
        p_FEEDBK_PATH="CLKOP",
        p_CLKI_DIV=1,
        p_CLKFB_DIV=4,
        p_CLKOP_ENABLE="ENABLED",
        p_CLKOP_DIV=6,
        p_CLKOP_CPHASE=2,
        i_CLKI=oscillator.i,
        i_CLKFB=clock,
        i_RST=0,
        i_STDBY=0,
        o_CLKOP=clock,
        o_LOCK=locked,
    )


ULX3S = Board(
    family=ECP5,
    device=("--25k", "--package", "CABGA381", "--speed", "6"),
    platform=ULX3S_25F_Platform,
    clock_mhz=100,
    pll=_pll,
    parameters=Parameters.full(lanes=3),
    most_fast_taps=1024,
    connector=("gpio", 0),
    pins="0+ 1+ 0- 1- 2- 3-",
    scheme_connector=("gpio", 0),
    scheme_pins="2+ 3+ 4+ 5+ 6+",
    pin_attributes={"IO_TYPE": "LVCMOS33"},
    input_attributes={"PULLMODE": "DOWN"},
    leds=(("led", 0), ("led", 2)),
)
