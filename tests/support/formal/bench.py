"""A design, its surroundings, and what is claimed of it."""

from amaranth import Cat, ClockDomain, Const, Module, Mux, Signal, Value
from amaranth.back import rtlil
from amaranth.hdl._ir import PortDirection

from .netlist import Netlist


class Bench:
    """Every input and cut point takes any value on any clock, unless it is driven. So does the reset.

    There is no `assume`. Surroundings are logic that can always take a step, so they cannot contradict themselves.
    """

    def __init__(self, design, *, resets=10):
        self.netlist, self.m = Netlist(design), Module()
        self.netlist.forget_data()
        self.m.domains.sync = self._domain = ClockDomain()
        self.m.submodules.design = self.netlist.top
        self.reset = self._domain.rst
        self.m.d.comb += self.reset.eq(self.seldom(resets))
        self.claims, self.invariants, self.covers, self.depth = {}, {}, {}, 0
        self.counts_far = False
        """The claims rest on a long count. PDR is slow at that, so every reachable state is found instead."""

    def any(self, bits=1):
        signal = Signal(bits)
        self.netlist.loose.add(signal)
        return signal

    def seldom(self, bits):
        """A proof takes it to be any bit. In a random search it is high on one clock in 2^bits."""
        return self.any(bits).all()

    def drive(self, signal, value):
        self.netlist.loose.remove(Value.cast(signal))
        self.m.d.comb += signal.eq(value)

    def usually(self, signal, value, bits):
        """Steers a random search, and leaves a proof every value."""
        self.drive(signal, Mux(self.seldom(bits), self.any(len(Value.cast(signal))), value))

    def past(self, value, enable=1):
        """A reset does not clear it."""
        value = Value.cast(value)
        before = Signal(value.shape(), reset_less=True)
        with self.m.If(enable):
            self.m.d.sync += before.eq(value)
        return before

    def throughout(self, flag, clocks):
        """It was high on each of this many clocks before this one."""
        history = [flag]
        for _ in range(clocks):
            history.append(self.past(history[-1]))
        return Cat(history[1:]).all()

    def since(self, sets, clears=0, *, reset_less=False):
        """High from the clock after `sets` to that of `clears`. Setting wins."""
        flag = Signal(reset_less=reset_less)
        self.m.d.sync += flag.eq(sets | (flag & ~Value.cast(clears)))
        return flag

    def constant(self, bits):
        """Any value, chosen on the first clock."""
        return self.past(self.any(bits), ~self.past(Const(1)))

    def claim(self, name, holds, when=1):
        """For the model checker, which finds its own invariants."""
        self._add(self.claims, name, holds, when)

    def invariant(self, name, holds, when=1, *, depth=2):
        """For induction over `depth` clocks, given the claims. That copes better with wide words."""
        self._add(self.invariants, name, holds, when)
        self.depth = max(self.depth, depth)

    def cover(self, name, happens):
        """A run must exist in which this happens."""
        self.covers[name] = self.since(happens, reset_less=True)

    def _add(self, group, name, holds, when):
        group[name] = group.get(name, Const(0)) | (Value.cast(when).any() & ~Value.cast(holds).any())

    def to_rtlil(self, goals):
        """With one output, which has a bit for each goal."""
        output = Signal(len(goals))
        self.m.d.comb += output.eq(Cat(goals))
        inputs = [self._domain.clk, *self.netlist.loose]
        ports = {f"free_{index}": (signal, PortDirection.Input) for index, signal in enumerate(inputs) if len(signal)}
        return rtlil.convert(self.m, ports=ports | {"goals": (output, PortDirection.Output)}, emit_src=False)
