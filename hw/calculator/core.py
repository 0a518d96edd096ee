"""The calculator core."""

from dataclasses import asdict, fields
from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal, signed
from amaranth.lib import data, fifo, stream
from amaranth.lib.wiring import In, Out

from ...model.formats import NARROW_BITS, WIDE_BITS
from .. import registers
from ..audit import watch_of
from ..core import Core, Ram, fires, read_rom
from ..formats import View, delayed, held, saturate
from ..mac import Mac
from ..register_map import BANK_CYCLE, BANK_SETTING_BITS, BANK_WORDS, WORD_BITS
from .slow import quotient, square_root
from .steps import LINE_BITS, MOST_TERMS, RESULT_LAG, TOTAL_LAG, Code, Left, Right, Step, Target

WORD = signed(WIDE_BITS)
_QUEUE_WORDS = 32
_FINE_SHIFT_BITS = 2


class Calculator(Core):
    """Runs its code once for each sample, a 31×31-bit product per clock, on four 16×16 multipliers.

    It has a stream `from_NAME` for each input of the code, and `to_NAME` for each output. Only the issue of a step
    ever waits; what has been issued always runs to its end. A pulse on `overflow` counts as a saturation of its own.
    """

    def __init__(self, code: Code) -> None:
        self._code = code
        super().__init__(
            {
                "registers": In(registers.port),
                "overflow": In(1),
                "idle": Out(1),
                **{f"from_{name}": In(stream.Signature(WORD)) for name in code.inputs},
                **{f"to_{name}": Out(stream.Signature(WORD)) for name in code.outputs},
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, code = Module(), self._code
        queue = m.submodules.queue = fifo.SyncFIFOBuffered(width=WIDE_BITS + len(code.outputs), depth=_QUEUE_WORDS)
        step, issues, taken, rests = self._issue(m, delayed(m, queue.level < _QUEUE_WORDS - RESULT_LAG - 4))

        def later(value: View, clocks: int, *, reset_less: bool = True) -> View:
            for _ in range(clocks):
                value = delayed(m, value, reset_less=reset_less)
            return value

        def goes_to(clocks: int, *targets: Target) -> View:
            return later(issues & step.target.matches(*targets), clocks, reset_less=False)

        # Both operands are read on one clock, so the scratch memory has two read ports.
        scratch, past = Ram(m, "scratch", WORD, max(code.scratch_words, 2)), Ram(m, "past", WORD, code.past_words or 2)
        place, has_sample, has_cycle = self._count_samples(m, later(issues & step.ends, RESULT_LAG, reset_less=False))
        result, total, saturated = held(WORD, "result"), held(signed(2 * WIDE_BITS + 2), "total"), Signal()
        remembered = delayed(m, past.read(step.left_at | Mux(step.left == Left.CYCLE_AGO, place, 0)))
        lefts = {
            Left.ONE: Const(1),
            Left.SCRATCH: delayed(m, scratch.read(step.left_at)),
            Left.PREVIOUS: Mux(has_sample, remembered, 0),
            Left.CYCLE_AGO: Mux(has_cycle, remembered, 0),
            Left.INPUT: taken,
            Left.ROOT: square_root(m, total, goes_to(TOTAL_LAG, Target.ROOT)),
            Left.QUOTIENT: quotient(
                m, result, goes_to(RESULT_LAG, Target.DIVISOR), goes_to(RESULT_LAG, Target.DIVIDEND)
            ),
            Left.SATURATED: saturated,
        }
        rights = {
            Right.CONSTANT: delayed(m, read_rom(m, "constants", WORD, [*code.constants, 0], step.right_at)),
            Right.SCRATCH: delayed(m, scratch.read(step.right_at)),
            Right.SETTING: delayed(m, self._setting(m, step.right_at)),
        }
        left, right = _chosen(m, later(step.left, 2), lefts), _chosen(m, later(step.right, 2), rights)

        # A multiplier has 16 bits on one side, so each half of the right operand has its own pair.
        split, halves = NARROW_BITS - 1, []
        valid = later(issues, 3, reset_less=False)
        negate, last = later(step.negate, 3), later(step.target != Target.NONE, 3)
        for name, half in (("low", Cat(right[:split], 0)), ("high", right[split:])):
            mac = m.submodules[name] = Mac(WIDE_BITS, MOST_TERMS)
            m.d.comb += [mac.valid.eq(valid), mac.a.eq(left), mac.b.eq(half), mac.negate.eq(negate), mac.last.eq(last)]
            halves.append(delayed(m, mac.total))
        m.d.sync += total.eq(Cat(halves[0][:split], halves[1] + halves[0][split:].as_signed()))

        shift = later(step.shift, TOTAL_LAG)
        coarse = delayed(m, total >> Cat(Const(0, _FINE_SHIFT_BITS), shift[_FINE_SHIFT_BITS:]))
        shifted = delayed(m, coarse >> delayed(m, shift[:_FINE_SHIFT_BITS]))
        value, over = saturate(shifted, WIDE_BITS)
        m.d.sync += result.eq(Mux(goes_to(RESULT_LAG - 1, Target.SIGN), ~shifted[-1], value))
        is_word = goes_to(RESULT_LAG, Target.SCRATCH, Target.PREVIOUS, Target.CYCLE_AGO, Target.OUTPUT)
        is_read = later(issues & (step.left == Left.SATURATED), 2, reset_less=False)
        m.d.sync += saturated.eq((saturated & ~is_read) | (is_word & delayed(m, over)) | self.overflow)

        address = later(step.target_at, RESULT_LAG)
        scratch.write(address, result, goes_to(RESULT_LAG, Target.SCRATCH, Target.SIGN))
        in_line = goes_to(RESULT_LAG, Target.CYCLE_AGO)
        past.write(address | Mux(in_line, place, 0), result, in_line | goes_to(RESULT_LAG, Target.PREVIOUS))
        m.d.comb += [
            queue.w_data.eq(Cat(result, (address == port for port in range(len(code.outputs))))),
            queue.w_en.eq(goes_to(RESULT_LAG, Target.OUTPUT)),
        ]
        m.d.comb += self.idle.eq(rests & self._deliver(m, queue))
        return m

    def _issue(self, m: Module, has_room: View) -> tuple[View, View, View, View]:
        """The step in hand, the clock on which it goes, the latest input, and whether it waits for a sample."""
        steps = [asdict(each) for each in self._code.steps]
        widths = {each.name: max(max(step[each.name] for step in steps).bit_length(), 1) for each in fields(Step)}
        layout = data.StructLayout(widths | {"left": 3, "right": 2, "target": 4, "shift": 5, "takes": 1, "is_first": 1})
        words = [step | {"takes": step["left"] == Left.INPUT, "is_first": step is steps[0]} for step in steps]
        counter, advance, filled = Signal(range(len(steps))), Signal(), Signal(2)
        step = delayed(m, read_rom(m, "program", layout, words, counter, advance), advance)
        pause, rested, has_input = Signal.like(step.pause), Signal(init=1), Signal()
        issues = filled[1] & rested & has_room & (has_input | ~step.takes)
        m.d.comb += advance.eq(issues | ~filled[1])
        with m.If(advance):
            m.d.sync += [counter.eq(Mux(counter == len(steps) - 1, 0, counter + 1)), filled.eq(Cat(1, filled))]
        with m.If(issues):
            m.d.sync += [pause.eq(step.pause), rested.eq(step.pause == 0), has_input.eq(0)]
        with m.Elif(~rested):
            m.d.sync += [pause.eq(pause - 1), rested.eq(pause == 1)]

        ports, taken = [getattr(self, f"from_{name}") for name in self._code.inputs], held(WORD, "taken")
        asking, arrives = Signal(len(ports)), Cat(fires(port) for port in ports).any()
        wants = filled[1] & rested & step.takes & ~has_input & ~arrives
        for index, port in enumerate(ports):
            m.d.sync += asking[index].eq(wants & (step.left_at == index))
            m.d.comb += port.ready.eq(asking[index])
            with m.If(asking[index]):
                m.d.sync += taken.eq(port.payload)
        with m.If(arrives):
            m.d.sync += has_input.eq(1)
        return step, issues, taken, asking.any() & step.is_first

    def _count_samples(self, m: Module, ends: View) -> tuple[View, View, View]:
        """The place in each delay line, and whether a sample and a whole cycle have gone by."""
        place, has_sample, has_cycle = Signal(LINE_BITS), Signal(), Signal()
        wraps = delayed(m, place == BANK_CYCLE.storage(m, self.registers, LINE_BITS))
        with m.If(ends):
            m.d.sync += [place.eq(Mux(wraps, 0, place + 1)), has_sample.eq(1), has_cycle.eq(has_cycle | wraps)]
        return place, has_sample, has_cycle

    def _setting(self, m: Module, index: View) -> View:
        bus, halves = self.registers, []
        hit = bus.write & (bus.address[BANK_SETTING_BITS + 1 :] == BANK_WORDS >> BANK_SETTING_BITS + 1)
        for half, bits in enumerate((WORD_BITS, WIDE_BITS - WORD_BITS)):
            ram = Ram(m, f"settings_{half}", bits, 1 << BANK_SETTING_BITS)
            ram.write(bus.address[1:], bus.data, hit & (bus.address[0] == half))
            halves.append(watch_of(bus).read(ram, index))
        return Cat(halves).as_signed()

    def _deliver(self, m: Module, queue: View) -> View:
        """Gives whether nothing is left to deliver."""
        ports = [getattr(self, f"to_{name}") for name in self._code.outputs]
        offered, word = Signal(len(ports)), held(WORD, "given")
        m.d.comb += queue.r_en.eq(offered == 0)
        with m.If(offered == 0):
            m.d.sync += [word.eq(queue.r_data), offered.eq(Mux(queue.r_rdy, queue.r_data[WIDE_BITS:], 0))]
        with m.Elif(Cat(fires(port) for port in ports).any()):
            m.d.sync += offered.eq(0)
        for port, valid in zip(ports, offered, strict=True):
            m.d.comb += [port.payload.eq(word), port.valid.eq(valid)]
        return (queue.level == 0) & (offered == 0)


def _chosen(m: Module, index: View, sources: dict[Any, View]) -> View:
    word = held(WORD, "operand")
    m.d.sync += word.eq(Array([*sources.values(), *[0] * ((1 << len(index)) - len(sources))])[index])
    return word
