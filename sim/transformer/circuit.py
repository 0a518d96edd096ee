"""A scenario as a circuit of R-L branches, in per unit of the transformer's rating, with time in radians.

A branch's voltage is a weighted sum of the nodes' voltages, which is all that an ideal winding needs. Every circuit
has the same nodes and branches, so that many can be solved side by side.
"""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ...model.transformer.settings import SIDES, Side
from .scenario import TransformerFault, TransformerScenario

BUSES = {"hv": np.arange(3), "lv": np.arange(3, 6)}
TERMINALS = {"hv": np.arange(6, 9), "lv": np.arange(9, 12)}
LIMBS = np.arange(12, 15)
"""The voltage that each limb's flux induces."""
_NEUTRALS, _FAULT_POINTS, NODES = {"hv": 15, "lv": 16}, (17, 18), 19

SOURCES = {"hv": np.arange(3), "lv": np.arange(3, 6)}
BREAKERS = {"hv": np.arange(6, 9), "lv": np.arange(9, 12)}
BRANCHES = 36

_MODES = np.array([[2, -1, -1], [0, math.sqrt(3), -math.sqrt(3)], [math.sqrt(2)] * 3]) / math.sqrt(6)
"""Alpha, beta and zero, in which a balanced impedance has no coupling."""
_PHASES = np.exp(-2j * np.pi * np.arange(3) / 3)
_CONTACT = 1e-5
_ZERO_SEQUENCE_PATH = 1.0
_SECTION_LEAKAGE = 0.25
"""A few shorted turns carry the current that this share of the transformer's leakage would let through."""


