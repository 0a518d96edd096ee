"""The loop former's equations, and the assembler that schedules them on one multiplier.

A quantity is a sum of terms. A term is a coefficient times a phasor, or times j and a phasor.
"""

import enum
import math
from collections.abc import Collection
from dataclasses import dataclass

from ..model.formats import CHANNELS, LOOPS
from ..model.loops import sequence_names
from ..model.memory import SAG
from .register_map import COEFFICIENT_NAMES

CONSTANTS = {
    "1": 1,
    "1/2": 1 / 2,
    "1/3": 1 / 3,
    "1/4": 1 / 4,
    "1/6": 1 / 6,
    "sine": math.sqrt(3) / 2,
    "sine/3": math.sqrt(3) / 6,
    "sag": SAG,
    "1/8": 1 / 8,
}
FACTORS = (*COEFFICIENT_NAMES, "slip", *CONSTANTS)


class Route(enum.IntEnum):
    NOWHERE = 0
    SEQUENCE = 1
    LOOPS = 2
    MEASURED = 3
    CURRENTS = 4


class When(enum.IntEnum):
    """A term is zero at any other time."""

    ALWAYS = 0
    PRIMED = 1
    """After the first sample, when there is a state to read."""
    FILLING = 2
    FILLED = 3
    MUTUAL = 4


@dataclass(frozen=True)
class Term:
    sign: int
    factor: str
    source: str
    times_j: bool
    when: When


@dataclass(frozen=True)
class Step:
    """One real multiplication. Addresses count parts: twice a quantity's place, plus one for its imaginary part."""

    valid: bool = False
    source: int = 0
    factor: int = 0
    negate: bool = False
    follows_rotation: bool = False
    """The sign flips for ACB."""
    when: int = When.ALWAYS
    last: bool = False
    target: int = 0
    route: int = Route.NOWHERE


def _term(sign: int, factor: str, source: str, when: When = When.ALWAYS) -> Term:
    name = source.removeprefix("j ")
    return Term(sign, factor, name, name != source, When.PRIMED if name.startswith("state") else when)


def equations(built: Collection[str]) -> dict[str, list[Term]]:
    """Only those that something needs are run. A state is run if it is read."""

    def times(factor: str, source: str, way: int = 1, when: When = When.ALWAYS) -> list[tuple]:
        return [(1, f"{factor}_re", source, when), (way, f"{factor}_im", f"j {source}", when)]

    def sequence(letter: str, sign: int) -> list[tuple]:
        return [(1, "1/6", f"{letter}AB"), (-1, "1/6", f"{letter}CA"), (sign, "sine/3", f"j {letter}BC")]

    def remembered(average: str, source: str) -> list[tuple]:
        running = [("memory_keep", average), ("slip", f"j {average}"), ("memory_take", source)]
        return [*((1, factor, name, When.FILLED) for factor, name in running), (1, "1", source, When.FILLING)]

    sums: dict[str, list[tuple]] = {
        "3I0": [(1, "1", f"I{phase}") for phase in "ABC"],
        "3V0": [(1, "1", f"V{phase}") for phase in "ABC"],
        "V1": sequence("V", 1),
        "I1": sequence("I", 1),
        "I2": sequence("I", -1),
        "I1/4": [(1, "1/4", "I1")],
        "I1/8": [(1, "1/8", "I1")],
        "V2": sequence("V", -1),
        "V2/4": [(1, "1/4", "V2")],
        "U2A": [(1, "1", "V2"), (-1, "x2", "j I2")],
        "U0": [(1, "1/3", "3V0"), (-1, "x0", "j 3I0")],
        "memory A": times("turn", "state V1"),
        "state V1": remembered("memory A", "V1"),
        "carried V1": times("turn", "state last V1"),
        "state last V1": [(1, "1", "V1")],
        "ahead V1": [(1, "1", "j carried V1"), (-1, "slip", "carried V1"), (1, "memory_take", "j memory A")],
        "usual I1": times("turn", "state I1"),
        "state I1": remembered("usual I1", "I1"),
        "change I1": [(1, "1", "I1"), (-1, "1", "usual I1")],
        "sag V1": [(1, "sag", "memory A")],
        "load I1": [(1, "load_admittance", "V1")],
        "leading V1": times("wedge", "V1"),
        "lagging V1": times("wedge", "V1", -1),
        "3I0 limit": [(1, "mutual_limit", "3I0")],
    }
    mutual = times("km", "3I0 parallel", when=When.MUTUAL) if "mutual" in built else []
    sums["from ground"] = [*times("k0", "3I0"), *mutual]
    for phase, sign in (("B", -1), ("C", 1)):
        sums[f"memory {phase}"] = [(-1, "1/2", "memory A"), (sign, "sine", "j memory A")]
        sums[f"U2{phase}"] = [(-1, "1/2", "U2A"), (-sign, "sine", "j U2A")]
    for phase, following, third in ("ABC", "BCA", "CAB"):
        for letter in "VI":
            sums[f"{letter}{phase}{following}"] = [(1, "1", f"{letter}{phase}"), (-1, "1", f"{letter}{following}")]
        sums[f"V{phase}G"] = [(1, "1", f"V{phase}"), (1, "charging", "3V0")]
        sums[f"I{phase}G"] = [(1, "1", f"I{phase}"), (1, "1", "from ground")]
        sums[f"memory {phase}{following}"] = [(-1, "sine", f"j memory {third}")]
        sums[f"half I{phase}"] = [(1, "1/2", f"I{phase}")]
        sums[f"recent I{phase}"] = times("turn", f"state I{phase}")
        sums[f"state I{phase}"] = [(1, "recent_keep", f"recent I{phase}"), (1, "recent_take", f"I{phase}")]
    return {name: [_term(*term) for term in terms] for name, terms in sums.items()}


