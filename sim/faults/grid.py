"""Builds a scenario's power system as a network."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...model.formats import Complexes
from .network import GROUND, Indices, Network, Switch
from .scenario import BreakerPlace, Fault, Scenario, Source
from .shunt_tables import Arc
from .shunts import connect_capacitor, connect_load, connect_windings
from .solver import SHORTEST_DELAY_STEPS

_LONGEST_PIECE_KM = 60  # lumping the resistance of a piece this long changes its impedance by about 0.02%
_DAMPING_OMEGA = 2 * np.pi * 10_000
_MODE_DAMPING = (10, 1, 1)  # the earth is a far worse conductor than the wires
_MOST_RISE = 0.25  # of a piece's travel time
_CLARKE = np.array([[1, 1, 1], [2, -1, -1], [0, 1, -1]]).T / np.sqrt([3, 6, 2])


@dataclass(frozen=True)
class Terminal:
    """What the instrument transformers at one end of the line are connected to."""

    voltages: Indices
    currents: Indices
    parallel_currents: Indices


@dataclass(frozen=True)
class PlacedFault:
    fault: Fault
    nodes: Indices
    switches: list[Switch]


def phase_matrix(positive: complex, zero: complex) -> Complexes:
    """A transposed three-phase element from its sequence values."""
    return positive * np.eye(3, dtype=complex) + (zero - positive) / 3


class Grid:
    def __init__(self, scenario: Scenario, step_s: float) -> None:
        self._scenario, self._step_s = scenario, step_s
        network = self.network = Network(scenario.system.frequency_hz)
        local_bus, remote_bus = network.nodes(), network.nodes()
        circuits = 2 if scenario.parallel else 1
        corridor = self._line(network.nodes(3 * circuits), 1, ("line", "parallel"))
        self.terminals = {
            "local": self._terminal("local", local_bus, corridor[-1]),
            "remote": self._terminal("remote", remote_bus, corridor[100]),
        }
        beyond = {100.0: remote_bus}
        if scenario.next_line:
            beyond = self._line(remote_bus, scenario.next_line.length_percent / 100, ("next-line",))
        self.sources = {
            name: self._source(source, bus)
            for name, source, bus in (("local", scenario.local, local_bus), ("remote", scenario.remote, beyond[100]))
            if source.connected
        }
        buses = {"local-bus": local_bus, "remote-bus": remote_bus}

        def nodes_at(fault: Fault | Arc) -> Indices:
            along = (beyond if fault.on == "next-line" else corridor).get(fault.position_percent, local_bus)
            return (buses | {"parallel": along[3:]}).get(fault.on, along[:3])

        for load in scenario.load:
            connect_load(network, remote_bus, load, scenario.system)
        for bank in scenario.shunt_capacitor:
            connect_capacitor(network, buses[bank.on], bank, scenario.system)
        self.faults = [PlacedFault(each, nodes_at(each), self._fault(each, nodes_at(each))) for each in scenario.fault]
        arc, inrush = scenario.arc, scenario.inrush
        arcing = [nodes_at(arc)["ABC".index(arc.phase)]] if arc else []
        cores = connect_windings(network, buses[inrush.on], inrush, scenario.system) if inrush else []
        self.clamped = np.array([*arcing, *cores], dtype=np.int64)
        """The arc's node, then the cores'."""
        self.drains = network.drain(self.clamped)

    def _source(self, source: Source, bus: Indices) -> Indices:
        impedance = source.ratio * abs(self._scenario.line.z1) * np.exp(1j * np.radians(source.impedance_angle_deg))
        return self.network.source(bus, phase_matrix(impedance, source.z0_ratio * impedance))

    def _terminal(self, end: BreakerPlace, bus: Indices, conductors: Indices) -> Terminal:
        poles = []
        for index, conductor in enumerate(conductors):
            place, phase = f"parallel-{end}" if index >= 3 else end, "ABC"[index % 3]
            breakers = [each for each in self._scenario.breaker if each.at == place and phase in each.phases]
            operations = sorted(
                (at_s, closes)
                for each in breakers
                for at_s, closes in ((each.opens_s, False), (each.closes_s, True))
                if at_s is not None
            )
            poles.append(self.network.switch(bus[index % 3], conductor, closed=not (operations and operations[0][1])))
            poles[-1].operations += operations
        currents = np.array([pole.current for pole in poles])
        return Terminal(
            bus if self._scenario.record.voltage_from == "bus" else conductors[:3], currents[:3], currents[3:]
        )

    def _line(self, start: Indices, length: float, places: tuple[str, ...]) -> dict[float, Indices]:
        """A line of `length` protected lines. Returns its nodes at each cut, by per cent, with `start` at -1."""
        scenario = self._scenario
        capacitor = scenario.series_capacitor if "line" in places else None
        cuts = {0.0, 100.0, *(fault.position_percent for fault in scenario.faults_and_arc if fault.on in places)}
        cuts |= {
            *np.linspace(0, 100, scenario.line.sections + 1).tolist(),
            *([capacitor.position_percent] if capacitor else []),
        }
        nodes, here = {-1.0: start}, start
        for previous, cut in pairwise([0.0, *sorted(cuts)]):
            if cut - previous > 1e-6:
                here = self._section(here, length * (cut - previous) / 100)
            if capacitor and cut == capacitor.position_percent:
                near, here = here, self.network.nodes(len(here))
                farad = 100 / (self.network.omega * capacitor.percent * scenario.line.x1_ohm)
                self.network.capacitor(near, here, farad * np.eye(len(here)))
                for ends in zip(near[:3], here[:3], strict=True) if capacitor.bypass_s is not None else []:
                    self.network.switch(*ends, ohm=0.01, closed=False).operations.append(
                        (capacitor.bypass_s or 0, True)
                    )
            nodes[cut] = here
        return nodes

    def _section(self, start: Indices, length: float) -> Indices:
        network, line = self.network, self._scenario.line
        modes, ohm, farad = self._modes(len(start) // 3)
        travel_s = np.sqrt(np.imag(ohm) / network.omega * farad)
        # A wave that arrives within a step or two cannot be a drive. So short a section is as good as lumped.
        most_pieces = int(length * travel_s.min() * (1 - _MOST_RISE) / (SHORTEST_DELAY_STEPS * self._step_s))
        if line.model == "distributed" and most_pieces:
            pieces = min(math.ceil(length * line.length_km / _LONGEST_PIECE_KM), most_pieces)
            share, surge_ohm = length / pieces, travel_s / farad
            # A lag T weakens a wave by (ωT)²/2, and a resistance R by R/2Z.
            damping_ohm = line.damping_ohm_per_km * line.length_km * share * np.resize(_MODE_DAMPING, len(ohm))
            # The solver joins a wave's samples by straight lines, which is itself a lag of a step over √6.
            rise_s = np.sqrt(np.maximum(damping_ohm / surge_ohm / _DAMPING_OMEGA**2 - self._step_s**2 / 6, 0))
            rise_s = np.minimum(rise_s, _MOST_RISE * travel_s * share)
            for _ in range(pieces):
                near, start = start, network.nodes(len(start))
                network.travelling_line(near, start, modes, surge_ohm, np.real(ohm) * share, travel_s * share, rise_s)
            return start
        end = network.nodes(len(start))
        network.branch(start, end, length * modes * ohm @ modes.T)
        for nodes in (start, end) if line.c1_nf else ():
            network.capacitor(nodes, GROUND, length / 2 * modes * farad @ modes.T)
        return end

    def _modes(self, circuits: int) -> tuple[NDArray, NDArray, NDArray]:
        """Each mode's conductors, and its impedance and capacitance for one protected line's length."""
        line, parallel = self._scenario.line, self._scenario.parallel
        farad = np.tile(np.array(line.farads)[[1, 0, 0]], circuits)
        if circuits == 1 or parallel is None:
            return _CLARKE, np.array([line.z0, line.z1, line.z1]), farad
        mutual = complex(parallel.rm_ohm, parallel.xm_ohm)
        ohm = np.array([line.z0 + mutual, line.z1, line.z1, line.z0 - mutual, line.z1, line.z1])
        return np.kron(np.array([[1, 1], [1, -1]]) / np.sqrt(2), _CLARKE), ohm, farad

    def _fault(self, fault: Fault, nodes: Indices) -> list[Switch]:
        (common,) = self.network.nodes(1)
        if fault.type.endswith("G"):
            self.network.switch(common, GROUND, fault.ground_ohm)
        return [
            self.network.switch(nodes["ABC".index(phase)], common, fault.phase_ohm, closed=False)
            for phase in fault.type.removesuffix("G")
        ]
