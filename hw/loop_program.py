"""The loop former's equations, and the assembler that schedules them on one multiplier.

A quantity is a sum of terms. A term is a coefficient times a phasor, or times j and a phasor.
"""

import enum
import math
from dataclasses import dataclass

from ..model.formats import CHANNELS, LOOPS
from ..model.loops import SEQUENCE
from .registers import COEFFICIENT_NAMES

CONSTANTS = {
    "1": 1,
    "1/2": 1 / 2,
    "1/3": 1 / 3,
    "1/4": 1 / 4,
    "1/6": 1 / 6,
    "sine": math.sqrt(3) / 2,
    "sine/3": math.sqrt(3) / 6,
}
FACTORS = (*COEFFICIENT_NAMES, *CONSTANTS)


class Route(enum.IntEnum):
    NOWHERE = 0
    SEQUENCE = 1
    LOOPS = 2
    MEASURED = 3


@dataclass(frozen=True)
class Term:
    sign: int
    factor: str
    source: str
    times_j: bool = False


@dataclass(frozen=True)
class Step:
    """One real multiplication. Addresses count parts: twice a quantity's place, plus one for its imaginary part."""

    valid: bool = False
    source: int = 0
    factor: int = 0
    negate: bool = False
    follows_rotation: bool = False
    """The sign flips for ACB."""
    reads_state: bool = False
    """The term is zero at the first sample after reset."""
    last: bool = False
    target: int = 0
    route: int = Route.NOWHERE


def _term(sign: int, factor: str, source: str) -> Term:
    return Term(sign, factor, source.removeprefix("j "), source.startswith("j "))


def equations() -> dict[str, list[Term]]:
    def times(factor: str, source: str) -> list[tuple[int, str, str]]:
        return [(1, f"{factor}_re", source), (1, f"{factor}_im", f"j {source}")]

    def sequence(letter: str, sign: int) -> list[tuple[int, str, str]]:
        return [(1, "1/6", f"{letter}AB"), (-1, "1/6", f"{letter}CA"), (sign, "sine/3", f"j {letter}BC")]

    sums = {
        "3I0": [(1, "1", f"I{phase}") for phase in "ABC"],
        "V1": sequence("V", 1),
        "I1": sequence("I", 1),
        "I2": sequence("I", -1),
        "I1/4": [(1, "1/4", "I1")],
        "U2A": [*sequence("V", -1), (-1, "x2", "j I2")],
        "U0": [*((1, "1/3", f"V{phase}") for phase in "ABC"), (-1, "x0", "j 3I0")],
        "memory A": times("turn", "state V1"),
        "state V1": [(1, "memory_keep", "memory A"), (1, "memory_take", "V1")],
    }
    for phase, sign in (("B", -1), ("C", 1)):
        sums[f"memory {phase}"] = [(-1, "1/2", "memory A"), (sign, "sine", "j memory A")]
        sums[f"U2{phase}"] = [(-1, "1/2", "U2A"), (-sign, "sine", "j U2A")]
    for phase, following, third in ("ABC", "BCA", "CAB"):
        for letter in "VI":
            sums[f"{letter}{phase}{following}"] = [(1, "1", f"{letter}{phase}"), (-1, "1", f"{letter}{following}")]
        sums[f"I{phase}G"] = [(1, "1", f"I{phase}"), *times("k0", "3I0")]
        sums[f"memory {phase}{following}"] = [(-1, "sine", f"j memory {third}")]
        sums[f"recent I{phase}"] = times("turn", f"state I{phase}")
        sums[f"state I{phase}"] = [(1, "recent_keep", f"recent I{phase}"), (1, "recent_take", f"I{phase}")]
    return {name: [_term(*term) for term in terms] for name, terms in sums.items()}


def assemble(write_delay: int) -> list[Step]:
    """The program, for a pipeline whose results can be read `write_delay` steps after their last term."""
    assembler = _Assembler(write_delay)
    # The selector's operands are spread between the loops, so the comparator and the multiplier are both kept busy.
    waiting = list(SEQUENCE)
    for loop, share in zip(LOOPS, (6, 3, 4, 3, 0, 0), strict=True):
        for name in (*_operands(loop), f"memory {loop.removesuffix('G')}"):
            assembler.compute(name, Route.LOOPS)
        for _ in range(share):
            assembler.compute(waiting.pop(0), Route.SEQUENCE)
    for name in assembler.sums:
        assembler.compute(name)
    # These come last, so that their flag covers every saturation in the sample.
    for loop in LOOPS:
        for name in _operands(loop):
            assembler.compute(name, Route.MEASURED)
    return assembler.steps


def _operands(loop: str) -> tuple[str, str]:
    return f"V{loop.removesuffix('G')}", f"I{loop}"


class _Assembler:
    def __init__(self, write_delay: int) -> None:
        self.sums = equations()
        self.steps: list[Step] = []
        self._write_delay = write_delay
        self._places = {name: 2 * place for place, name in enumerate((*CHANNELS, *self.sums, "copy"))}
        self._computed: set[str] = set(CHANNELS)
        self._readable_at: dict[int, int] = {}

    def compute(self, name: str, route: Route = Route.NOWHERE) -> None:
        """Computes a quantity and what it needs, unless that is done, and sends it along `route`."""
        if name not in self._computed:
            for term in self.sums[name]:
                if not term.source.startswith("state"):
                    self.compute(term.source)
            self._computed.add(name)
            self._emit(self.sums[name], name, route)
        elif route != Route.NOWHERE:
            self._emit([Term(1, "1", name)], "copy", route)

    def _emit(self, terms: list[Term], name: str, route: Route) -> None:
        for part in range(2):
            target = self._places[name] + part
            for term in terms:
                source = self._places[term.source] + (part ^ term.times_j)
                self.steps += [Step()] * (self._readable_at.get(source, 0) - len(self.steps))
                self.steps.append(
                    Step(
                        valid=True,
                        source=source,
                        factor=FACTORS.index(term.factor),
                        negate=(term.sign < 0) ^ (term.times_j and part == 0),
                        follows_rotation=term.factor.startswith("sine"),
                        reads_state=term.source.startswith("state"),
                        last=term is terms[-1],
                        target=target,
                        route=route,
                    )
                )
            self._readable_at[target] = len(self.steps) - 1 + self._write_delay
