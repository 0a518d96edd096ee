"""Makes a clock from a board's oscillator. It counts out the samples, so a frequency is exact or it is refused."""

from dataclasses import dataclass
from typing import Any, Protocol

from amaranth import Instance, Module, Signal

from .pins import sense


class Pll(Protocol):
    def connect(self, m: Module, platform: Any, mhz: float, clock: Signal, locked: Signal) -> None: ...


@dataclass(frozen=True)
class Ice40Pll:
    oscillator: str
    """The platform's resource."""
    oscillator_mhz: int
    on_pad: bool
    """Whether that is on the PLL's own pad, which is pin 35 of a UP5K."""

    def dividers(self, mhz: float) -> dict[str, int]:
        """The oscillator times DIVF + 1 must be 533 to 1066 MHz, and the clock is that over 2^DIVQ."""
        for shift in range(1, 7):
            times, rest = divmod(mhz * 2**shift, self.oscillator_mhz)
            if not rest and 533 <= mhz * 2**shift <= 1066 and mhz >= 16 and 10 <= self.oscillator_mhz <= 133:
                filter_range = 1 + sum(self.oscillator_mhz >= edge for edge in (17, 26, 44, 66, 101))
                return {"DIVR": 0, "DIVF": int(times) - 1, "DIVQ": shift, "FILTER_RANGE": filter_range}
        raise ValueError(f"an iCE40's PLL cannot make {mhz:g} MHz from {self.oscillator_mhz} MHz")

    def connect(self, m: Module, platform: Any, mhz: float, clock: Signal, locked: Signal) -> None:
        port = platform.request(self.oscillator, dir="-")
        m.submodules.pll = Instance(
            "SB_PLL40_PAD" if self.on_pad else "SB_PLL40_CORE",
            *(("p", name, value) for name, value in self.dividers(mhz).items()),
            ("i", "PACKAGEPIN", port.io) if self.on_pad else ("i", "REFERENCECLK", sense(m, port)),
            p_FEEDBACK_PATH="SIMPLE",
            i_RESETB=1,
            i_BYPASS=0,
            o_PLLOUTGLOBAL=clock,
            o_LOCK=locked,
        )


@dataclass(frozen=True)
class Ecp5Pll:
    oscillator: str
    """The platform's resource."""
    oscillator_mhz: int

    def dividers(self, mhz: float) -> dict[str, int]:
        """CLKOP is fed back, so it is a multiple of the oscillator. Any other clock comes from CLKOS."""
        times = int(mhz // self.oscillator_mhz) if mhz % self.oscillator_mhz == 0 else 1
        step = times * self.oscillator_mhz
        inner = [each for each in range(step, 801, step) if each >= 400 and each % mhz == 0 and each / mhz <= 128]
        if not inner:
            raise ValueError(f"an ECP5's PLL cannot make {mhz:g} MHz from {self.oscillator_mhz} MHz")
        inner_mhz = min(inner, key=lambda each: abs(each - 600))
        second = {} if step == mhz else {"CLKOS_DIV": int(inner_mhz // mhz)}
        return {"CLKI_DIV": 1, "CLKFB_DIV": times, "CLKOP_DIV": inner_mhz // step, **second}

    def connect(self, m: Module, platform: Any, mhz: float, clock: Signal, locked: Signal) -> None:
        dividers = self.dividers(mhz)
        outputs = {"CLKOP": Signal(name="feedback"), "CLKOS": clock} if "CLKOS_DIV" in dividers else {"CLKOP": clock}
        m.submodules.pll = Instance(
            "EHXPLLL",
            *(("p", name, value) for name, value in dividers.items()),
            *(("p", f"{name}_ENABLE", "ENABLED") for name in outputs),
            *(("p", f"{name}_CPHASE", (dividers[f"{name}_DIV"] - 1) // 2) for name in outputs),
            *(("o", name, signal) for name, signal in outputs.items()),
            a_ICP_CURRENT="12",
            a_LPF_RESISTOR="8",
            a_MFG_ENABLE_FILTEROPAMP="1",
            a_MFG_GMCREF_SEL="2",
            p_FEEDBK_PATH="CLKOP",
            i_CLKI=sense(m, platform.request(self.oscillator, dir="-")),
            i_CLKFB=outputs["CLKOP"],
            i_RST=0,
            i_STDBY=0,
            o_LOCK=locked,
        )
