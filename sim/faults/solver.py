"""Solves a network in time, from its steady state.

Between switchings the network is linear, so a step is one matrix. That comes from the (2, 3) Padé approximant of the
exponential, which is what the Radau IIA method computes. It is of fifth order, so a line's ringing keeps its phase for
many cycles, and it damps infinitely fast modes at once, so nothing chatters when a breaker opens.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...model.formats import Complexes
from .clamps import Clamps
from .network import Indices, Network, Switch

Spectrum = dict[float, Complexes]
"""Peak phasors at each frequency in hertz."""

_NUMERATOR, _DENOMINATOR = np.poly1d([3, 24, 60]), np.poly1d([-1, 9, -36, 60])
# One real pole, and one of a conjugate pair, which counts twice.
_FRACTIONS = [
    (pole, -_NUMERATOR(pole) / _DENOMINATOR.deriv()(pole) * (2 if pole.imag else 1))
    for pole in _DENOMINATOR.roots
    if pole.imag >= 0
]
_NEIGHBOURS = np.arange(-1, 3)
SHORTEST_DELAY_STEPS = 2
_LOOK_AHEAD_STEPS = 1024
_NO_CURRENT_A = 1e-3  # a fault on a dead conductor carries only leakage, which need never cross zero


@dataclass(frozen=True)
class _Step:
    """The outputs after a step are `from_state` times the state plus `from_drives` times the drives at its two ends."""

    from_state: NDArray[np.float64]
    from_drives: NDArray[np.float64]


class Solver:
    def __init__(self, network: Network, step_s: float, steady_drives: Spectrum) -> None:
        self._network, self._step_s = network, step_s
        self._static, self._storage, self._driven = network.matrices()
        self._stored = np.flatnonzero(self._storage.any(axis=0))
        self._leaving = np.zeros((len(network.waves), network.size))
        for row, wave in zip(self._leaving, network.waves, strict=True):
            row[wave.unknowns] = wave.weights
        self._arriving = np.array([wave.drive for wave in network.waves], dtype=np.int64)
        whole, fraction = np.divmod(np.array([wave.delay_s for wave in network.waves]) / step_s, 1)
        # A delay between steps is interpolated by a cubic. A straight line would damp a short section's ringing away.
        self._ages = whole.astype(np.int64) + _NEIGHBOURS[:, None]
        self._shares = np.array(
            [
                np.prod([(fraction - other) / (own - other) for other in _NEIGHBOURS if other != own], axis=0)
                for own in _NEIGHBOURS
            ]
        )
        self.steady: Spectrum = {hz: self._steady_state(hz, drives) for hz, drives in steady_drives.items()}
        """Every unknown, before anything is switched."""

    def _with_open(self, opened: list[Switch]) -> NDArray[np.float64]:
        static, currents = self._static.copy(), [switch.current for switch in opened]
        static[currents] = 0
        static[currents, currents] = 1
        return static

    def _steady_state(self, hz: float, sources: Complexes) -> Complexes:
        omega = 2 * np.pi * hz
        static = self._with_open([switch for switch in self._network.switches if not switch.starts_closed])
        delays = (self._shares * np.exp(-1j * omega * self._step_s * self._ages)).sum(axis=0)
        waves = self._driven[:, self._arriving] @ (delays[:, None] * self._leaving)
        return np.linalg.solve(static + 1j * omega * self._storage - waves, self._driven @ sources).astype(
            np.complex128
        )

    def _step(self, opened: list[Switch], outputs: NDArray) -> _Step:
        static, stored = self._with_open(opened), self._storage / self._step_s
        known = np.hstack([stored[:, self._stored], self._driven])
        of_state, of_start, of_rise = 0.0, 0.0, 0.0
        for pole, weight in _FRACTIONS:
            state, drives = np.hsplit(
                weight * outputs @ np.linalg.solve(static + pole * stored, known), [len(self._stored)]
            )
            of_state, of_start, of_rise = (
                of_state + np.real(state),
                of_start + (drives / pole).real,
                of_rise + (drives / pole**2).real,
            )
        return _Step(np.asarray(of_state), np.hstack([of_start - of_rise, of_rise]))

    def run(self, drives: NDArray[np.float64], watched: Indices, clamps: Clamps | None = None) -> NDArray[np.float64]:
        """The watched unknowns at every step. `drives` has a row for each, with the sources' columns filled in."""
        switches, steps, identity = self._network.switches, len(drives), np.eye(self._network.size)
        groups = [
            identity[self._stored],
            identity[watched],
            identity[[switch.current for switch in switches]],
            self._leaving,
            identity[clamps.nodes if clamps else []],
        ]
        edges = np.cumsum([0, *map(len, groups)])
        states, kept, currents, leaving = (slice(*edges[index : index + 2]) for index in range(4))
        outputs = np.vstack(groups)
        past = int(self._ages.max(initial=0))
        before = sum(
            np.real(np.outer(np.exp(2j * np.pi * hz * self._step_s * np.arange(-past, 1)), outputs @ phasors))
            for hz, phasors in self.steady.items()
        )
        now, result = np.asarray(before)[-1], np.empty((steps, len(watched)))
        waves = np.concatenate([np.asarray(before)[:, leaving], np.empty((steps - 1, len(self._leaving)))])
        result[0], schedule, done, step = now[kept], _Schedule(switches, self._step_s), 0, None
        while done < steps - 1:
            switched = schedule.apply(done)
            if switched or step is None:
                step = self._step(schedule.opened(), outputs)
            stop = min(schedule.next_stop(done), steps - 1, done + int(self._ages.min(initial=steps)))
            if len(self._arriving):
                sent = waves[
                    past + np.arange(done, stop + 1)[:, None, None] - self._ages, np.arange(len(self._arriving))
                ]
                drives[done : stop + 1, self._arriving] = (self._shares * sent).sum(axis=1)
            pushes = np.hstack([drives[done:stop], drives[done + 1 : stop + 1]]) @ step.from_drives.T
            if clamps:
                block = clamps.advance(done, step.from_state, step.from_drives, now[states], pushes)
            else:
                block = pushes + _scan(step.from_state[states], now[states], pushes[:, states]) @ step.from_state.T
            block = block[: schedule.until_a_zero(now[currents], block[:, currents])]
            result[done + 1 : done + 1 + len(block)] = block[:, kept]
            waves[past + done + 1 : past + done + 1 + len(block)] = block[:, leaving]
            if switched and len(block):
                # A wave's samples are joined by straight lines, which would put a jump half a step late.
                waves[past + done] = (waves[past + done] + block[0, leaving]) / 2
            done, now = done + len(block), block[-1] if len(block) else now
        return result


