"""Security counts, zone timers and the trip latch. There is no arithmetic here, so float and bit-true share it."""

from dataclasses import dataclass

import numpy as np

from .formats import Flags
from .selector import Selection


@dataclass(frozen=True)
class TripWords:
    security: int
    """How many samples in a row pick a zone up, or drop it."""
    delays: tuple[int, ...]
    """Each zone's samples from pickup to trip."""


def decide(inside: Flags, selection: Selection, filling: Flags, words: TripWords) -> tuple[Flags, Flags]:
    """Each zone's pickup and trip, a row per sample."""
    believed = inside & selection.selected[..., None]
    seen, firm = np.logical_or.reduce([believed, believed & selection.steady[..., None]], axis=2)
    all_carry = selection.carrying.all(axis=1)
    shared = np.column_stack(
        [filling, selection.polarised, all_carry, all_carry & selection.steady.all(axis=1), selection.carrying.any(1)]
    )
    pickup, trip = np.zeros((2, len(inside), inside.shape[2]), dtype=bool)
    for zone, delay in enumerate(words.delays):
        rows = np.column_stack([seen[:, zone], firm[:, zone], shared]).tolist()
        pickup[:, zone], trip[:, zone] = _zone(rows, words.security, delay)
    return pickup, trip


def _zone(rows: list[list[bool]], security: int, delay: int) -> tuple[list[bool], list[bool]]:
    pickups, trips = [], []
    picked_up = tripped = False
    disagreed = elapsed = 0
    for seen, firm, filling, polarised, all_carry, all_steady, any_carries in rows:
        if not polarised:
            # A three-phase fault at the relay outlasts the memory. The last verdict stands while the current does.
            seen, firm = picked_up and all_carry, picked_up and all_steady
        if filling:
            seen = firm = False
        elapsed = elapsed + 1 if picked_up else 0
        disagrees = not seen if picked_up else firm
        disagreed = disagreed + 1 if disagrees else 0
        if disagrees and disagreed >= security:
            picked_up, disagreed = not picked_up, 0
        tripped = (picked_up and firm and elapsed >= delay) or (tripped and (picked_up or any_carries))
        pickups.append(picked_up)
        trips.append(tripped)
    return pickups, trips
