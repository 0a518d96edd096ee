"""A calculator with its filter and its networks: all that an element's program needs to run."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model.calculation import FILTER_PARAMETERS, whole_word
from ..model.fir import FirDesign
from . import registers
from .calculator.core import WORD, Calculator
from .core import Core, fires
from .fir import Fir
from .formats import Stream, delayed, held, part_of, samples_layout
from .pipeline import Pipeline
from .program import FLAGS_PER_WORD, Program
from .register_map import BANK_CYCLE, BANK_FILTER, WORD_BITS, Block, Write

READING = data.StructLayout({"value": WORD})


class Bank(Core):
    """Takes a sample of every channel, gives each of the program's `readings` in turn, and then its `findings`.

    Both streams must be taken. `found` holds the latest findings between samples. `networks` are named after the
    program's ports for them.
    """

    def __init__(self, program: Program, networks: Mapping[str, Core] | None = None) -> None:
        self.program, self.code, self._networks = program, program.code(), dict(networks or {})
        self.calculator = Calculator(self.code)
        self.fir = Fir(FILTER_PARAMETERS, program.banks, BANK_FILTER) if program.banks else None
        findings = data.StructLayout(dict.fromkeys(program.findings, 1))
        super().__init__(
            {
                "registers": In(registers.port),
                "samples": In(stream.Signature(samples_layout(len(program.samples)))),
                "readings": Out(stream.Signature(READING)),
                "findings": Out(stream.Signature(findings)),
                "found": Out(findings),
                "idle": Out(1),
            }
        )

    @property
    def stages(self) -> dict[str, tuple[Stream, int]]:
        return {"readings": (self.readings, len(self.program.readings)), "findings": (self.findings, 1)}

    def elaborate(self, platform: Any) -> Module:
        m, calculator = Module(), self.calculator
        cores = {"calculator": calculator, **({"filter": self.fir} if self.fir else {}), **self._networks}
        for name, core in cores.items():
            m.submodules[name] = core
            registers.connect_registers(m, self.registers, core)
        for name, network in self._networks.items():
            _pass(m, getattr(calculator, f"to_{name}"), network.inputs)
            _pass(m, network.outputs, getattr(calculator, f"from_{name}"))
        if self.fir:
            self._connect_filter(m, self.fir)
        _pass(m, calculator.to_readings, self.readings)
        self._collect_findings(m)

        words, channel = calculator.from_samples, Signal(range(len(self.program.samples) + 1))
        is_last = channel == len(self.program.samples) - 1
        m.d.comb += [
            words.payload.eq(self.samples.payload[channel]),
            words.valid.eq(self.samples.valid),
            self.samples.ready.eq(words.ready & is_last),
            self.idle.eq(Cat(core.idle for core in cores.values()).all() & ~self.findings.valid),
        ]
        with m.If(fires(words)):
            m.d.sync += channel.eq(Mux(is_last, 0, channel + 1))
        return m

    def _connect_filter(self, m: Module, fir: Fir) -> None:
        """The filter stores a channel on each clock that a sample is offered, so it can be fed a word at a time."""
        given, taken, phasor, imaginary = self.calculator.to_filter, self.calculator.from_filter, fir.phasors, Signal()
        m.d.comb += [word.eq(given.payload) for word in fir.samples.payload]
        m.d.comb += [
            fir.samples.valid.eq(given.valid & fir.idle),
            given.ready.eq(fir.idle),
            taken.payload.eq(part_of(phasor.payload.value, imaginary)),
            taken.valid.eq(phasor.valid & ~phasor.ready),
            self.calculator.overflow.eq(fires(taken) & phasor.payload.saturated),
            phasor.ready.eq(delayed(m, fires(taken) & imaginary, reset_less=False)),
        ]
        m.d.sync += imaginary.eq(imaginary ^ fires(taken))

    def _collect_findings(self, m: Module) -> None:
        words, findings = self.calculator.to_findings, self.findings
        parts = -(-len(self.program.findings) // FLAGS_PER_WORD)
        flags, count = held(parts * FLAGS_PER_WORD, "flags"), Signal(range(parts + 1))
        m.d.comb += [words.ready.eq(~findings.valid), findings.valid.eq(count == parts), findings.payload.eq(flags)]
        with m.If(fires(words)):
            m.d.sync += [flags.eq(Cat(flags[FLAGS_PER_WORD:], words.payload)), count.eq(count + 1)]
        with m.If(findings.valid):
            m.d.sync += self.found.eq(flags)
        with m.If(fires(findings)):
            m.d.sync += count.eq(0)


def bank_of(pipeline: Pipeline) -> Bank | None:
    return next((core for core in pipeline.cores.values() if isinstance(core, Bank)), None)


def _pass(m: Module, source: Stream, sink: Stream) -> None:
    """Between streams whose words differ in length."""
    m.d.comb += [sink.payload.eq(source.payload), sink.valid.eq(source.valid), source.ready.eq(sink.ready)]


def bank_writes(filters: FirDesign, cycle: int) -> Iterator[Write]:
    yield from BANK_CYCLE.writes(cycle - 1)
    yield from registers.fir_writes(filters.quantise(FILTER_PARAMETERS), BANK_FILTER)


def word_writes(block: Block, *words: Any) -> Iterator[Write]:
    """Dataclasses of settings, one after another. Each setting is its low half and then its high."""
    whole = [whole_word(value, name) for each in words for name, value in asdict(each).items()]
    return block.writes([word >> shift for word in whole for shift in (0, WORD_BITS)])
