"""The power-swing detector, a part of the trip logic."""

from .formats import View
from .registers import LogicSettings
from .supervisor import with_pairs
from .timers import Timers

SETTLING_CLOCKS = 3


def swing_blocks(timers: Timers, areas: list[View], guard: View, setting: LogicSettings) -> View:
    """`areas` has the outer box, the inner box and the core, each with a bit per loop."""
    watched = timers.staged(with_pairs(~guard.open_poles) & guard.measuring.replicate(6))
    outer, inner, core = (timers.staged(each & watched) for each in areas)
    between = timers.staged(outer.any() & (outer == watched) & ~inner.any() & ~guard.unbalanced)
    on_the_line, is_inside, is_near = (timers.staged(each.any()) for each in ((inner & core)[3:], inner, outer))
    is_fault = timers.on_delay(on_the_line, setting["swing_unblock"]) | timers.on_delay(
        is_inside, setting["swing_longest"]
    )
    swinging = timers.latch(timers.on_delay(between, setting["swing_detect"]), ~is_near | is_fault)
    return timers.previous(swinging) & ~guard.unbalanced & setting.on("power_swing")