class _Schedule:
    """Which switches are closed, and which are waiting for a current zero."""

    def __init__(self, switches: list[Switch], step_s: float) -> None:
        self._switches = switches
        self._closed = [switch.starts_closed for switch in switches]
        self._due = sorted(
            (round(at_s / step_s), index, closes)
            for index, switch in enumerate(switches)
            for at_s, closes in switch.operations
        )
        self._parting: set[int] = set()
        self._applied = list(self._closed)

    def opened(self) -> list[Switch]:
        return [switch for switch, closed in zip(self._switches, self._closed, strict=True) if not closed]

    def apply(self, step: int) -> bool:
        """Starts what is due, and says whether the network has changed."""
        while self._due and self._due[0][0] <= step:
            _, index, closes = self._due.pop(0)
            self._parting.discard(index)
            if closes:
                self._closed[index] = True
            elif self._closed[index]:
                self._parting.add(index)
        changed, self._applied = self._applied != self._closed, list(self._closed)
        return changed

    def next_stop(self, step: int) -> int:
        return min(self._due[0][0] if self._due else 1 << 62, step + _LOOK_AHEAD_STEPS if self._parting else 1 << 62)

    def until_a_zero(self, first: NDArray, currents: NDArray) -> int:
        """How many of the steps hold. The switches that reach a zero at the last of them open."""
        zeros = {}
        for index in self._parting:
            current = np.append(first[index], currents[:, index])
            if len(crossings := np.flatnonzero(current[:-1] * current[1:] <= _NO_CURRENT_A**2)):
                at = int(crossings[0])
                zeros[index] = at + int(abs(current[at + 1]) < abs(current[at]))
        reached = min(zeros.values(), default=len(currents))
        for index in (index for index, zero in zeros.items() if zero == reached):
            self._closed[index] = False
            self._parting.discard(index)
        return reached


def _scan(transition: NDArray, start: NDArray, pushes: NDArray) -> NDArray[np.float64]:
    """state[k] for state[k+1] = transition·state[k] + pushes[k]. Taking √n blocks at once keeps the loops short."""
    count, size = pushes.shape
    length = math.isqrt(count) if count > 64 else count
    blocks = np.zeros((-(-count // length) * length, size))
    blocks[:count] = pushes
    blocks = blocks.reshape(-1, length, size).transpose(1, 0, 2).copy()
    states = np.zeros((blocks.shape[1], size))
    states[0] = start
    if len(states) > 1:
        from_rest = np.zeros_like(states)
        for push in blocks:
            from_rest = from_rest @ transition.T + push
        jump = np.linalg.matrix_power(transition, length)
        for index in range(1, len(states)):
            states[index] = jump @ states[index - 1] + from_rest[index - 1]
    for push in blocks:
        push[:], states = states, states @ transition.T + push
    return blocks.transpose(1, 0, 2).reshape(-1, size)[:count]
