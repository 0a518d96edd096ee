"""Sums of products, written with Python's own operators."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from ...model.calculation import LARGEST_WORD


class Total:
    """A sum of products that has not been computed yet. A product of sums is multiplied out."""

    def __init__(self, terms: "list[Term]") -> None:
        self.terms = terms

    def __add__(self, other: "Operand") -> "Total":
        return Total(self.terms + as_total(other).terms)

    def __neg__(self) -> "Total":
        return self * -1

    def __sub__(self, other: "Operand") -> "Total":
        return self + -as_total(other)

    def __rsub__(self, other: "Operand") -> "Total":
        return -self + other

    def __mul__(self, other: "Operand") -> "Total":
        return Total(list(_products(self, as_total(other))))

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> bool:
        raise TypeError("a program's value is not known until it runs; use `choose`")


class Word(Total):
    """A result in the scratch memory, or the setting at an index."""

    def __init__(self, setting: int | None = None) -> None:
        self.setting = setting
        super().__init__([Term(1, (self,))])


Operand: TypeAlias = Total | int


@dataclass(frozen=True)
class Term:
    constant: int
    words: tuple[Word, ...]


def as_total(value: Operand) -> Total:
    if isinstance(value, Total):
        return value
    if value != int(value):
        raise ValueError(f"a program's constant is a whole number, and {value} is not")
    return Total([Term(int(value), ())] if value else [])


def _products(left: Total, right: Total) -> Iterator[Term]:
    for first in left.terms:
        for second in right.terms:
            term = Term(first.constant * second.constant, first.words + second.words)
            if len(term.words) + (abs(term.constant) != 1) > 2:
                raise ValueError("a product has at most two factors; compute a part of it with `sum` first")
            if abs(term.constant) > LARGEST_WORD:
                raise ValueError(f"the constant {term.constant} does not fit a word")
            yield term
