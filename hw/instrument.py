"""What the relay and the meter have in common: a register port, a sample stream, and an enable that guards them."""

from typing import Any

from amaranth import Module, ResetInserter
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..model.formats import Parameters
from . import registers
from .core import Core
from .divider import Divider
from .fir import Fir
from .formats import Stream, impedance_layout, samples_layout


class Instrument(Core):
    """Does nothing until 1 is written to CONTROL. Writing any other register stops it again and clears its state,
    so it never runs on settings that are half written. Samples are dropped while it is stopped.

    `stages` names every stream inside it with its items per sample, for benches to watch.
    """

    def __init__(self, parameters: Parameters, banks: tuple[int, ...], ports: dict[str, Any]) -> None:
        self.parameters = parameters
        self.fir, self.divider = Fir(parameters, banks), Divider(parameters)
        self.cores: dict[str, Core] = {"fir": self.fir, "divider": self.divider}
        self.stages: dict[str, tuple[Stream, int]] = {}
        super().__init__(
            {
                "registers": In(registers.port),
                "enabled": Out(1),
                "samples": In(stream.Signature(samples_layout(len(banks)))),
                "impedance": Out(stream.Signature(impedance_layout(parameters))),
                **ports,
            }
        )
        self.outputs: list[Stream] = [self.impedance]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus = self.registers
        with m.If(bus.write):
            m.d.sync += self.enabled.eq((bus.address == registers.CONTROL.address) & bus.data[0])
        for name, core in self.cores.items():
            m.submodules[name] = ResetInserter(~self.enabled)(core)
            if "registers" in core.signature.members:
                wiring.connect(m, wiring.flipped(bus), core.registers)
        m.d.comb += [
            self.fir.samples.payload.eq(self.samples.payload),
            self.fir.samples.valid.eq(self.samples.valid & self.enabled),
            self.samples.ready.eq(self.fir.samples.ready | ~self.enabled),
        ]
        wiring.connect(m, self.divider.impedance, wiring.flipped(self.impedance))
        return m
