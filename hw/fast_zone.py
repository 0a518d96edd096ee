"""The sub-cycle zone 1 core."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, signed
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ..model import fast_zone as levels
from ..model.formats import CHANNELS, LOOPS, NARROW_BITS, SAMPLE_BITS
from . import register_map, registers
from .audit import watch_of
from .core import Core, Ram, read_rom
from .formats import FAST, View, above, delayed, held, saturate
from .mac import Mac
from .timers import after

_GAIN_BITS = 4
_SUMS = 3
_STEP = data.StructLayout(
    {"channel": 3, "last": 1, "cycle_ago": 1, "gain": _GAIN_BITS, "negate": 1, "ends": 1, "level": 5}
)
_LEVELS = len(CHANNELS)
"""The history's seventh channel holds each sum's last level."""
_STATE = data.StructLayout(
    {
        "count": range(levels.MOST_COUNT + 1),
        "backwards": 1,
        "is_barred": 1,
        "total": signed(levels.MOST_SUM.bit_length() + 1),
    }
)


def _program() -> list[dict[str, int]]:
    """For each loop, three sums: the voltage at the reach a cycle ago, the same now, and the change in the drop."""
    steps = []
    for loop in range(len(LOOPS)):
        phase, base = loop % 3, len(levels.GAINS) * (loop // 3)
        following, third = (phase + 1) % 3, (phase + 2) % 3
        if loop < 3:
            voltages = [(phase, last, base, 1) for last in range(2)]
            owners = [(phase, 1, 1), (following, 3, 1), (third, 3, 1)]
        else:
            voltages = [(each, last, base, sign) for each, sign in ((phase, 1), (following, -1)) for last in range(2)]
            owners = [(phase, 1, 1), (following, 1, -1)]
        drop = [(3 + each, last, base + gain + last, sign) for each, gain, sign in owners for last in range(2)]
        sums = (
            [(voltages, 1, 1), (drop, 1, -1)],
            [(voltages, 0, 1), (drop, 0, -1)],
            [(drop, 0, 1), (drop, 1, -1)],
        )
        for which, terms in enumerate(sums):
            steps.append({"channel": _LEVELS, "level": 4 * loop + which, "gain": 2 * len(levels.GAINS) + loop // 3})
            flat = [(term, cycle_ago, way) for group, cycle_ago, way in terms for term in group]
            steps += [
                {
                    "channel": channel,
                    "last": last,
                    "cycle_ago": cycle_ago,
                    "gain": gain,
                    "negate": sign * way < 0,
                    "ends": index == len(flat) - 1,
                }
                for index, ((channel, last, gain, sign), cycle_ago, way) in enumerate(flat)
            ]
    return steps


class FastZone(Core):
    """Takes VA VB VC IA IB IC, a word each, and says which loops operate. One 16×16 multiplier, a term per clock."""

    def __init__(self) -> None:
        super().__init__(
            {
                "registers": In(registers.port),
                "words": In(stream.Signature(signed(SAMPLE_BITS))),
                "operates": Out(stream.Signature(FAST)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus, program = self.registers, _program()
        setting = {
            name: register_map.FAST_ZONE[index].storage(m, bus, bits)
            for index, (name, bits) in enumerate(register_map.FAST_BITS.items())
        }
        history, head = (
            Ram(m, "history", signed(SAMPLE_BITS), (_LEVELS + 1) * levels.HISTORY),
            Signal(range(levels.HISTORY)),
        )
        gains = Ram(m, "gains", signed(NARROW_BITS), 1 << _GAIN_BITS)
        gains.write(bus.address[:_GAIN_BITS], bus.data, register_map.FAST_GAINS.hit(bus, _GAIN_BITS))
        counter, running, judged, ends = Signal(range(len(program))), Signal(), Signal(), Signal()
        storing, filled = Signal(), Signal()
        with m.FSM():
            with m.State("store"):
                m.d.comb += self.words.ready.eq(1)
                # The first sum is a cycle old, so it need not wait for the sample.
                m.d.comb += [storing.eq(1), running.eq(self.words.valid)]
                with m.If(self.words.valid):
                    m.d.sync += counter.eq(counter + 1)
                    with m.If(counter[:3] == len(CHANNELS) - 1):
                        m.next = "run"
            with m.State("run"):
                m.d.comb += running.eq(1)
                m.d.sync += counter.eq(counter + 1)
                with m.If(counter == len(program) - 1):
                    m.d.sync += counter.eq(0)
                    m.next = "drain"
            with m.State("drain"):
                with m.If(judged):
                    m.next = "deliver"
            with m.State("deliver"):
                m.d.comb += self.operates.valid.eq(1)
                with m.If(self.operates.ready):
                    m.d.comb += ends.eq(1)
                    m.d.sync += head.eq(head + 1)
                    m.next = "store"

        step = read_rom(m, "program", _STEP, program, counter)
        is_level, sample = step.channel[1:].all(), head - Mux(step.cycle_ago, setting["cycle"], 0) - step.last
        address = delayed(m, Cat(Mux(is_level, step.level, sample)[: len(head)], step.channel))
        # Until then, the last levels were made from whatever the memory held.
        smooths = delayed(m, filled, ends, reset_less=False)
        mac = m.submodules.mac = Mac(SAMPLE_BITS, terms=13)
        m.d.comb += [
            mac.valid.eq(after(m, after(m, running, 1) & (smooths | ~is_level), 2)),
            mac.a.eq(history.read(address)),
            mac.b.eq(watch_of(bus).read(gains, delayed(m, step.gain))),
            mac.negate.eq(delayed(m, delayed(m, step.negate))),
            mac.last.eq(delayed(m, delayed(m, step.ends))),
        ]
        value = saturate(mac.total[levels.SUM_FRACTION :], levels.LEVEL_BITS)[0]
        place = self._judge(m, mac, value, setting, filled, judged, ends)
        with m.If(storing):
            history.write(Cat(head, counter[:3]), self.words.payload, self.words.valid)
        with m.Else():
            history.write(place | _LEVELS * levels.HISTORY, value, mac.done)
        with m.If(ends & (head == setting["cycle"])):
            m.d.sync += filled.eq(1)
        return m

    def _judge(
        self, m: Module, mac: Mac, value: View, setting: dict[str, View], filled: View, judged: View, ends: View
    ) -> View:
        """Gives the place of the level in hand.

        Each loop is judged while the next one's sums are under way, so a level stands for eight clocks or more.
        """
        reversal, drop = (held(signed(levels.LEVEL_BITS), name) for name in ("reversal", "drop"))
        magnitude = held(levels.LEVEL_BITS - 1, "magnitude")
        size = Cat(magnitude, Const(0, 1)).as_signed()
        which, was_negative, loop = Signal(_SUMS, init=1), held(1, "was_negative"), Signal(range(len(LOOPS)))
        turned = value ^ Mux(which[0], value[-1], was_negative ^ which[1]).replicate(len(value))
        with m.If(mac.done):
            m.d.sync += which.eq(which.rotate_left(1))
            for index, target in enumerate((magnitude, reversal, drop)):
                with m.If(which[index]):
                    m.d.sync += target.eq(turned)
            with m.If(which[0]):
                m.d.sync += was_negative.eq(value[-1])

        change, forward = delayed(m, reversal + size), delayed(m, drop - (size >> 2))
        is_reversed = delayed(m, above(delayed(m, reversal - (size >> 4)), levels.REVERSAL))
        capped = delayed(m, Mux(above(reversal, levels.MOST_GAIN - 1), levels.MOST_GAIN, reversal))
        has_sign = above(size, levels.NEAR_ZERO - 1)
        gain = delayed(m, Mux(has_sign, Mux(forward < capped, forward, capped), 0))
        counted = delayed(m, has_sign & is_reversed & above(change, levels.CHANGE) & above(drop, levels.DROP))
        backwards = delayed(m, ~above(drop, levels.BACKWARDS - 1) & has_sign)
        is_high = delayed(m, above(size, levels.OVERVOLTAGE - 1))
        changes = [(change, levels.DISTURBED), (drop, levels.DISTURBED_DROP)]
        is_disturbed = delayed(m, Cat(above(each, limit) | ~above(each, -limit - 1) for each, limit in changes).any())

        states, disturbed = Ram(m, "states", _STATE.size, len(LOOPS)), Signal()
        in_window, in_count_window, is_open = self._windows(m, setting, filled, disturbed, ends)
        before = _STATE(delayed(m, Mux(in_window, states.read(loop), 0)))
        total = delayed(m, before.total + gain)
        now, counted_on = held(_STATE, "now"), before.count + ~before.count.all()
        m.d.sync += [
            # One count serves both ways, since no sample is both.
            now.count.eq(Mux(counted | backwards, Mux(backwards == before.backwards, counted_on, 1), 0)),
            now.backwards.eq(backwards),
            now.total.eq(
                Mux(
                    ~above(total, levels.LEAST_SUM - 1),
                    levels.LEAST_SUM,
                    Mux(above(total, levels.MOST_SUM), levels.MOST_SUM, total),
                )
            ),
        ]
        enough = now.count >= setting["count"]
        is_barred = before.is_barred | (enough & now.backwards) | is_high
        trips = ~is_barred & ((in_count_window & enough) | (now.total > setting["total"]))
        ready = after(m, mac.done & which[2], 5)
        states.write(loop, Cat(now.count, now.backwards, is_barred, now.total), ready)
        operating = Signal(len(LOOPS))
        with m.If(ready):
            m.d.sync += [
                operating.eq(Cat(operating[1:], trips)),
                disturbed.eq(disturbed | is_disturbed),
                loop.eq(loop + 1),
            ]
            with m.If(loop == len(LOOPS) - 1):
                m.d.sync += loop.eq(0)
                m.d.comb += judged.eq(1)
        with m.If(ends):
            m.d.sync += disturbed.eq(0)
        m.d.comb += self.operates.payload.loops.eq(Mux(is_open, operating, 0))
        return Cat(which[1:], loop)

    def _windows(
        self, m: Module, setting: dict[str, View], filled: View, disturbed: View, ends: View
    ) -> tuple[View, View, View]:
        """Whether a window was open before this sample, whether a count may still trip, and whether one is open."""
        in_window, counting = Signal(), Signal(init=1)
        age = Signal(len(setting["sum_window"]))
        """Of the window, or else of the quiet spell."""
        is_full = delayed(m, age == setting["sum_window"])
        starts = ~in_window & is_full & disturbed
        with m.If(ends):
            with m.If(starts):
                m.d.sync += [in_window.eq(1), age.eq(1), counting.eq(setting["count_window"].any())]
            with m.Elif(Mux(in_window, is_full, disturbed | ~filled)):
                m.d.sync += [in_window.eq(0), age.eq(0), counting.eq(1)]
            with m.Elif(~is_full):
                m.d.sync += age.eq(age + 1)
                with m.If(in_window & (age == setting["count_window"])):
                    m.d.sync += counting.eq(0)
        return in_window, counting, in_window | starts
