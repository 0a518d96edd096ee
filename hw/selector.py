"""The phase selector core."""

from collections.abc import Collection
from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model.formats import NARROW_BITS, Parameters
from ..model.loops import sequence_names
from . import register_map, registers
from .audit import watch_of
from .core import Core, Ram, read_rom
from .formats import SELECTION, STEERING, View, delayed, narrow, part_of, sequence_layout
from .mac import Mac
from .timers import after

_LEVEL_BITS = 3
_FIRST_PART = 1 << _LEVEL_BITS
"""The operands' memory holds the thresholds, then each phasor's two parts."""

Products = list[tuple[int, int]]


def _tests(built: Collection[str]) -> dict[str, list[tuple[Products, Products]]]:
    """Each test is "the first sum of products is at least the second"."""
    place = {name: _FIRST_PART + 2 * index for index, name in enumerate(sequence_names(built))}
    level = register_map.THRESHOLD_NAMES.index

    def dot(left: str, right: str) -> Products:
        return [(place[left] + part, place[right] + part) for part in range(2)]

    def square(name: str) -> Products:
        return dot(name, name) if name in place else [(level(name), level(name))]

    def larger(*pairs: tuple[str, str]) -> list[tuple[Products, Products]]:
        return [(square(left), square(right)) for left, right in pairs]

    def each_current(right: str) -> list[tuple[Products, Products]]:
        return larger(*((f"I{phase}", right.format(phase)) for phase in "ABC"))

    tests = {
        "carrying": each_current("min_current"),
        "steady": each_current("recent I{}"),
        "grounded": larger(("3I0", "min_current"), ("3I0", "I1/4")),
        "balanced": larger(("I1/4", "I2")),
        "has_i2": larger(("I2", "least_change"), ("I2", "I1/8")),
        "beats_next": [
            (dot(f"U2{phase}", "U0"), dot(f"U2{following}", "U0")) for phase, following in ("AB", "BC", "CA")
        ],
        "spared": [(dot(f"U2{phase}", f"memory {phase}"), []) for phase in "ABC"],
        "polarised": larger(("memory A", "min_voltage")),
        "high": larger(("V1", "healthy_voltage")),
        "skewed": larger(("V2", "min_voltage")),
        "resonant": larger(("V2", "healthy_voltage")),
        "ungrounded": larger(("V2/4", "3V0")),
        "leads": [(dot("V1", "ahead V1"), [])],
        "holding": larger(("V1", "sag V1")),
        "live": larger(("V1", "min_voltage")),
        "changed": larger(("change I1", "least_change")),
        "upright": [
            ([*dot(f"V{phase}", f"memory {phase}"), (level("min_voltage"), level("healthy_voltage"))], [])
            for phase in "ABC"
        ],
    }
    if "switch_onto_fault" in built:
        tests |= {"overcurrent": each_current("overcurrent"), "flowing": larger(("IA", "least_change"))}
    if "cvt_security" in built:
        tests |= {"strong": each_current("strong_current"), "strong_ground": each_current("strong_ground_current")}
        tests["fair"] = each_current("fair_current")
        memory, current = place["memory A"], place["I1/4"]
        tests["ahead"] = [([*dot("memory A", "I1/4"), (memory + 1, current)], [(memory, current + 1)])]
    if "negative_sequence" in built:
        tests["behind"] = [([(place["U2A"] + 1, place["I2"])], [(place["U2A"], place["I2"] + 1)])]
    if "load_encroachment" in built:
        tests["light"] = larger(("load I1", "I1"))
        tests["wedge"] = [(dot(edge, "I1"), []) for edge in ("leading V1", "lagging V1")]
    if "single_pole" in built:
        for name, others in (("twice_next", "BCA"), ("twice_last", "CAB")):
            tests[name] = larger(*((f"half I{phase}", f"I{other}") for phase, other in zip("ABC", others, strict=True)))
    if "mutual" in built:
        tests["mutual"] = larger(("3I0 limit", "3I0 parallel"))
    return tests


def _program(tests: dict[str, list[tuple[Products, Products]]]) -> list[dict[str, int]]:
    steps = []
    for larger, smaller in (test for group in tests.values() for test in group):
        terms = larger + smaller
        steps += [
            {"a": a, "b": b, "negate": index >= len(larger), "last": index == len(terms) - 1}
            for index, (a, b) in enumerate(terms)
        ]
    return steps


