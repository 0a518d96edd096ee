"""Connects loads, capacitor banks and a transformer's windings to a bus."""

from collections.abc import Sequence

import numpy as np

from ...model.settings import System
from .network import GROUND, Indices, Network
from .shunt_tables import Inrush, Load, ShuntCapacitor


def connect_load(network: Network, bus: Indices, load: Load, system: System) -> None:
    count = len(load.phases)
    ohm = system.voltage_kv**2 / complex(load.mw, -load.mvar) * (count / 3)
    nodes = _switched(network, bus[["ABC".index(phase) for phase in load.phases]], load, [0] * count)
    network.branch(nodes, GROUND, ohm * np.eye(count))


def connect_capacitor(network: Network, bus: Indices, bank: ShuntCapacitor, system: System) -> None:
    ohm, plates = system.voltage_kv**2 / bank.mvar, network.nodes()
    series = ohm * complex(bank.resistance_percent, bank.reactor_percent) / 100
    network.branch(_switched(network, bus, bank, bank.pole_delays_ms), plates, series * np.eye(3))
    network.capacitor(plates, GROUND if bank.grounded else network.nodes(1), np.eye(3) / (network.omega * ohm))


def connect_windings(network: Network, bus: Indices, inrush: Inrush, system: System) -> Indices:
    """Returns the cores' nodes."""
    cores = network.nodes()
    network.branch(bus, cores, inrush.resistance_pu * system.voltage_kv**2 / inrush.mva * np.eye(3))
    return cores


def _switched(network: Network, live: Indices, shunt: Load | ShuntCapacitor, delays_ms: Sequence[float]) -> Indices:
    operations = [(at_s, closes) for at_s, closes in ((shunt.on_s, True), (shunt.off_s, False)) if at_s is not None]
    if not operations:
        return live
    nodes = network.nodes(len(live))
    for start, end, delay_ms in zip(live, nodes, delays_ms, strict=True):
        pole = network.switch(start, end, closed=shunt.on_s is None)
        pole.operations += [(at_s + delay_ms / 1000, closes) for at_s, closes in operations]
    return nodes
