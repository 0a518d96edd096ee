"""One mode of a scenario's network, which is a tree of lines, at a set of complex frequencies."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...model.formats import Complexes
from .lines import Mode, propagation
from .scenario import Bus, WaveLine, WaveScenario

End = Literal["local", "remote"]
FAULT = "fault"
_SOURCE_X_OVER_R = 15
_SHORTEST_KM = 1e-3


@dataclass(frozen=True)
class Span:
    ends: tuple[str, str]
    line: WaveLine
    length_km: float
    is_protected: bool = False

    def beyond(self, node: str) -> str:
        return self.ends[self.ends[0] == node]


class Layout:
    """The buses and the spans between them. A fault on a line cuts it in two."""

    def __init__(self, scenario: WaveScenario) -> None:
        self.omega = 2 * math.pi * scenario.system.frequency_hz
        self.buses: dict[str, Bus] = {"local": scenario.local, "remote": scenario.remote}
        spans = {"line": Span(("local", "remote"), scenario.line, scenario.line.length_km, is_protected=True)}
        for kind, bus, lines in (("next", "remote", scenario.next_line), ("back", "local", scenario.back_line)):
            for index, line in enumerate(lines):
                name = f"{kind}-line" + "'" * index
                self.buses[name], spans[name] = self.buses[bus], Span((bus, name), line, line.length_km)
        fault = scenario.fault
        self.fault = FAULT if fault.on in spans else fault.on.removesuffix("-bus")
        if cut := spans.pop(fault.on, None):
            near_km = min(max(fault.distance_km, _SHORTEST_KM), cut.length_km - _SHORTEST_KM)
            spans["near"] = Span((cut.ends[0], FAULT), cut.line, near_km, cut.is_protected)
            spans["far"] = Span((FAULT, cut.ends[1]), cut.line, cut.length_km - near_km, cut.is_protected)
        self.spans = list(spans.values())

    def leaving(self, node: str, but: Span | None = None) -> list[Span]:
        return [span for span in self.spans if node in span.ends and span is not but]

    def arrival_s(self, end: End) -> float:
        """Nothing of the fault reaches this end any sooner."""
        waiting: list[tuple[str, Span | None, float]] = [(self.fault, None, 0.0)]
        while waiting[-1][0] != end:
            node, came, so_far = waiting.pop()
            for span in self.leaving(node, came):
                waiting.append((span.beyond(node), span, so_far + span.length_km * span.line.us_per_km * 1e-6))
        return waiting[-1][2]

    def source_ohm(self, node: str, s: Complexes) -> Complexes:
        return self.buses[node].source_ohm * (1 / _SOURCE_X_OVER_R + s / self.omega)


class Network:
    """Works outwards from a node by reflection coefficients, so a long delay costs no precision."""

    def __init__(self, layout: Layout, mode: Mode, s: Complexes) -> None:
        self._layout, self._s = layout, s
        kinds = {_construction(span.line): span.line for span in layout.spans}
        waves = {key: propagation(line, mode, s) for key, line in kinds.items()}
        self._surge = {id(span): waves[_construction(span.line)][1] for span in layout.spans}
        self._passing = {
            id(span): np.exp(-waves[_construction(span.line)][0] * span.length_km) for span in layout.spans
        }

    def inject(self, node: str) -> dict[str, Complexes]:
        """Every node's voltage, for one ampere into this one."""
        admittance, voltages = self._seen_from(node, None)
        return {name: value / admittance for name, value in voltages.items()}

    def current(self, end: End, voltages: dict[str, Complexes]) -> Complexes:
        """Into the protected line."""
        span = next(span for span in self._layout.leaving(end) if span.is_protected)
        passing, far = self._passing[id(span)], voltages[span.beyond(end)]
        return self._surge[id(span)] * ((1 + passing**2) * voltages[end] - 2 * passing * far) / (1 - passing**2)

    def _seen_from(self, node: str, came: Span | None) -> tuple[Complexes, dict[str, Complexes]]:
        """The admittance of all that lies beyond, and the voltages there for one volt here."""
        layout, s = self._layout, self._s
        total, voltages = np.zeros_like(s), {node: np.ones_like(s)}
        if node in layout.buses:
            total = s * layout.buses[node].nf * 1e-9 + 1 / layout.source_ohm(node, s)
        for span in layout.leaving(node, came):
            load, beyond = self._seen_from(span.beyond(node), span)
            surge, passing = self._surge[id(span)], self._passing[id(span)]
            reflection = (surge - load) / (surge + load)
            echo = reflection * passing**2
            total, gain = total + surge * (1 - echo) / (1 + echo), passing * (1 + reflection) / (1 + echo)
            voltages |= {name: value * gain for name, value in beyond.items()}
        return total, voltages


def _construction(line: WaveLine) -> tuple[float, ...]:
    return line.surge_ohm, line.us_per_km, line.ohm_per_km, line.earth_ohm_m