class Selector(Core):
    """Takes the loop former's `sequence` and says which loops may be believed, with its other findings.

    Once those are taken, it gives the loop former its `steering` for the next sample. One 16×16 multiplier.
    """

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        super().__init__(
            {
                "registers": In(registers.port),
                "sequence": In(stream.Signature(sequence_layout(parameters))),
                "selection": Out(stream.Signature(SELECTION)),
                "steering": Out(stream.Signature(STEERING)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        tests, parts = _tests(self._parameters.elements), 2 * len(sequence_names(self._parameters.elements))
        bus, operand, program, depth = self.registers, self.sequence.payload, _program(tests), _FIRST_PART + parts
        operands = Ram(m, "operands", signed(NARROW_BITS), depth)
        part, counter, running = Signal(range(depth), init=_FIRST_PART), Signal(range(len(program))), Signal()
        mac = m.submodules.mac = Mac(NARROW_BITS, terms=4, tag=1)
        holds: View = Signal(data.StructLayout({name: len(group) for name, group in tests.items()}))

        m.d.sync += counter.eq(Mux(running, counter + 1, 0))
        with m.FSM():
            with m.State("load"):
                operands.write(part, narrow(part_of(operand.value, part[0]), self._parameters), self.sequence.valid)
                m.d.comb += self.sequence.ready.eq(part[0])
                with m.If(self.sequence.valid):
                    m.d.sync += [part.eq(part + 1), self.selection.payload.filling.eq(operand.filling)]
                    with m.If(part == depth - 1):
                        m.d.sync += part.eq(_FIRST_PART)
                        m.next = "run"
            with m.State("run"):
                m.d.comb += running.eq(1)
                with m.If(counter == len(program) - 1):
                    m.next = "drain"
            with m.State("drain"):
                with m.If(mac.done & mac.done_tag):
                    m.next = "select"
            with m.State("select"):
                m.next = "deliver"
            with m.State("deliver"):
                m.d.comb += self.selection.valid.eq(1)
                with m.If(self.selection.ready):
                    m.next = "steer"
            with m.State("steer"):
                m.d.comb += self.steering.valid.eq(1)
                with m.If(self.steering.ready):
                    m.next = "load"
        with m.If(register_map.THRESHOLDS.hit(bus, _LEVEL_BITS)):
            operands.write(bus.address[:_LEVEL_BITS], bus.data)

        layout = data.StructLayout({"a": range(depth), "b": range(depth), "negate": 1, "last": 1})
        step, found = delayed(m, read_rom(m, "program", layout, program, counter)), self.selection.payload
        has_next = after(m, running, 2)
        m.d.comb += [
            self.steering.payload.eq(Cat(~(found.dead | found.sagging | found.filling), found.leads, found.mutual)),
            mac.valid.eq(after(m, has_next, 1)),
            mac.tag.eq(~has_next),
            mac.a.eq(watch_of(bus).read(operands, step.a, bits=_LEVEL_BITS)),
            mac.b.eq(watch_of(bus).read(operands, step.b, bits=_LEVEL_BITS)),
            mac.negate.eq(delayed(m, step.negate)),
            mac.last.eq(delayed(m, step.last)),
        ]
        with m.If(mac.done):
            m.d.sync += holds.eq(Cat(holds.as_value()[1:], mac.total >= 0))
        self._select(m, holds)
        return m

    def _select(self, m: Module, holds: View) -> None:
        """Bit p of each word stands for phase p, or for the loop from phase p to the next."""
        odd_one = holds.beats_next & ~holds.beats_next.rotate_left(1)
        single = (
            Cat(holds.grounded, (holds.skewed & ~holds.ungrounded) | holds.high).all().replicate(3)
            & odd_one
            & ~holds.spared
        )
        may_be_pair = Cat((single == 0) & ~holds.resonant, holds.skewed & holds.ungrounded).any()
        pair = (holds.spared.rotate_left(1) | holds.balanced.replicate(3)) & may_be_pair.replicate(3)
        out, usable = self.selection.payload, holds.upright & holds.carrying
        unbalanced: View = Cat(holds.grounded.all(), holds.has_i2.all()).any()
        m.d.sync += [
            out.selected.eq(Cat(single & usable, pair & usable & usable.rotate_right(1))),
            out.unbalanced.eq(unbalanced),
            out.healthy.eq(holds.high & ~holds.skewed),
        ]
        # The tests' results stand until the next run, so these need no register of their own.
        m.d.comb += [
            out.steady.eq(Cat(holds.steady, holds.steady & holds.steady.rotate_right(1))),
            out.sagging.eq(~holds.holding),
            out.dead.eq(~holds.live),
            *(out[name].eq(holds[name]) for name in ("carrying", "polarised", "changed", "leads", "skewed")),
        ]
        optional = {
            "overcurrent": lambda: out.overcurrent.eq(holds.overcurrent.any()),
            "strong": lambda: out.strong.eq((holds.strong | (single & holds.strong_ground)).any()),
            "flowing": lambda: out.flowing.eq(holds.flowing),
            "ahead": lambda: out.backward.eq(~unbalanced & ~holds.ahead),
            "fair": lambda: out.fair.eq(holds.fair.any()),
            "behind": lambda: [
                out.forward.eq(holds.has_i2.all() & ~holds.behind),
                out.reverse.eq(holds.has_i2.all() & holds.behind),
            ],
            "light": lambda: out.loaded.eq(holds.light & ~holds.wedge.xor() & ~unbalanced),
            "twice_next": lambda: out.lopsided.eq((holds.twice_next & holds.twice_last).any()),
            "mutual": lambda: out.mutual.eq(holds.mutual),
        }
        m.d.sync += [finding() for test, finding in optional.items() if test in holds.shape().members]
