"""Puts a program's operations in an order that keeps the multipliers busy, and gives each result an address."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from .steps import WRITE_CLOCKS, Left, Step, Target
from .terms import Word

_STARTS = {Target.ROOT: Left.ROOT, Target.DIVIDEND: Left.QUOTIENT}


@dataclass(eq=False)
class Operation:
    """Steps that run one after another. A word in place of an address is one in the scratch memory."""

    steps: list[Step]
    reads: list[tuple[Word | None, Word | None]]
    """For each step, its left and right operand."""
    result: Word | None = None
    after: dict["Operation", int] = field(default_factory=dict)
    """How many clocks its first step must be behind each one's last."""


def schedule(operations: list[Operation]) -> tuple[list[Step], int]:
    """The steps, and how many words of scratch memory they need. Each operation comes after those that it needs."""
    followers: dict[Operation, list[Operation]] = defaultdict(list)
    urgency: dict[Operation, int] = {}
    for each in reversed(operations):
        waits = (follower.after[each] + urgency[follower] for follower in followers[each])
        urgency[each] = len(each.steps) + max(waits, default=0)
        for earlier in each.after:
            followers[earlier].append(each)

    unmet = {each: len(each.after) for each in operations}
    earliest = {each: 0 for each in operations if not each.after}
    ended: dict[Operation, int] = {}
    order: list[tuple[Operation, int]] = []
    busy: set[int] = set()
    clock = 0
    while earliest:
        free = [each for each in earliest if _STARTS.get(Target(each.steps[-1].target)) not in busy]
        chosen = min(free, key=lambda each: (max(earliest[each], clock), -urgency[each]))
        start = max(earliest.pop(chosen), clock)
        order.append((chosen, start - clock))
        clock = start + len(chosen.steps)
        ended[chosen] = clock - 1
        busy.discard(chosen.steps[0].left)
        busy |= {unit for target, unit in _STARTS.items() if chosen.steps[-1].target == target}
        for follower in followers[chosen]:
            unmet[follower] -= 1
            if not unmet[follower]:
                earliest[follower] = max(ended[each] + clocks for each, clocks in follower.after.items())
    return _placed(order)


def _placed(order: list[tuple[Operation, int]]) -> tuple[list[Step], int]:
    """An address is free again once its word has been read for the last time: any later write lands after that."""
    last_reader = {word: each for each, _ in order for pair in each.reads for word in pair if word is not None}
    addresses: dict[Word | None, int] = {}
    free: list[int] = []
    steps: list[Step] = []
    size = 0
    for each, pause in order:
        if steps:
            steps[-1] = replace(steps[-1], pause=pause)
        for step, (left, right) in zip(each.steps, each.reads, strict=True):
            places = {"left_at": addresses.get(left, step.left_at), "right_at": addresses.get(right, step.right_at)}
            steps.append(replace(step, **places))
        read = dict.fromkeys(word for pair in each.reads for word in pair if word is not None)
        free += [addresses[word] for word in read if last_reader[word] is each]
        if each.result is not None:
            if not free:
                free, size = [size], size + 1
            addresses[each.result] = free.pop() if each.result in last_reader else free[-1]
            steps[-1] = replace(steps[-1], target_at=addresses[each.result])
    # The next sample's first step waits until the pipeline is empty, and the delay lines have moved on.
    steps[-1] = replace(steps[-1], pause=WRITE_CLOCKS + 2, ends=True)
    return steps, size
