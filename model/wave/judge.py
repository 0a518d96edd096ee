"""Finds the first wave of each disturbance, and decides what it is."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..formats import Flags, Ints
from .formats import FIRST_HOLD_SHIFT, LONGEST_RISE, TAIL, WINDOW, Kind, Planes
from .projection import is_wave, margin

VERDICT_FIELDS = ("kind", "mode", "point", "first", "second", "armed", "internal", "trip")


@dataclass(frozen=True)
class Signals:
    """What the filter and the zero-crossing detector give."""

    waves: NDArray
    clipped: Flags
    point: Ints
    synchronised: Flags


def stirring(waves: NDArray, threshold: float) -> Flags:
    """A wave of half the threshold counts, because its echoes could add up to a whole one."""
    return 2 * np.abs(waves).max(axis=1) > threshold


def follow(waves: NDArray, start: int, threshold: float) -> tuple[Kind, int, int]:
    """What is known of the disturbance that begins here without its shape, the sample that settles it, and its mode.

    The kind is NONE where a window with a front in it ends on that sample, TAIL after the steepest step. Hung on the
    threshold, a front's place in its window would depend on its height, and the components would be spent on that.
    """
    if np.abs(waves[start, 2:]).max() > 2 * np.abs(waves[start, :2]).max():
        over = np.abs(waves[start : start + LONGEST_RISE, 2:]).max(axis=1) > threshold
        return (Kind.REVERSE, start + int(over.argmax()), 0) if over.any() else (Kind.WEAK, start + LONGEST_RISE - 1, 0)
    steepest, mode, last = -1, 0, start
    for row in range(start, start + LONGEST_RISE):
        if row > last or row >= len(waves):
            break
        if (steps := np.abs(waves[row, :2] - waves[row - 1, :2])).max() > steepest:
            steepest, mode, last = steps.max(), int(steps.argmax()), min(row + TAIL, start + LONGEST_RISE - 1)
    return (Kind.NONE if np.abs(waves[start : last + 1, :2]).max() > threshold else Kind.WEAK), last, mode


def window_to(last: int) -> slice:
    return slice(last + 1 - WINDOW, last + 1)


def judge(
    signals: Signals,
    threshold: float,
    hold: int,
    trips: bool,
    planes: Planes,
    project: Callable[[NDArray, Planes, int], NDArray],
) -> dict[str, NDArray]:
    """Each of VERDICT_FIELDS, at every sample. Only a wave after `hold` quiet samples is a first wave."""
    waves, rows = signals.waves, np.arange(len(signals.waves))
    stirs = stirring(waves, threshold)
    free_from = np.maximum.accumulate(np.where(stirs, rows + hold + 1, 0))
    armed = rows >= np.concatenate([[0], free_from[:-1]])
    armed[: hold >> FIRST_HOLD_SHIFT] = False
    out = {
        name: np.zeros(len(rows), waves.dtype if name in ("first", "second") else np.int64) for name in VERDICT_FIELDS
    }
    for start in np.flatnonzero(stirs & armed).tolist():
        kind, last, mode = follow(waves, start, threshold)
        if last >= len(rows):
            break
        if kind == Kind.NONE and not signals.synchronised[start - 1]:
            kind = Kind.UNSYNCHRONISED
        elif kind == Kind.NONE:
            window, point = window_to(last), int(signals.point[start - 1])
            place = project(waves[window, mode], planes, point)
            is_sound = is_wave(waves[window, mode], waves[window, 2 + mode]) and not signals.clipped[window].any()
            kind = Kind.EXTERNAL if margin(place, planes, point) >= 0 else Kind.INTERNAL if is_sound else Kind.DOUBTFUL
            out["mode"][last], out["point"][last], (out["first"][last], out["second"][last]) = mode, point, place
        out["kind"][last] = kind
    raised, rearmed = (np.maximum.accumulate(rows * flags) for flags in (out["kind"] == Kind.INTERNAL, armed))
    internal = (raised > rearmed).astype(np.int64)
    return out | {"armed": armed.astype(np.int64), "internal": internal, "trip": internal * trips}
