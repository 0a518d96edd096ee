"""The past of each lane's features, for a network's time-delay inputs."""

from amaranth import Cat, Const, Module, Mux, Signal

from ...model.neural.weights import HISTORY
from ..core import Ram
from ..formats import View, delayed, held
from .activation import WORD, later


class DelayLines:
    """What is older than the last reset reads as zero, so nothing need be cleared.

    Two lines fill a block RAM. As one memory, the choice among the blocks would come before their registers.
    """

    def __init__(self, m: Module, features: int, lanes: int) -> None:
        self._m, self._features, self._lines = m, features, features * lanes
        self._pairs = [Ram(m, f"history_{pair}", WORD, 2 * HISTORY) for pair in range((self._lines + 1) // 2)]
        self._head, self._seen = Signal(range(HISTORY), name="head"), Signal(range(HISTORY), name="seen")
        self._age, self._place = held(range(HISTORY), "age"), held(range(HISTORY), "place")
        self._first_line, self._line = (Signal(range(self._lines + 1), name=name) for name in ("first_line", "line"))
        self._feature = Signal(range(features + 1), name="feature")
        self.has_all, self.is_between_samples = self._feature == features, self._line == 0

    def store(self, value: View) -> None:
        for pair, memory in enumerate(self._pairs):
            memory.write(Cat(self._head, self._line[0]), value, self._line[1:] == pair)
        self._next_feature()

    def rewind(self) -> None:
        """To this lane's first feature of the newest sample."""
        self._m.d.sync += [self._age.eq(0), self._place.eq(self._head)]
        self._first_feature(self._first_line)

    def go_back(self, stride: View) -> None:
        """To the next feature, and after the last to an older sample."""
        with self._m.If(self._feature == self._features - 1):
            self._m.d.sync += [self._age.eq(self._age + stride), self._place.eq(self._place - stride)]
            self._first_feature(self._first_line)
        with self._m.Else():
            self._next_feature()

    def read(self) -> View:
        """The word that it was at two clocks ago."""
        m, word = self._m, Const(0, WORD)
        for pair, memory in enumerate(self._pairs):
            is_chosen = later(m, (self._line[1:] == pair) & (self._age <= self._seen), 2)
            word |= Mux(is_chosen, delayed(m, memory.read(Cat(self._place, self._line[0]))), Const(0, WORD))
        return word

    def next_lane(self) -> None:
        is_last = self._first_line == self._lines - self._features
        first_line = Mux(is_last, 0, self._first_line + self._features)
        self._m.d.sync += self._first_line.eq(first_line)
        self._first_feature(first_line)
        with self._m.If(is_last):
            self._m.d.sync += [self._head.eq(self._head + 1), self._seen.eq(self._seen + ~self._seen.all())]

    def _next_feature(self) -> None:
        self._m.d.sync += [self._feature.eq(self._feature + 1), self._line.eq(self._line + 1)]

    def _first_feature(self, line: View) -> None:
        self._m.d.sync += [self._feature.eq(0), self._line.eq(line)]
