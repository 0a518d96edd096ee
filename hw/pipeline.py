"""A chain of cores behind a register port and an enable."""

from typing import Any

from amaranth import Const, Module, ResetInserter, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from . import register_map, registers
from .core import Core
from .formats import Stream, View, samples_layout


class Pipeline(Core):
    """Does nothing until 1 is written to CONTROL. Writing any other register stops it again and clears its state,
    so it never runs on settings that are half written. Samples are dropped while it is stopped.

    `stages` names every stream inside it with its items per sample, for benches to watch. `outputs` are the streams
    that leave it, each with the inner stream that feeds it.
    """

    def __init__(
        self, cores: dict[str, Core], outputs: dict[str, Stream], ports: dict[str, Any] | None, channels: int
    ) -> None:
        self.cores, self.outputs = cores, outputs
        self.front = next(iter(cores.values()))
        """It takes the samples, and says when it is `idle`."""
        self.extras: dict[str, View | None] = {}
        """The inputs that go with each sample. None is one that this build lacks."""
        self.halt, self.resume = Signal(), Signal()
        """These stop and start it as writes would, for whatever holds it. Stopping wins."""
        self.stages: dict[str, tuple[Stream, int]] = {}
        super().__init__(
            {
                "registers": In(registers.port),
                "enabled": Out(1),
                "samples": In(stream.Signature(samples_layout(channels))),
                **{name: Out(stream.Signature(inner.payload.shape())) for name, inner in outputs.items()},
                **(ports or {}),
            }
        )

    def refuses(self, m: Module) -> View:
        """Keeps it from starting."""
        return Const(0)

    def is_full(self, m: Module) -> View:
        """Keeps the next sample waiting."""
        return Const(0)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus = self.registers
        refused, is_full = self.refuses(m), self.is_full(m)
        with m.If(self.resume):
            m.d.sync += self.enabled.eq(~refused)
        with m.If(bus.write):
            m.d.sync += self.enabled.eq((bus.address == register_map.CONTROL.address) & bus.data[0] & ~refused)
        with m.If(self.halt):
            m.d.sync += self.enabled.eq(0)
        for name, core in self.cores.items():
            m.submodules[name] = ResetInserter(~self.enabled)(core)
            if "registers" in core.signature.members:
                registers.connect_registers(m, bus, core)
        m.d.comb += [
            self.front.samples.payload.eq(self.samples.payload),
            self.front.samples.valid.eq(self.samples.valid & self.enabled & ~is_full),
            self.samples.ready.eq((self.front.samples.ready & ~is_full) | ~self.enabled),
        ]
        for name, inner in self.outputs.items():
            wiring.connect(m, inner, wiring.flipped(getattr(self, name)))
        return m
