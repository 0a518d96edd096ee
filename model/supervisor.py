"""What the selector's findings mean over time: a blown fuse, a line being closed, an open pole.

There is no arithmetic here, so float and bit-true share it. docs/supervision.md gives the reasons.
"""

from dataclasses import dataclass, fields

import numpy as np

from .formats import Flags, all_of, any_of
from .logic_words import LogicWords
from .selector import Selection
from .timers import latch, off_delay, on_delay, previous


@dataclass(frozen=True)
class Guard:
    """All that the trip logic knows beside the zones. A row per sample."""

    selected: Flags
    steady: Flags
    carrying: Flags
    polarised: Flags
    measuring: Flags
    unbalanced: Flags
    """By a fault, and not by an open pole."""
    fuse_blown: Flags
    closing: Flags
    """The line was dead a moment ago."""
    closed_onto_fault: Flags
    fresh: Flags
    """All was calm less than a cycle ago, so a change since then is the start of something."""
    weak: Flags
    faint: Flags
    """The source is very weak, or is weak and leaves hardly any voltage."""
    overdue: Flags
    """The disturbance is older than the filter's window, so a fault that is inside should have shown already."""
    backward: Flags
    forward: Flags
    reverse: Flags
    loaded: Flags
    open_poles: Flags

    def late(self) -> "Guard":
        """The trip logic uses each guard at the next sample, so that no trip waits for one."""
        return Guard(*(previous(getattr(self, field.name)) for field in fields(self)))


def supervise(selection: Selection, words: LogicWords) -> Guard:
    def chosen(element: str, flags: Flags) -> Flags:
        return flags & (element in words.elements)

    measuring, carrying = ~selection.filling, selection.carrying
    disturbed = measuring & (selection.changed | selection.unbalanced)
    calm = on_delay(selection.healthy & ~selection.sagging & measuring & ~disturbed, words.cycle)
    line_dead = measuring & selection.dead & ~any_of(carrying)
    # Behind a very weak source, a fault's own current can hover at the minimum.
    closing = chosen("switch_onto_fault", off_delay(line_dead & ~selection.flowing, words.closing_window))
    open_poles = chosen("single_pole", _open_poles(carrying & measuring[:, None], selection.lopsided, words.cycle))
    is_open = any_of(open_poles)
    closed = carrying & ~open_poles
    return Guard(
        # An open pole's own unbalance would mislead the selector, so the trip logic chooses among all that are left.
        selected=np.where(is_open[:, None], with_pairs(closed), selection.selected),
        steady=selection.steady,
        carrying=carrying,
        polarised=selection.polarised,
        measuring=measuring,
        unbalanced=selection.unbalanced & ~is_open,
        fuse_blown=chosen("loss_of_potential", _fuse_blown(selection, disturbed, calm, line_dead, words.cycle)),
        closing=closing,
        closed_onto_fault=closing & selection.overcurrent & ~selection.healthy,
        fresh=chosen("fast_zone", off_delay(calm, words.cycle)),
        weak=chosen("cvt_security", ~selection.strong),
        faint=chosen("cvt_security", ~selection.strong & (selection.dead | ~selection.fair)),
        overdue=chosen("cvt_security", ~disturbed | on_delay(disturbed, words.cvt_window)),
        backward=chosen("cvt_security", selection.backward),
        forward=chosen("negative_sequence", selection.forward & ~is_open),
        reverse=chosen("negative_sequence", selection.reverse & ~is_open),
        loaded=chosen("load_encroachment", selection.loaded),
        open_poles=open_poles,
    )


def with_pairs(phases: Flags) -> Flags:
    """The loops all of whose phases are among these."""
    return np.hstack([phases, phases & np.roll(phases, -1, axis=1)])


def _fuse_blown(selection: Selection, disturbed: Flags, calm: Flags, line_dead: Flags, cycle: int) -> Flags:
    """A fault changes the currents. That explains the voltages until they are healthy again."""
    suspect = ~selection.filling & (selection.skewed | selection.sagging) & ~latch(disturbed, calm) & ~line_dead
    return suspect | latch(on_delay(suspect, cycle), calm | line_dead)


def _open_poles(carrying: Flags, lopsided: Flags, cycle: int) -> Flags:
    """One phase has stopped while the others flow. It counts as open until its filter has filled again."""
    nothing_flows = ~any_of(carrying)[:, None]
    was_whole = latch(all_of(carrying)[:, None], nothing_flows)
    # A fault on one phase can cancel the load in another.
    alone = was_whole & ~lopsided[:, None] & ~carrying & np.roll(carrying, 1, axis=1) & np.roll(carrying, 2, axis=1)
    return latch(on_delay(alone, cycle // 2), on_delay(carrying, cycle) | nothing_flows)
