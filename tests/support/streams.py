"""Drives one core in Amaranth's simulator, with random stalls and a reset in mid-stream."""

import numpy as np
import pytest
from amaranth import ClockDomain, Module, Value
from amaranth.sim import Simulator

from mho.hw.registers import LOGIC_BITS
from mho.model.formats import Parameters
from mho.model.logic_words import LogicWords
from mho.sim.rtl.probe import leaves, unpack_fields

PARAMETER_SETS = {
    "default": Parameters(),
    "small": Parameters(max_taps=8, zones=1, comparators=2, tap_bits=10, phasor_bits=18, quotient_bits=8, elements=()),
    "large": Parameters.full(max_taps=256, zones=8, phasor_bits=25, quotient_bits=20),
}


def every_case(test):
    """Runs a test for each parameter set and kind of input, each with its own seed."""
    cases = [(name, kind) for name in PARAMETER_SETS for kind in ("random", "full-scale", "any-size")]
    values = [(PARAMETER_SETS[name], Source(seed, kind)) for seed, (name, kind) in enumerate(cases)]
    return pytest.mark.parametrize(("parameters", "source"), values, ids=["-".join(case) for case in cases])(test)


class Source:
    def __init__(self, seed, kind):
        self.rng, self._kind = np.random.default_rng(seed), kind

    def signed(self, bits, *shape):
        top = 1 << bits - 1
        if self._kind == "full-scale":
            return self.rng.choice([-top, top - 1, -top, top - 1, -top + 1, 0, -1, 1], shape)
        values = self.rng.integers(-top, top, shape)
        return values >> self.rng.integers(0, bits, (*shape[:-1], 1)) if self._kind == "any-size" else values

    def flags(self, *shape, share=0.3):
        return self.rng.random(shape) < share

    def lasting(self, count, *shape, share, samples=10):
        """Flags that mostly hold for some samples, so that counts and timers run out."""
        steady = np.repeat(self.flags(count // samples, *shape, share=share), samples, 0)
        return steady ^ self.flags(count, *shape, share=0.02)


def random_logic(parameters, source):
    """Short timers, and most of the built elements switched on."""
    rng = source.rng
    words = {
        name: int(rng.integers(min(1 << bits, 8) if bits else 1 << parameters.zones))
        for name, bits in LOGIC_BITS.items()
    }
    elements = frozenset(name for name in sorted(parameters.elements) if rng.random() < 0.85)
    return LogicWords(int(rng.integers(1, 5)), tuple(rng.integers(0, 12, parameters.zones).tolist()), elements, **words)


def payloads(port, stage):
    """A model's stage as a stream's words."""
    words = 0
    for name, offset, shape in leaves(port.payload.shape()):
        words = words | (stage[name].ravel() % (1 << shape.width)) << offset
    return words.tolist()


def as_bits(payload):
    return Value.cast(payload).as_unsigned()


def sample_words(samples):
    return [int.from_bytes(row.tobytes(), "little") for row in samples.astype("<i2")]


def check_core(core, writes, inputs, expected, rng, levels=None):
    """`inputs` and `expected` are by port name. The core is reset twice in mid-stream, and each start must be right.

    `levels` holds plain inputs at a value.
    """
    m = Module()
    m.domains.sync = domain = ClockDomain()
    m.submodules.core = core
    wanted = {name: payloads(getattr(core, name), stage) for name, stage in expected.items()}
    total = sum(map(len, wanted.values()))
    writes, runs = list(writes), []

    async def load(context):
        for address, word in writes:
            context.set(core.registers.address, address)
            context.set(core.registers.data, word)
            context.set(core.registers.write, 1)
            await context.tick()
            context.set(core.registers.write, 0)

    async def bench(context):
        for name, value in (levels or {}).items():
            context.set(getattr(core, name), value)
        for stall, stop_after in ((0.1, total // 4), (0.0, total // 2), (0.5, total)):
            # Settings outlast a reset. Only a whole instrument has to be started again.
            if not runs or "enabled" in core.signature.members:
                await load(context)
            runs.append(await _stream(context, core, inputs, wanted, rng, stall, stop_after, rng.integers(0, 40)))
            context.set(domain.rst, 1)
            await context.tick()
            context.set(domain.rst, 0)

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    for name, words in wanted.items():
        layout = getattr(core, name).payload.shape()
        for run in runs:
            count = len(words) if run is runs[-1] else len(run[name])
            found, modelled = (unpack_fields(np.array(each, np.uint64), layout) for each in (run[name], words[:count]))
            for field in modelled:
                np.testing.assert_array_equal(found[field], modelled[field], err_msg=f"{name} {field}")


async def _stream(context, core, inputs, wanted, rng, stall, stop_after, extra_clocks):
    sinks, sources = ({name: getattr(core, name) for name in names} for names in (inputs, wanted))
    sent, offered = dict.fromkeys(inputs, 0), dict.fromkeys(inputs, False)
    received, held = {name: [] for name in wanted}, dict.fromkeys(wanted)
    watched = [port.ready for port in sinks.values()]
    watched += [signal for port in sources.values() for signal in (port.valid, port.payload.as_value())]
    silent = 0
    while extra_clocks >= 0:
        for name, port in sinks.items():
            if not offered[name]:
                offered[name] = sent[name] < len(inputs[name]) and rng.random() >= stall
                context.set(port.valid, offered[name])
                # A core must not look at a payload that is not valid.
                junk = int.from_bytes(rng.bytes(16), "little") % (1 << len(as_bits(port.payload)))
                context.set(as_bits(port.payload), inputs[name][sent[name]] if offered[name] else junk)
        ready = {name: rng.random() >= 1.5 * stall for name in sources}
        for name, port in sources.items():
            context.set(port.ready, ready[name])
        seen = iter((await context.tick().sample(*watched))[2:])
        for name in sinks:
            if next(seen) and offered[name]:
                sent[name], offered[name] = sent[name] + 1, False
        silent += 1
        for name in sources:
            valid, word = next(seen), next(seen)
            assert held[name] is None or (valid and word == held[name]), f"{name} changed while it was stalled"
            held[name] = word if valid and not ready[name] else None
            if valid and ready[name]:
                received[name].append(word)
                silent = 0
        assert silent < 10_000, "the core hung"
        extra_clocks -= sum(map(len, received.values())) >= stop_after
    for port in sinks.values():
        context.set(port.valid, 0)
    return received
