"""A linear network with switches, as equations: storage·x' + static·x = drives.

x holds the node voltages and the branch currents (modified nodal analysis). A drive is a voltage that is known a step
ahead: a source's, or the wave that is about to arrive at one end of a distributed line. The current of an arc or
a saturated core is a drive too, though it is found only as its step is taken.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

GROUND = -1
_LEAKAGE_S = 1e-10  # keeps an isolated node's voltage defined
_CLOSED_OHM = 1e-6

Indices = NDArray[np.int64]
Stamp = tuple[Indices, Indices, NDArray]


@dataclass
class Switch:
    current: int
    starts_closed: bool = True
    operations: list[tuple[float, bool]] = field(default_factory=list)
    """Each time, and whether it closes then. It opens at the next current zero."""


@dataclass(frozen=True)
class Wave:
    """What leaves one end of a line's mode becomes a drive at its other end."""

    drive: int
    delay_s: float
    unknowns: Indices
    weights: NDArray[np.float64]
    """The wave is the sum of these times those unknowns."""


class Network:
    """Each method that adds an element returns the places of its quantities in x, or among the drives."""

    def __init__(self, rated_hz: float) -> None:
        self.omega = 2 * np.pi * rated_hz
        self.size = self.drives = 0
        self.switches: list[Switch] = []
        self.waves: list[Wave] = []
        self._static: list[Stamp] = []
        self._storage: list[Stamp] = []
        self._driven: list[Stamp] = []

    def _unknowns(self, count: int) -> Indices:
        self.size += count
        return np.arange(self.size - count, self.size)

    def _new_drives(self, rows: Indices, sign: int = 1) -> Indices:
        drives = np.arange(self.drives, self.drives + len(rows))
        self.drives += len(rows)
        self._driven.append((rows, drives, sign * np.eye(len(rows))))
        return drives

    def nodes(self, count: int = 3) -> Indices:
        nodes = self._unknowns(count)
        self._static.append((nodes, nodes, _LEAKAGE_S * np.eye(count)))
        return nodes

    def branch(self, start: ArrayLike, end: ArrayLike, ohm: ArrayLike) -> Indices:
        """Coupled R-L conductors, given as their impedance matrix at the rated frequency."""
        impedance = np.atleast_2d(np.asarray(ohm, dtype=complex))
        currents = self._unknowns(len(impedance))
        identity = np.eye(len(currents))
        for terminal, sign in ((start, 1), (end, -1)):
            nodes = np.broadcast_to(terminal, currents.shape)
            self._static += [(nodes, currents, sign * identity), (currents, nodes, -sign * identity)]
        self._static.append((currents, currents, np.real(impedance)))
        self._storage.append((currents, currents, np.imag(impedance) / self.omega))
        return currents

    def source(self, nodes: Indices, ohm: ArrayLike) -> Indices:
        """Voltages to ground behind an impedance matrix. Returns their drives."""
        return self._new_drives(self.branch(GROUND, nodes, ohm))

    def drain(self, nodes: Indices) -> Indices:
        """Currents from these nodes to ground. Returns their drives."""
        return self._new_drives(nodes, -1)

    def capacitor(self, start: ArrayLike, end: ArrayLike, farad: NDArray) -> None:
        start, end = (np.broadcast_to(each, len(farad)) for each in (start, end))
        self._storage += [(start, start, farad), (end, end, farad), (start, end, -farad), (end, start, -farad)]

    def switch(self, start: int, end: int, ohm: float = 0, *, closed: bool = True) -> Switch:
        self.switches.append(Switch(int(self.branch(start, end, max(ohm, _CLOSED_OHM))[0]), closed))
        return self.switches[-1]

    def travelling_line(
        self,
        start: Indices,
        end: Indices,
        modes: NDArray,
        surge_ohm: NDArray,
        loss_ohm: NDArray,
        delay_s: NDArray,
        rise_s: NDArray,
    ) -> None:
        """Bergeron's lossless line, with half of each mode's resistance at each end. `modes` is orthonormal.

        `rise_s` of each mode's delay is a first-order lag, which takes the sharp edge off a front as a real line does.
        """
        ends = []
        for nodes in (start, end):
            currents, arrived = self._unknowns(len(nodes)), self._unknowns(len(nodes))  # by mode
            self._static += [
                (nodes, currents, modes),
                (currents, nodes, modes.T),
                (currents, currents, -np.diag(surge_ohm + loss_ohm / 2)),
                (currents, arrived, -np.eye(len(nodes))),
                (arrived, arrived, np.eye(len(nodes))),
            ]
            self._storage.append((arrived, arrived, np.diag(rise_s)))
            ends.append((nodes, currents, self._new_drives(arrived)))
        for (nodes, currents, _), (_, _, drives) in (ends, ends[::-1]):
            for mode, drive in enumerate(drives.tolist()):
                weights = np.append(modes[:, mode], surge_ohm[mode] - loss_ohm[mode] / 2)
                travel_s = float(delay_s[mode] - rise_s[mode])
                self.waves.append(Wave(drive, travel_s, np.append(nodes, currents[mode]), weights))

    def matrices(self) -> tuple[NDArray, NDArray, NDArray]:
        """Static, storage and the drives' matrix, with every switch closed."""

        def assembled(stamps: list[Stamp], width: int) -> NDArray:
            matrix = np.zeros((self.size + 1, width + 1))  # the extra row and column collect the ground's terms
            for rows, columns, block in stamps:
                np.add.at(matrix, (rows[:, None], columns), block)
            return matrix[:-1, :-1]

        return (
            assembled(self._static, self.size),
            assembled(self._storage, self.size),
            assembled(self._driven, self.drives),
        )
