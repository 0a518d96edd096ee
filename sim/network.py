"""A small transient solver for linear networks with switches.

Modified nodal analysis gives storage·x' + static·x = sources, with the node voltages and branch currents in x. It is
integrated with Gear's second-order rule, which does not ring when a breaker opens, from the steady state.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

GROUND = -1
_LEAKAGE_S = 1e-9  # keeps an isolated node's voltage defined

Indices = NDArray[np.int64]


@dataclass(frozen=True)
class _Switch:
    current: int
    closes_s: float | None
    opens_s: float | None


class Network:
    """Elements are added one by one. Each returns the columns of `solve`'s result that hold its quantities."""

    def __init__(self, frequency_hz: float) -> None:
        self._omega = 2 * np.pi * frequency_hz
        self._size = 0
        self._static: list[tuple[Indices, Indices, NDArray]] = []
        self._storage: list[tuple[Indices, Indices, NDArray]] = []
        self._sources: list[tuple[Indices, NDArray]] = []
        self._switches: list[_Switch] = []

    def _unknowns(self, count: int) -> Indices:
        self._size += count
        return np.arange(self._size - count, self._size)

    def nodes(self, count: int = 3) -> Indices:
        nodes = self._unknowns(count)
        self._static.append((nodes, nodes, _LEAKAGE_S * np.eye(count)))
        return nodes

    def branch(self, start: ArrayLike, end: ArrayLike, ohm: ArrayLike, emf: ArrayLike = 0) -> Indices:
        """Coupled R-L conductors, given as their impedance matrix, with peak source phasors that drive start to end."""
        impedance = np.atleast_2d(np.asarray(ohm, dtype=complex))
        currents = self._unknowns(len(impedance))
        identity = np.eye(len(currents))
        for terminal, sign in ((start, 1), (end, -1)):
            nodes = np.broadcast_to(terminal, currents.shape)
            self._static += [(nodes, currents, sign * identity), (currents, nodes, -sign * identity)]
        self._static.append((currents, currents, np.real(impedance)))
        self._storage.append((currents, currents, np.imag(impedance) / self._omega))
        self._sources.append((currents, np.broadcast_to(emf, currents.shape)))
        return currents

    def shunt(self, nodes: Indices, farad: NDArray) -> None:
        self._storage.append((nodes, nodes, farad))

    def switch(
        self, start: int, end: int, ohm: float = 0, closes_s: float | None = None, opens_s: float | None = None
    ) -> int:
        """Closed from the start unless `closes_s` is given. Opens at its first current zero after `opens_s`."""
        current = int(self.branch(start, end, max(ohm, 1e-6))[0])
        self._switches.append(_Switch(current, closes_s, opens_s))
        return current

    def solve(self, step_s: float, steps: int) -> NDArray[np.float64]:
        """Every voltage and current, one row per step from time 0."""
        closed = {switch: switch.closes_s is None for switch in self._switches}
        closing = {switch: round(switch.closes_s / step_s) for switch in closed if switch.closes_s is not None}
        state = self._steady_state(closed, step_s)
        result = np.empty((steps, self._size))
        done = 0
        while True:
            stop = min([step for step in closing.values() if step > done] + [steps - 1])
            states = _powers(self._transition(closed, step_s), state, stop - done + 1)
            zeros = {
                switch: zero
                for switch in closed
                if closed[switch] and (zero := _first_zero(switch, states, done, step_s)) is not None
            }
            reached = min([*zeros.values(), stop])
            result[done : reached + 1] = states[: reached - done + 1, : self._size]
            if reached == steps - 1:
                return result
            state, done = states[reached - done], reached
            closed |= {switch: False for switch, zero in zeros.items() if zero == reached}
            closed |= {switch: True for switch, step in closing.items() if step <= reached}
            closing = {switch: step for switch, step in closing.items() if step > reached}

    def _equations(self, closed: dict[_Switch, bool]) -> tuple[NDArray, NDArray, NDArray]:
        # The extra last row and column collect the terms of the ground node.
        static, storage = np.zeros((2, self._size + 1, self._size + 1))
        for matrix, terms in ((static, self._static), (storage, self._storage)):
            for rows, columns, block in terms:
                np.add.at(matrix, np.ix_(rows, columns), block)
        sources = np.zeros(self._size, dtype=complex)
        for rows, emf in self._sources:
            sources[rows] += emf
        for switch in closed:
            if not closed[switch]:
                static[switch.current] = 0
                static[switch.current, switch.current] = 1
        return static[:-1, :-1], storage[:-1, :-1], sources

    def _steady_state(self, closed: dict[_Switch, bool], step_s: float) -> NDArray[np.float64]:
        """The state is x now, x one step ago, and the cosine and sine of the sources' angle."""
        static, storage, sources = self._equations(closed)
        back = np.exp(-1j * self._omega * step_s)
        phasors = np.linalg.solve(static + storage * (3 - 4 * back + back**2) / (2 * step_s), sources)
        return np.concatenate([phasors.real, (phasors * back).real, [1, 0]])

    def _transition(self, closed: dict[_Switch, bool], step_s: float) -> NDArray[np.float64]:
        static, storage, sources = self._equations(closed)
        size, turn = self._size, np.exp(1j * self._omega * step_s)
        driven = sources * turn
        known = np.column_stack([2 * storage / step_s, -storage / (2 * step_s), driven.real, -driven.imag])
        transition = np.zeros((2 * size + 2, 2 * size + 2))
        transition[:size] = np.linalg.solve(static + 1.5 * storage / step_s, known)
        transition[size:-2, :size] = np.eye(size)
        transition[-2:, -2:] = [[turn.real, -turn.imag], [turn.imag, turn.real]]
        return transition


def _powers(transition: NDArray, state: NDArray, count: int) -> NDArray[np.float64]:
    """`count` successive states, a block at a time, which keeps the loop out of Python."""
    states = np.empty((count, len(state)))
    states[0] = state
    filled, stride, jump = 1, 1, transition.T
    while filled < count:
        block = min(stride, count - filled)
        states[filled : filled + block] = states[filled - stride : filled - stride + block] @ jump
        filled += block
        if stride < 256:
            stride, jump = 2 * stride, jump @ jump
    return states


def _first_zero(switch: _Switch, states: NDArray, first_step: int, step_s: float) -> int | None:
    """The last step before the switch's current changes sign, once it is free to open."""
    if switch.opens_s is None:
        return None
    skip = max(round(switch.opens_s / step_s) - first_step, 0)
    current = states[skip:, switch.current]
    crossings = np.flatnonzero(current[:-1] * current[1:] <= 0)
    return first_step + skip + int(crossings[0]) if len(crossings) else None
