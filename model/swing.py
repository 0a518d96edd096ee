"""Power-swing blocking, from the time that an impedance takes to cross between two boxes."""

import numpy as np

from .formats import Flags, all_of, any_of
from .logic_words import LogicWords
from .supervisor import Guard, with_pairs
from .timers import latch, on_delay, previous


def swing_blocks(inside: Flags, guard: Guard, words: LogicWords) -> Flags:
    """`inside` is by sample, loop and SWING_AREAS. What a sample shows takes effect at the next."""
    watched = with_pairs(~guard.open_poles) & guard.measuring[:, None]
    outer, inner, core = np.moveaxis(inside & watched[..., None], 2, 0)
    all_outer = any_of(outer) & all_of(outer == watched)
    between = all_outer & ~any_of(inner) & ~guard.unbalanced
    on_the_line = any_of((inner & core)[:, 3:])
    is_fault = on_delay(on_the_line, words.swing_unblock) | on_delay(any_of(inner), words.swing_longest)
    swinging = latch(on_delay(between, words.swing_detect), ~any_of(outer) | is_fault)
    return previous(swinging) & ~guard.unbalanced
