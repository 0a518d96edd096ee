"""What an element's equations are written with, to run on a calculator. A flag is a word that is 0 or 1."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import NamedTuple

from .calculator.assembler import Assembler, State
from .calculator.steps import MOST_TERMS
from .calculator.terms import Operand, Total, Word, as_total
from .register_map import Block

__all__ = ["Operand", "Phasor", "Program", "State", "Total", "Word", "dot"]

FLAGS_PER_WORD = 16


class Phasor(NamedTuple):
    re: Word
    im: Word


def dot(left: Phasor, right: Phasor) -> Total:
    """Re(left · conj right)."""
    return left.re * right.re + left.im * right.im


class Program(Assembler):
    """`samples` has a word for each channel. It ends with `conclude`."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.samples = [self.take("samples") for _ in range(channels)]
        self.banks: tuple[int, ...] = ()
        self.readings: list[str] = []
        self.findings: list[str] = []

    def settings(self, block: Block, prefix: str = "") -> SimpleNamespace:
        """Those whose names begin with the prefix, without it."""
        names = [name.removesuffix("_low") for name in list(block.names)[::2] if name.startswith(prefix)]
        return SimpleNamespace(**{name.removeprefix(prefix): self.setting(block, name) for name in names})

    def filtered(self, columns: Sequence[Operand], banks: Sequence[int]) -> list[Phasor]:
        """Each column must fit 16 bits."""
        if self.banks or len(columns) != len(banks):
            raise ValueError("a program has one filter, with a bank for each column")
        self.banks = tuple(banks)
        for column in columns:
            self.give("filter", column)
        return [Phasor(self.take("filter"), self.take("filter")) for _ in banks]

    def conclude(self, readings: Mapping[str, Operand], findings: Mapping[str, Operand]) -> None:
        """Gives the sample's numbers, and then its flags with `saturated` last."""
        self.readings, self.findings = list(readings), [*findings, "saturated"]
        for value in readings.values():
            self.give("readings", value)
        flags = [self.sum(flag) if isinstance(flag, Total) else flag for flag in findings.values()]
        flags.append(self.has_saturated())
        for start in range(0, len(flags), FLAGS_PER_WORD):
            word = flags[start : start + FLAGS_PER_WORD]
            self.give("findings", self.added(flag * (1 << place) for place, flag in enumerate(word)))

    def added(self, parts: Iterable[Operand]) -> Total:
        """However many there are. It has room for one more term."""
        terms = [term for part in parts for term in as_total(part).terms]
        while len(terms) >= MOST_TERMS:
            terms = terms[MOST_TERMS:] + self.sum(Total(terms[:MOST_TERMS])).terms
        return Total(terms)

    def magnitude(self, phasor: Phasor) -> Word:
        return self.root(dot(phasor, phasor))

    def fraction(self, part: Operand, whole: Operand) -> Word:
        """Held within ±1, with 24 bits of fraction. The whole counts as at least 1."""
        whole = self.larger(whole, 1)
        return self.quotient(self.clip(part, -whole, whole), whole)

    def choose(self, flag: Word, if_set: Operand, otherwise: Operand) -> Word:
        return self.sum(flag * self._plain(if_set) + (1 - flag) * self._plain(otherwise))

    def larger(self, *values: Operand) -> Word:
        return self._extreme(1, values)

    def smaller(self, *values: Operand) -> Word:
        return self._extreme(-1, values)

    def clip(self, value: Operand, lowest: Operand, highest: Operand) -> Word:
        return self.smaller(self.larger(value, lowest), highest)

    def size(self, value: Operand) -> Word:
        value = self.sum(value)
        return self.choose(self.holds(value), value, -value)

    def all(self, *flags: Operand) -> Word:
        return self.holds(self.added(flags) - len(flags))

    def any(self, *flags: Operand) -> Word:
        return self.holds(self.added(flags) - 1)

    def no(self, *flags: Operand) -> Word:
        return self.holds(-self.added(flags))

    def previous(self, value: Operand) -> Word:
        self.keep(state := self.state(), value)
        return state.value

    def cycle_ago(self, value: Operand) -> Word:
        self.keep(state := self.state(lasts_a_cycle=True), value)
        return state.value

    def cycle_sum(self, value: Operand) -> Word:
        value, running = self.sum(value), self.state()
        self.keep(running, total := self.sum(running.value + value - self.cycle_ago(value)))
        return total

    def latch(self, sets: Operand, resets: Operand) -> Word:
        """Setting wins."""
        state = self.state()
        self.keep(state, now := self.holds(state.value - self._plain(resets) + 2 * self._plain(sets) - 1))
        return now

    def on_delay(self, flag: Operand, samples: Operand) -> Word:
        flag, count = self.sum(flag), self.state()
        expired = self.sum(flag * self.holds(count.value - samples))
        self.keep(count, flag * count.value + flag - expired)
        return expired

    def off_delay(self, flag: Operand, samples: Operand) -> Word:
        flag = self.sum(flag)
        return self.latch(flag, self.on_delay(1 - flag, samples))

    def _plain(self, value: Operand) -> Total:
        """What a flag can multiply: at most two terms, each a constant or a word."""
        terms = as_total(value).terms
        is_plain = len(terms) <= 2 and all(len(each.words) + (abs(each.constant) != 1) <= 1 for each in terms)
        return Total(terms) if is_plain else self.sum(value)

    def _extreme(self, sign: int, values: Sequence[Operand]) -> Word:
        def of_two(first: Total, second: Total) -> Total:
            return self.choose(self.holds(sign * (first - second)), first, second)

        return self.sum(functools.reduce(of_two, map(self._plain, values)))
