"""Security counts, zone timers, teleprotection, and the trip latches. Float and bit-true share it."""

from dataclasses import dataclass

import numpy as np

from .formats import SWING_AREAS, Flags, all_of, any_of, unpack
from .logic_words import LogicWords
from .supervisor import Guard
from .swing import swing_blocks
from .timers import latch, off_delay, on_delay, previous, weighed


@dataclass(frozen=True)
class Status:
    """The outputs beside the zones', and why the relay acts or holds back. A row per sample."""

    poles: Flags
    """Per phase: trip it."""
    send: Flags
    open_poles: Flags
    fuse_blown: Flags
    closing: Flags
    closing_trip: Flags
    pilot_trip: Flags
    cvt_hold: Flags
    forward: Flags
    reverse: Flags
    loaded: Flags
    swing: Flags
    transfer: Flags
    fast_trip: Flags


def decide(
    inside: Flags, fast: Flags, guard: Guard, transfer: Flags, received: Flags, words: LogicWords, zones: int
) -> tuple[Flags, Flags, Status]:
    """Each zone's pickup and trip, and the status. `guard` and `transfer` are those of the sample before."""

    def among(mask: int) -> Flags:
        return unpack(np.array(mask), zones)

    never, first = np.zeros(len(inside), dtype=bool), among(1)
    swing = swing_blocks(inside[..., -len(SWING_AREAS) :], guard, words) if "power_swing" in words.elements else never
    transfer = transfer & ("adaptive" in words.elements)
    allowed = np.outer(guard.measuring & ~guard.fuse_blown & ~guard.loaded, among(-1))
    for blocks, mask in (
        (guard.reverse, words.forward_zones),
        (guard.forward, words.reverse_zones),
        (swing, words.swing_zones),
        (transfer, words.adaptive_zones),
    ):
        allowed &= ~np.outer(blocks, among(mask))

    believed = _believed(inside[..., :zones], guard)
    polarised, all_carry = guard.polarised[:, None], all_of(guard.carrying)[:, None]
    overcurrent = np.outer(guard.closed_onto_fault, first)
    # A three-phase fault at the relay outlasts the memory. The last verdict stands while the current does.
    seen = allowed & np.where(polarised, any_of(believed), all_carry) | overcurrent
    firm = allowed & polarised & any_of(believed & guard.steady[..., None]) | overcurrent
    pickup = latch(*(on_delay(each, max(words.security - 1, 0)) for each in (firm, ~seen)))
    sure = pickup & (firm | allowed & ~polarised & all_carry & all_of(guard.steady)[:, None])

    timed = sure & on_delay(pickup, np.pad(words.delays, (0, zones - len(words.delays))))
    cvt_hold = _cvt_hold(sure[:, 0], pickup[:, 0], guard, words)
    timed[:, 0] &= ~cvt_hold
    closing_trip = pickup[:, 0] & guard.closed_onto_fault | guard.closing & any_of(sure & among(words.closing_zones))
    send, permitted = (
        _teleprotection(pickup, received, words, zones) if "teleprotection" in words.elements else (never, never)
    )
    piloted = sure & np.outer(permitted, among(words.pilot_zones))
    # Before the unbalance shows, the selector cannot tell one phase from three.
    may_be_fast = guard.fresh & allowed[:, 0] & (guard.unbalanced | ("single_pole" not in words.elements))
    fast = fast & guard.selected & may_be_fast[:, None]
    fires = timed | piloted | np.outer(closing_trip | any_of(fast), first)

    if "single_pole" in words.elements:
        quick = timed & first | piloted
        loops = any_of(believed & quick[:, None], 2) | fast
        poles = _poles(
            loops,
            any_of(fires),
            any_of(timed & ~first) & ~any_of(quick) | closing_trip,
            pickup,
            guard,
            words,
        )
        trip = latch(fires, ~pickup & ~any_of(poles)[:, None])
    else:
        trip = latch(fires, ~pickup & ~any_of(guard.carrying)[:, None])
        poles = np.outer(any_of(trip), [True] * 3)
    passed_on = {
        name: getattr(guard, name) for name in ("open_poles", "fuse_blown", "closing", "forward", "reverse", "loaded")
    }
    status = Status(
        poles=poles,
        send=send,
        closing_trip=closing_trip,
        pilot_trip=any_of(piloted),
        cvt_hold=cvt_hold,
        swing=swing,
        transfer=transfer,
        fast_trip=any_of(fast),
        **passed_on,
    )
    return pickup, trip, status


def _cvt_hold(sure: Flags, pickup: Flags, guard: Guard, words: LogicWords) -> Flags:
    """A pickup that only outlasts the memory is no evidence, unless it had already stood for a while."""
    late_done = weighed(sure & guard.polarised, pickup, words.cvt_late_delay)
    weak_done, faint_done = (
        weighed(sure & (guard.polarised | late_done), pickup, words.cvt_delay << by) for by in (0, 1)
    )
    waits = guard.overdue & ~late_done | guard.weak & ~weak_done | guard.faint & ~faint_done
    # Once the memory has faded, a resistive fault behind the relay can stand in the circle's upper left.
    return pickup & (waits | guard.backward & bool(words.forward_zones & 1))


def _believed(inside: Flags, guard: Guard) -> Flags:
    """With a pole open, two ground loops in one zone are one fault between their phases, and may overreach."""
    believed = inside & guard.selected[..., None]
    if guard.open_poles.any():
        two = any_of(believed[:, :3].sum(axis=1) > 1) & any_of(guard.open_poles)
        believed[two, :3] = False
    return believed


def _teleprotection(pickup: Flags, received: Flags, words: LogicWords, zones: int) -> tuple[Flags, Flags]:
    """What to send, and whether the overreaching zone may trip."""
    behind, sends, ahead = (
        any_of(pickup & unpack(np.array(mask), zones))
        for mask in (words.reverse_zones, words.sending_zones, words.pilot_zones)
    )
    # When a parallel line's first breaker opens, the current here reverses before the far end has dropped out.
    held = off_delay(behind, words.pilot_reversal)
    permitted = on_delay(ahead & ~held & (received != bool(words.pilot_blocks)), words.pilot_wait)
    return held if words.pilot_blocks else sends & ~held, permitted


def _poles(loops: Flags, fires: Flags, takes_all: Flags, pickup: Flags, guard: Guard, words: LogicWords) -> Flags:
    """One pole for one ground loop's first fault. Each holds until its current and the pickups have ended."""
    is_single = (loops.sum(axis=1) == 1) & any_of(loops[:, :3]) & ~takes_all
    released = ~guard.carrying & ~any_of(pickup)[:, None]
    own = latch(loops[:, :3] & is_single[:, None], released)
    just_released = any_of(previous(own) & ~own)
    reclaiming = off_delay(any_of(guard.open_poles) | just_released, words.reclaim)
    three = fires & (~is_single | reclaiming | (own.sum(axis=1) > 1))
    return own | latch(np.outer(three, [True] * 3), released)