def assemble(built: Collection[str], write_delay: int) -> list[Step]:
    """The program, for a pipeline whose results can be read `write_delay` steps after their last term."""
    assembler = _Assembler(built, write_delay)
    # In this order, each is ready by the time that it is read.
    for name in ("3I0", "3V0", "from ground"):
        assembler.compute(name)
    for loop in LOOPS:
        tilt = ["3I0" if loop.endswith("G") else f"I{loop}"] * ("adaptive" in built)
        for name in (f"V{loop}", f"I{loop}", f"memory {loop.removesuffix('G')}", *tilt):
            assembler.compute(name, Route.LOOPS)
    for name in sequence_names(built):
        assembler.compute(name, Route.SEQUENCE)
    for name in ("I1", "I2") if "adaptive" in built else ():
        assembler.compute(name, Route.CURRENTS)
    for name in assembler.states_read():
        assembler.compute(name)
    # These come last, so that their flag covers every saturation in the sample.
    for loop in LOOPS:
        for name in (f"V{loop.removesuffix('G')}", f"I{loop}"):
            assembler.compute(name, Route.MEASURED)
    return assembler.steps


class _Assembler:
    def __init__(self, built: Collection[str], write_delay: int) -> None:
        inputs = [*CHANNELS, *["3I0 parallel"] * ("mutual" in built)]
        self.sums = equations(built)
        self.steps: list[Step] = []
        self._write_delay = write_delay
        self._places = {name: 2 * place for place, name in enumerate((*inputs, "copy"))}
        self._computed: set[str] = set(inputs)
        self._readable_at: dict[int, int] = {}

    def states_read(self) -> list[str]:
        return [name for name in self._places if name.startswith("state")]

    def _place(self, name: str) -> int:
        return self._places.setdefault(name, 2 * len(self._places))

    def compute(self, name: str, route: Route = Route.NOWHERE) -> None:
        """Computes a quantity and what it needs, unless that is done, and sends it along `route`."""
        if name not in self._computed:
            for term in self.sums[name]:
                if not term.source.startswith("state"):
                    self.compute(term.source)
            self._computed.add(name)
            self._emit(self.sums[name], name, route)
        elif route != Route.NOWHERE:
            self._emit([_term(1, "1", name)], "copy", route)

    def _emit(self, terms: list[Term], name: str, route: Route) -> None:
        for part in range(2):
            target = self._place(name) + part
            for term in terms:
                source = self._place(term.source) + (part ^ term.times_j)
                self.steps += [Step()] * (self._readable_at.get(source, 0) - len(self.steps))
                self.steps.append(
                    Step(
                        valid=True,
                        source=source,
                        factor=FACTORS.index(term.factor),
                        negate=(term.sign < 0) ^ (term.times_j and part == 0),
                        follows_rotation=term.factor.startswith("sine"),
                        when=term.when,
                        last=term is terms[-1],
                        target=target,
                        route=route,
                    )
                )
            self._readable_at[target] = len(self.steps) - 1 + self._write_delay
