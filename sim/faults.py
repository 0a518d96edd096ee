"""Faults on a line between two sources, as the relay at one end records them.

source ─ bus ─[breaker, relay]── line ──[breaker]─ bus ── next line ── source
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.settings import Line, System
from .network import GROUND, Indices, Network
from .records.record import AnalogChannel, Record

FAULT_TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
_STEPS_PER_CYCLE = 512
_SOURCE_ANGLE = np.radians(86)
_SHORTEST_SECTION = 1e-4


@dataclass(frozen=True)
class Scenario:
    system: System
    line: Line
    fault: str | None = "AG"
    position: float = 0.5
    """In line lengths from the relay, up to 2. Any negative position is the bus behind it."""
    fault_ohm: float = 0.0
    """From each faulted phase to the fault's common point."""
    ground_ohm: float = 0.0
    """From that point to ground."""
    inception_s: float = 0.1
    cleared_s: float | None = None
    """When the fault goes out by itself, as it does when another line's breakers clear it."""
    opens_s: float | None = None
    """When the line's two breakers part their contacts."""
    line_side_voltage: bool = False
    source_ratio: float = 1.0
    """The source's impedance over the line's."""
    remote_ratio: float = 1.0
    load_angle_deg: float = 10.0
    """How far the local source leads the remote one."""
    line_nf: float = 0.0
    """The whole line's capacitance per phase."""
    off_nominal_hz: float = 0.0
    duration_s: float = 0.3


def simulate(scenario: Scenario) -> Record:
    frequency_hz = scenario.system.frequency_hz + scenario.off_nominal_hz
    network = Network(frequency_hz)
    bus, line_start, line_end, far_bus, far_end = (network.nodes() for _ in range(5))
    _add_source(network, scenario, bus, scenario.source_ratio, 0)
    _add_source(network, scenario, far_end, scenario.remote_ratio, -scenario.load_angle_deg)
    currents = [network.switch(*ends, opens_s=scenario.opens_s) for ends in zip(bus, line_start, strict=True)]
    for ends in zip(line_end, far_bus, strict=True):
        network.switch(*ends, opens_s=scenario.opens_s)
    on_line = _add_line(network, scenario, line_start, line_end, scenario.position)
    on_next_line = _add_line(network, scenario, far_bus, far_end, scenario.position - 1)
    _add_fault(network, scenario, bus if scenario.position < 0 else on_line if scenario.position <= 1 else on_next_line)

    step_s = 1 / (_STEPS_PER_CYCLE * scenario.system.frequency_hz)
    solved = network.solve(step_s, round(scenario.duration_s / step_s))
    voltages = line_start if scenario.line_side_voltage else bus
    channels = [
        AnalogChannel(f"{letter}{phase}", unit, solved[:, column].copy(), phase)
        for letter, unit, columns in (("V", "V", voltages), ("I", "A", currents))
        for phase, column in zip("ABC", columns, strict=True)
    ]
    return Record(
        source="simulated fault",
        time_s=step_s * np.arange(len(solved), dtype=np.float64),
        analog=channels,
        frequency_hz=scenario.system.frequency_hz,
        station="mho",
        device="simulator",
        trigger_s=scenario.inception_s,
    )


def _phase_matrix(positive: complex, zero: complex) -> NDArray[np.complex128]:
    """A transposed three-phase element from its sequence values."""
    return positive * np.eye(3, dtype=complex) + (zero - positive) / 3


def _add_source(network: Network, scenario: Scenario, bus: Indices, ratio: float, angle_deg: float) -> None:
    order = np.array([0, -120, 120]) * (1 if scenario.system.phase_rotation == "ABC" else -1)
    impedance = ratio * abs(scenario.line.z1) * np.exp(1j * _SOURCE_ANGLE)
    emf = scenario.system.peak_volts * np.exp(1j * np.radians(order + angle_deg))
    network.branch(GROUND, bus, _phase_matrix(impedance, 1.5 * impedance), emf)


def _add_line(network: Network, scenario: Scenario, start: Indices, end: Indices, position: float) -> Indices:
    """Two pi sections that meet at `position`; returns the nodes there."""
    middle = network.nodes()
    share = float(np.clip(position, _SHORTEST_SECTION, 1 - _SHORTEST_SECTION)) if 0 <= position <= 1 else 0.5
    impedance = _phase_matrix(scenario.line.z1, scenario.line.z0)
    capacitance = _phase_matrix(1, 0.65).real * scenario.line_nf * 1e-9
    for near, far, length in ((start, middle, share), (middle, end, 1 - share)):
        network.branch(near, far, length * impedance)
        network.shunt(near, capacitance * length / 2)
        network.shunt(far, capacitance * length / 2)
    return middle


def _add_fault(network: Network, scenario: Scenario, place: Indices) -> None:
    if scenario.fault is None:
        return
    (common,) = network.nodes(1)
    for phase in scenario.fault.removesuffix("G"):
        network.switch(place["ABC".index(phase)], common, scenario.fault_ohm, scenario.inception_s, scenario.cleared_s)
    if scenario.fault.endswith("G"):
        network.switch(common, GROUND, scenario.ground_ohm)
