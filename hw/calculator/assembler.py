"""The calculator's own operations, collected as a program is written."""

from dataclasses import dataclass, replace

from ..register_map import BANK_SETTING_BITS, BANK_WORDS, Block
from .schedule import Operation, schedule
from .steps import (
    LINE_BITS,
    MOST_SHIFT,
    MOST_TERMS,
    QUOTIENT_CLOCKS,
    ROOT_CLOCKS,
    WRITE_CLOCKS,
    Code,
    Left,
    Right,
    Step,
    Target,
)
from .terms import Operand, Term, Word, as_total


@dataclass(frozen=True)
class State:
    """`value` is what `keep` was given a sample or a cycle ago, or zero before then."""

    value: Word
    target: Target
    address: int


class Assembler:
    """A program begins by taking a word, and that is where the calculator rests between samples."""

    def __init__(self) -> None:
        self._operations: list[Operation] = []
        self._makers: dict[Word, Operation] = {}
        self._copies: dict[int, Word] = {}
        self._constants: dict[int, int] = {1: 0}
        self._inputs: dict[str, int] = {}
        self._outputs: dict[str, int] = {}
        self._last_transfer: Operation | None = None
        self._unkept: list[State] = []
        self._past_words = self._next_state = 0

    def setting(self, block: Block, name: str) -> Word:
        place = (block.base - BANK_WORDS + list(block.names).index(f"{name}_low")) // 2
        if not 0 <= place < 1 << BANK_SETTING_BITS:
            raise ValueError(f"{name} is outside the calculator's {1 << BANK_SETTING_BITS} settings")
        return Word(setting=place)

    def sum(self, total: Operand, shift: int = 0) -> Word:
        """Over 2^shift, rounded down and saturated."""
        if isinstance(total, Word) and not shift:
            return total
        return self._result(self._add(total, Target.SCRATCH, shift=shift))

    def holds(self, total: Operand) -> Word:
        """1 if it is zero or more, and otherwise 0."""
        return self._result(self._add(total, Target.SIGN))

    def root(self, total: Operand) -> Word:
        return self._fetch(Left.ROOT, 0, {self._add(total, Target.ROOT): ROOT_CLOCKS})

    def quotient(self, part: Operand, whole: Operand) -> Word:
        """As `fraction`, for a whole that is known to be positive and a part that is no larger."""
        divisor, dividend = self._operation(whole, Target.DIVISOR), self._operation(part, Target.DIVIDEND)
        both = Operation(divisor.steps + dividend.steps, divisor.reads + dividend.reads)
        both.after = divisor.after | dividend.after
        return self._fetch(Left.QUOTIENT, 0, {self._append(both): QUOTIENT_CLOCKS})

    def state(self, *, lasts_a_cycle: bool = False) -> State:
        line = 1 << LINE_BITS
        if lasts_a_cycle or self._next_state % line == 0:
            address, self._past_words = self._past_words, self._past_words + line
        else:
            address = self._next_state
        self._next_state = self._next_state if lasts_a_cycle else address + 1
        left, target = (Left.CYCLE_AGO, Target.CYCLE_AGO) if lasts_a_cycle else (Left.PREVIOUS, Target.PREVIOUS)
        self._unkept.append(State(self._fetch(left, address, {}), target, address))
        return self._unkept[-1]

    def keep(self, state: State, total: Operand) -> None:
        self._unkept.remove(state)
        self._add(total, state.target, state.address).after.setdefault(self._makers[state.value], 1)

    def take(self, port: str) -> Word:
        """Streams are served in the program's order, and each transfer may keep the whole program waiting."""
        word = self._fetch(Left.INPUT, self._inputs.setdefault(port, len(self._inputs)), {})
        self._in_turn(self._makers[word])
        return word

    def give(self, port: str, total: Operand, shift: int = 0) -> None:
        self._in_turn(self._add(total, Target.OUTPUT, self._outputs.setdefault(port, len(self._outputs)), shift))

    def has_saturated(self) -> Word:
        """Of all that came before."""
        return self._fetch(Left.SATURATED, 0, dict.fromkeys(self._operations, WRITE_CLOCKS))

    def code(self) -> Code:
        if self._unkept or self._operations[0].steps[0].left != Left.INPUT:
            raise ValueError("a program begins with `take`, and gives each state to `keep`")
        steps, scratch_words = schedule(self._operations)
        return Code(steps, [*self._constants], scratch_words, self._past_words, [*self._inputs], [*self._outputs])

    def _in_turn(self, transfer: Operation) -> None:
        if self._last_transfer:
            transfer.after.setdefault(self._last_transfer, 1)
        self._last_transfer = transfer

    def _fetch(self, left: Left, address: int, after: dict[Operation, int]) -> Word:
        step = Step(left, address, target=Target.SCRATCH)
        return self._result(self._append(Operation([step], [(None, None)], after=after)))

    def _result(self, operation: Operation) -> Word:
        operation.result = Word()
        self._makers[operation.result] = operation
        return operation.result

    def _add(self, total: Operand, target: Target, address: int = 0, shift: int = 0) -> Operation:
        return self._append(self._operation(total, target, address, shift))

    def _append(self, operation: Operation) -> Operation:
        if self._operations:
            operation.after.setdefault(self._operations[0], 1)
        self._operations.append(operation)
        return operation

    def _operation(self, total: Operand, target: Target, address: int = 0, shift: int = 0) -> Operation:
        terms = as_total(total).terms or [Term(0, ())]
        if len(terms) > MOST_TERMS or not 0 <= shift <= MOST_SHIFT:
            raise ValueError(f"a sum has up to {MOST_TERMS} terms and a shift of up to {MOST_SHIFT}")
        steps, reads = map(list, zip(*map(self._step, terms), strict=True))
        steps[-1] = replace(steps[-1], shift=shift, target=target, target_at=address)
        after = {self._makers[word]: WRITE_CLOCKS for pair in reads for word in pair if word is not None}
        return Operation(steps, reads, after=after)

    def _step(self, term: Term) -> tuple[Step, tuple[Word | None, Word | None]]:
        """A setting or a constant can only be on the right."""
        words = sorted(term.words, key=lambda word: word.setting is not None)
        factors: list[Word | int] = [*words]
        if abs(term.constant) != 1 or not factors:
            factors.append(abs(term.constant))
        *others, right = factors
        left = next((self._in_scratch(each) for each in others if isinstance(each, Word)), None)
        step = Step(Left.ONE if left is None else Left.SCRATCH, negate=term.constant < 0)
        if isinstance(right, int):
            return replace(step, right_at=self._constants.setdefault(right, len(self._constants))), (left, None)
        if right.setting is not None:
            return replace(step, right=Right.SETTING, right_at=right.setting), (left, None)
        return replace(step, right=Right.SCRATCH), (left, right)

    def _in_scratch(self, word: Word) -> Word:
        if word.setting is None:
            return word
        if word.setting not in self._copies:
            self._copies[word.setting] = self._result(self._add(word, Target.SCRATCH))
        return self._copies[word.setting]
