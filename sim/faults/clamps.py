"""Arcs and saturable cores. Both draw nothing within a dead band, and a current in proportion to any excess.

An arc's band is one of voltage: Emanuel's two diodes, each with a battery and a resistance. A core's is one of flux,
which is the sum of its voltages so far. The linear network sees each as a current that is solved for at every step.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...model.jit import recurrent
from .network import Indices
from .scenario import SimulatedSystem
from .shunt_tables import Arc, Inrush

_MOST_SWEEPS = 200
_SETTLED = 1e-7
_LEAST_PERCENT = 1e-9  # an arc that is out has its voltage times infinity


class Clamps:
    def __init__(self, nodes: Indices, drives: Indices, bands: NDArray, starts: NDArray) -> None:
        """`bands` is by step and clamp: the lower edge, the upper edge, the conductance outside them, and the share of
        its level that a clamp keeps from step to step. Each has its level in `starts` while its conductance is zero."""
        self.nodes, self._drives, self._bands, self._starts = nodes, drives, bands, starts
        self._currents, self._levels = np.zeros(bands.shape[:2]), np.tile(starts, (len(bands), 1))

    def advance(self, done: int, from_state: NDArray, from_drives: NDArray, state: NDArray, pushes: NDArray) -> NDArray:
        """The outputs after each step from `done`. They begin with the states and end with the clamps' voltages."""
        rows, steps = np.r_[: len(state), -len(self.nodes) : 0], slice(done, done + len(pushes) + 1)
        from_currents = from_drives[:, np.append(self._drives, self._drives + from_drives.shape[1] // 2)]
        currents, levels, bands = self._currents[steps], self._levels[steps], self._bands[steps][1:]
        pushed = np.ascontiguousarray(pushes[:, rows])
        states = _solve(pushed, from_state[rows], from_currents[rows], state, bands, self._starts, currents, levels)
        return pushes + states @ from_state.T + np.hstack([currents[:-1], currents[1:]]) @ from_currents.T


def arc_bands(arc: Arc, system: SimulatedSystem, voltage: complex, time_s: NDArray) -> NDArray[np.float64]:
    """`voltage` is the phasor whose zeros divide the half-cycles, so that the arc changes while it is out."""
    hz = system.frequency_hz + system.off_nominal_hz

    def half_cycle(at_s: NDArray | float) -> NDArray[np.int64]:
        return np.floor(2 * hz * np.asarray(at_s) + np.angle(voltage) / np.pi + 0.5).astype(np.int64)

    halves = np.maximum(half_cycle(time_s) - half_cycle(arc.time_s), 0)
    draws = np.random.default_rng(arc.seed).random((halves[-1] + 1, 3))
    volts, ohms = (1 + arc.variation_percent / 100 * (2 * draws[:, :2] - 1)).T
    burns = _burning(arc, draws[:, 2])
    if arc.cleared_s is not None:
        burns[half_cycle(arc.cleared_s) - half_cycle(arc.time_s) + 1 :] = False
    since_s = np.maximum(time_s - arc.time_s, 0)
    built = -np.expm1(-since_s * 1000 / arc.buildup_ms) if arc.buildup_ms else since_s > 0
    volts[~burns] = np.inf
    # A current that lags flows on into the next half-cycle, so each polarity keeps its voltage through that one.
    is_positive = (halves + half_cycle(arc.time_s)) % 2 == 0
    lowest, highest = (volts[np.maximum(halves - is_other, 0)] for is_other in (is_positive, ~is_positive))
    return np.column_stack(
        [
            -lowest * max(arc.negative_percent, _LEAST_PERCENT) * system.peak_volts / 100,
            highest * max(arc.positive_percent, _LEAST_PERCENT) * system.peak_volts / 100,
            built / ohms[halves] / arc.ohm,
            np.zeros(len(time_s)),
        ]
    )


def _burning(arc: Arc, draws: NDArray) -> NDArray[np.bool_]:
    """A Markov chain over half-cycles."""
    strikes = 1 / (2 * arc.extinct_cycles)
    goes_out = strikes * arc.extinct_percent / (100 - arc.extinct_percent)
    burns = np.ones(len(draws), dtype=bool)
    for half in range(1, len(draws)):
        burns[half] = draws[half] >= goes_out if burns[half - 1] else draws[half] < strikes / max(goes_out, 1)
    return burns


def core_bands(inrush: Inrush, system: SimulatedSystem, time_s: NDArray) -> tuple[NDArray[np.float64], list[float]]:
    """Each core's bands, and the three levels that they start from."""
    step = 2 * math.pi * system.frequency_hz * time_s[1]
    rated, ohm = system.peak_volts / step, inrush.saturated_pu * system.voltage_kv**2 / inrush.mva
    bands = np.tile([-inrush.knee_pu * rated, inrush.knee_pu * rated, step / ohm, 1], (len(time_s), 1))
    bands[time_s <= inrush.on_s, 2] = 0
    return bands, [percent / 100 * rated for percent in inrush.remanence_percent]


@recurrent
def _solve(
    pushes: NDArray,
    from_state: NDArray,
    from_currents: NDArray,
    state: NDArray,
    bands: NDArray,
    starts: NDArray,
    currents: NDArray,
    levels: NDArray,
) -> NDArray[np.float64]:
    """The state before each step. It fills `currents` and `levels` in, after their first rows.

    The matrices' rows are the states, then the clamps' voltages. `from_currents` has columns for a step's start, then
    for its end. Clamps affect each other, so each is solved in turn until none moves.
    """
    size, count = len(state), len(starts)
    states = np.empty((len(pushes), size))
    at_start, at_end = from_currents[:, :count].copy(), from_currents[:, count:].copy()
    for step in range(len(pushes)):
        for index in range(size):  # Numba takes seconds longer to compile an assignment to a slice
            states[step, index] = state[index]
        free, now = pushes[step] + from_state @ state + at_start @ currents[step], currents[step + 1]
        for _ in range(_MOST_SWEEPS if count > 1 else 1):
            moved = False
            for own in range(count):
                low, high, siemens, keeps = bands[step, own]
                level, ohm = keeps * levels[step, own] + free[size + own], -at_end[size + own, own]
                for other in range(count):
                    level += at_end[size + own, other] * now[other] * (other != own)
                current = (level - min(max(level, low), high)) * siemens / (1 + siemens * ohm)
                moved = moved or abs(current - now[own]) > _SETTLED * abs(current)
                now[own], levels[step + 1, own] = current, level - ohm * current if siemens else starts[own]
            if not moved:
                break
        state = (free + at_end @ now)[:size]
    return states