class Circuit:
    def __init__(self, scenario: TransformerScenario) -> None:
        self._scenario, plate = scenario, scenario.transformer
        self.speed = 1 + scenario.system.off_nominal_hz / scenario.system.frequency_hz
        self.weights = np.zeros((BRANCHES, NODES))
        self.impedance = np.ones(BRANCHES, complex)
        self.emf = np.zeros(BRANCHES, complex)
        self.closes, self.opens = np.full(BRANCHES, np.inf), np.full(BRANCHES, np.inf)
        self.events: list[float] = []
        """When the breaker closes and each fault begins."""
        self._free = itertools.count(BREAKERS["lv"][-1] + 1)
        self._leakage = plate.impedance_percent / 100 * (1j + 1 / plate.x_over_r)
        self.saturated_reactance = self._leakage.imag * (plate.air_core_ratio - 0.5)
        self.knee = plate.knee_pu
        self.residual_flux = np.array(scenario.energising.residual_flux_pu if scenario.energising else [0.0] * 3)
        self._windings = {"hv": self._coils("hv", 0, 1) / (1 + plate.tap_percent / 100), "lv": self._lv_coils()}
        for side in SIDES:
            self._add_bus(side)
            self._add_breaker(side)
            self._add(self._windings[side] - _at(LIMBS), self._leakage / 2)
            if plate.connection(side) == "YN":
                self._add(_at([_NEUTRALS[side]]), self._ohms(side, scenario.bus(side).neutral_ohm))
        self._add(_at(LIMBS), 100j / plate.magnetising_percent)
        if plate.core == "three-limb":
            self._add(_MODES[2:] @ _at(LIMBS), 1j * _ZERO_SEQUENCE_PATH)
        for fault, point in zip(scenario.fault, _FAULT_POINTS, strict=False):
            self._add_fault(fault, point)

    def _add(
        self, weights: NDArray, impedance: complex | NDArray, closes: float = -np.inf, rows: NDArray | None = None
    ) -> NDArray:
        rows = np.array([next(self._free) for _ in weights]) if rows is None else rows
        self.weights[rows], self.impedance[rows], self.closes[rows] = weights, impedance, closes
        return rows

    def _ohms(self, side: Side, ohms: float) -> float:
        plate = self._scenario.transformer
        return _CONTACT + ohms * plate.rating_mva / plate.winding(side, self._scenario.system).voltage_kv ** 2

    def _radians(self, seconds: float) -> float:
        return 2 * np.pi * self._scenario.system.frequency_hz * seconds

    def _angle(self, side: Side) -> float:
        return math.radians(self._scenario.bus(side).angle_deg - 30 * self._scenario.transformer.clock * (side == "lv"))

    def _when(self, side: Side, time_s: float, angle_deg: float) -> float:
        earliest = self._radians(time_s)
        wait = math.radians(angle_deg - 90) - self._angle(side) - self.speed * earliest
        return earliest + (wait + 1e-9) % (2 * np.pi) / self.speed

    def _coils(self, side: Side, turn: int, sign: int) -> NDArray:
        """The voltage across each limb's coil."""
        starts = _at(np.roll(TERMINALS[side], turn))
        if self._scenario.transformer.connection(side) == "D":
            return sign * (starts - np.roll(starts, -1, axis=0)) / math.sqrt(3)
        return sign * (starts - _at([_NEUTRALS[side]]))

    def _lv_coils(self) -> NDArray:
        """Of the six ways to bring the coils out, the one that gives the nameplate's shift."""
        wanted = self._coils("hv", 0, 1)[:, TERMINALS["hv"]] @ _PHASES
        lagging = _PHASES * np.exp(-1j * np.pi / 6 * self._scenario.transformer.clock)
        ways = (self._coils("lv", turn, sign) for turn in range(3) for sign in (1, -1))
        return next(coils for coils in ways if np.allclose(coils[:, TERMINALS["lv"]] @ lagging, wanted))

    def _add_bus(self, side: Side) -> None:
        bus, rating = self._scenario.bus(side), self._scenario.transformer.rating_mva
        modes = _MODES @ _at(BUSES[side])
        if bus.source_mva:
            impedance = rating / bus.source_mva * np.exp(1j * math.atan(bus.x_over_r))
            self._add(modes, impedance * np.array([1, 1, bus.z0_ratio]), rows=SOURCES[side])
            self.emf[SOURCES[side]] = _MODES @ _PHASES * bus.voltage_pu * np.exp(1j * self._angle(side))
        if bus.load_mva:
            self._add(modes[:2], rating / bus.load_mva * np.exp(1j * math.acos(bus.power_factor)))

    def _add_breaker(self, side: Side) -> None:
        rows = self._add(_at(BUSES[side]) - _at(TERMINALS[side]), _CONTACT, rows=BREAKERS[side])
        closing = self._scenario.energising
        if closing and closing.side == side:
            delays = [self._radians(ms / 1000) for ms in closing.pole_delays_ms]
            self.closes[rows] = self._when(side, closing.time_s, closing.angle_deg) + np.array(delays)
            self.events.append(self.closes[rows].min())
        elif closing and not closing.loaded:
            self.closes[rows] = np.inf

    def _add_fault(self, fault: TransformerFault, point: int) -> None:
        side, phases = fault.side, ["ABC".index(phase) for phase in fault.type.removesuffix("G")]
        begins = self._when(side, fault.time_s, fault.angle_deg) if fault.time_s else -np.inf
        ohms = self._ohms(side, fault.ohm)
        if fault.percent:
            rows = self._add(*self._section(fault, phases[0], fault.percent / 100, ohms), begins)
        else:
            nodes = (BUSES if fault.on == "bus" else TERMINALS)[side][phases]
            is_grounded = fault.type.endswith("G")
            rows = self._add(_at(nodes) - _at([point]), _CONTACT if is_grounded else ohms, begins)
            if is_grounded:
                self._add(_at([point]), ohms)
        if fault.lasts_ms:
            self.opens[rows] = max(begins, 0) + self._radians(fault.lasts_ms / 1000)
        if fault.time_s:
            self.events.append(begins)

    def _section(self, fault: TransformerFault, phase: int, share: float, ohms: float) -> tuple[NDArray, complex]:
        """Part of a coil, as an autotransformer across the whole."""
        is_delta = self._scenario.transformer.connection(fault.side) == "D"
        terminals = TERMINALS[fault.side]
        start, end = _at([terminals[phase]]), _at([terminals[(phase + 1) % 3] if is_delta else _NEUTRALS[fault.side]])
        own = complex(self._leakage.real / 2, _SECTION_LEAKAGE * self._leakage.imag) * (3 if is_delta else 1)
        return share * (start - end) + end * (fault.on == "winding"), ohms + share * (1 - share) * own


def _at(nodes: NDArray | list[int]) -> NDArray[np.float64]:
    return np.eye(NODES)[nodes]
