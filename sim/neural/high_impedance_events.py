"""Seeded arcs, and the events that look like them, on feeders and lines that are drawn at random.

Every range is cut into seven bands. Training draws from four, and unseen systems from the lowest, the middle and the
highest. So no parameter of an unseen case has a value that training could have had. For most of those that shape
the currents, training also has one more band beyond each end.
"""

import math
from typing import Any

import numpy as np

from ...model.line_settings import LIGHT_KM_US
from ...model.schema import validate
from ...model.settings import System
from ..faults.scenario import FAULT_TYPES, Scenario

ARCS = ("arc", "closing onto an arc")
LOOK_ALIKES = (
    "steady load",
    "capacitor bank",
    "single-phase load",
    "cold load",
    "rectifier",
    "inrush",
    "closing a line",
    "closing onto a solid fault",
    "solid fault",
    "breaker opening",
    "arc behind the relay",
    "power swing",
)
KINDS = (*[ARCS[0]] * 10, *[ARCS[1]] * 2, *LOOK_ALIKES)
"""Cases take these in turn, so half are arcs."""
TRAINING_BANDS, UNSEEN_BANDS = (1, 2, 4, 5), (0, 3, 6)
_BANDS = len(TRAINING_BANDS + UNSEEN_BANDS)
_DURATION_S, _EARLIEST_S = 0.8, 0.13
_BEHIND = {"on": "local-bus"}

Tables = dict[str, Any]


class Draw:
    def __init__(self, seed: int, number: int, *, unseen: bool) -> None:
        self.random = np.random.default_rng([seed, number, unseen])
        self._bands, self._beyond = (UNSEEN_BANDS, ()) if unseen else (TRAINING_BANDS, (-1, _BANDS))

    def within(self, low: float, high: float) -> float:
        return low + (high - low) * self._share(*self._bands)

    def around(self, low: float, high: float) -> float:
        """As `within`, with the bands beyond. The lower of those stops at zero, if the range is above it."""
        share = self._share(*self._bands, *self._beyond)
        if share < 0 <= low < (high - low) / _BANDS:
            return low * (1 + share * _BANDS)
        return low + (high - low) * share

    def scaled(self, low: float, high: float) -> float:
        return low * (high / low) ** self._share(*self._bands, *self._beyond)

    def _share(self, *bands: int) -> float:
        return (self.one_of(*bands) + self.random.random()) / _BANDS

    def one_of(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]

    def chance(self, share: float) -> bool:
        return self.random.random() < share


def draw_event(kind: str, system: System, draw: Draw) -> tuple[Scenario, float]:
    """The scenario, and when its event begins."""
    plan = _Plan(system, draw, has_two_sources=kind == "power swing" or ("closing" not in kind and draw.chance(0.35)))
    event = getattr(plan, kind.replace(" ", "_").replace("-", "_"))()
    tables = plan.tables | event | {"load": plan.tables["load"] + event.get("load", [])}
    return validate(Scenario, tables, f"a simulated {kind}"), plan.start_s


class _Plan:
    """A system, and a method for each kind of event. Sizes are in units of the relay's rating."""

    def __init__(self, system: System, draw: Draw, *, has_two_sources: bool) -> None:
        self._draw, self._has_two_sources = draw, has_two_sources
        self._mva = math.sqrt(3) * system.voltage_kv * system.current_a / 1000
        self._ohm, self.start_s = system.voltage_kv**2 / self._mva, _EARLIEST_S + 0.02 * draw.random.random()
        self._line_pu, self._local_pu, self._remote_pu = (draw.scaled(0.02, 0.25) for _ in range(3))
        flow_deg = math.degrees(draw.within(-0.6, 0.6) * (self._line_pu + self._local_pu + self._remote_pu))
        most_percent = {3: 1.5, 5: 5, 7: 3}
        self.tables: Tables = {
            "system": system.model_dump() | {"off_nominal_hz": draw.around(-0.5, 0.5)},
            "line": self._line(2 * math.pi * system.frequency_hz),
            "record": {
                "duration_s": _DURATION_S,
                "samples_per_cycle": 128,
                "voltage_from": draw.one_of("bus", "line"),
            },
            "local": self._source(self._local_pu),
            "remote": self._source(self._remote_pu) | {"connected": has_two_sources, "angle_deg": flow_deg},
            "load": [self._load(draw.around(0.05, 0.8)), self._load(draw.scaled(0.003, 0.15), draw.one_of(*"ABC"))],
            "noise": {"percent": draw.scaled(0.05, 0.6), "seed": int(draw.random.integers(1 << 31))},
            "harmonic": [{"order": order, "percent": draw.around(0, most)} for order, most in most_percent.items()],
        }

    def _line(self, omega: float) -> Tables:
        draw = self._draw
        z1 = self._line_pu * self._ohm * np.exp(1j * math.radians(draw.within(45, 87)))
        line = {"r1_ohm": z1.real, "x1_ohm": z1.imag, "length_km": 10}
        line |= {"r0_ohm": z1.real + draw.within(0.1, 0.8) * z1.imag, "x0_ohm": draw.within(2, 4) * z1.imag}
        if draw.chance(0.5):
            farad = draw.scaled(0.01, 0.15) / (omega * self._ohm)
            length_km = 1e6 * LIGHT_KM_US * math.sqrt(z1.imag / omega * farad)
            line |= {"model": "pi", "c1_nf": min(farad * 1e9, 1e6), "length_km": length_km}
        return line

    def _source(self, pu: float) -> Tables:
        draw = self._draw
        return {
            "ratio": pu / self._line_pu,
            "impedance_angle_deg": draw.within(70, 88),
            "z0_ratio": draw.scaled(0.5, 3),
            "voltage_pu": draw.within(0.97, 1.07),
        }

    def _load(self, pu: float, phases: str = "ABC", **times: float) -> Tables:
        mva, angle = pu * self._mva * len(phases) / 3, math.radians(self._draw.around(0, 45))
        return {"mw": mva * math.cos(angle), "mvar": mva * math.sin(angle), "phases": phases, **times}

    def _diodes(self, position: float, volts: float) -> Tables:
        """With the resistance at which about the drawn peak passes the relay."""
        near, far = self._local_pu + position * self._line_pu, self._remote_pu + (1 - position) * self._line_pu
        share = far / (near + far) if self._has_two_sources else 1
        ohm = self._ohm * (1 - volts) * share / self._draw.scaled(0.03, 1)
        keys = {"phase": self._draw.one_of(*"ABC"), "time_s": self.start_s, "ohm": max(ohm, 1)}
        return keys | {"positive_percent": 100 * volts, "negative_percent": 100 * volts}

    def _fault(self, **keys: Any) -> Tables:
        kind = self._draw.one_of(*FAULT_TYPES, "AG", "BG", "CG")
        return {
            "type": kind,
            "ground_ohm" if "G" in kind else "phase_ohm": self._ohm * self._draw.scaled(0.002, 1),
        } | keys

    def steady_load(self) -> Tables:
        return {}

    def arc(self) -> Tables:
        draw = self._draw
        position, volts = draw.within(0.02, 1), draw.around(0.03, 0.6)
        return {
            "arc": self._diodes(position, volts)
            | {
                "position_percent": 100 * position,
                draw.one_of("positive_percent", "negative_percent"): 100 * volts * draw.within(0.7, 1),
                "variation_percent": draw.scaled(3, 30),
                "buildup_ms": draw.scaled(10, 200) * draw.chance(0.6),
                "extinct_percent": draw.around(3, 30) * draw.chance(0.4),
                "extinct_cycles": draw.within(0.5, 3),
                "seed": int(draw.random.integers(1 << 31)),
            }
        }

    def arc_behind_the_relay(self) -> Tables:
        return {"arc": {key: value for key, value in self.arc()["arc"].items() if key != "position_percent"} | _BEHIND}

    def rectifier(self) -> Tables:
        return {"arc": self._diodes(1, self._draw.around(0.3, 0.85)) | {"on": "remote-bus", "variation_percent": 0}}

    def capacitor_bank(self) -> Tables:
        draw = self._draw
        delays_ms = [draw.within(0, 8), draw.within(0, 8), 1000 if draw.chance(0.2) else 0]  # a pole may stick
        bank = {
            "mvar": self._mva * draw.scaled(0.05, 0.5),
            "on": draw.one_of("remote-bus", "remote-bus", "local-bus"),
            draw.one_of("on_s", "on_s", "on_s", "off_s"): self.start_s,
            "grounded": draw.chance(0.75),
            "pole_delays_ms": draw.random.permutation(delays_ms).tolist(),
            "reactor_percent": draw.scaled(0.1, 7),
        }
        return {"shunt_capacitor": [bank]}

    def single_phase_load(self) -> Tables:
        draw = self._draw
        times = {draw.one_of("on_s", "on_s", "off_s"): self.start_s}
        return {"load": [self._load(draw.scaled(0.02, 0.6), draw.one_of("A", "B", "C", "AB"), **times)]}

    def cold_load(self) -> Tables:
        draw = self._draw
        pu, phases = draw.scaled(0.02, 0.4), draw.one_of("A", "B", "C", "BC")
        ends = [{"off_s": self.start_s + draw.within(0.03, 0.7)} for _ in range(3)]
        return {"load": [self._load(pu * draw.within(0.2, 1), phases, on_s=self.start_s, **end) for end in [{}, *ends]]}

    def inrush(self) -> Tables:
        draw = self._draw
        inrush = {
            "mva": self._mva * draw.scaled(0.03, 1),
            "on_s": self.start_s,
            "knee_pu": draw.within(1.1, 1.3),
            "saturated_pu": draw.within(0.15, 0.5),
            "resistance_pu": draw.scaled(0.002, 0.03),
            "remanence_percent": [draw.within(-70, 70) for _ in range(3)],
        }
        return {"inrush": inrush}

    def closing_a_line(self) -> Tables:
        return {"breaker": [{"phases": each, "closes_s": self.start_s + self._draw.within(0, 0.005)} for each in "ABC"]}

    def closing_onto_an_arc(self) -> Tables:
        return self.closing_a_line() | self.arc()

    def closing_onto_a_solid_fault(self) -> Tables:
        fault = self._fault(time_s=0, position_percent=self._draw.within(2, 100))
        opening = {"opens_s": self.start_s + self._draw.within(0.05, 0.5)}
        return {"fault": [fault], "breaker": [*self.closing_a_line()["breaker"], opening]}

    def solid_fault(self) -> Tables:
        draw = self._draw
        place = draw.one_of(_BEHIND, {"on": "remote-bus"}, {"position_percent": draw.within(2, 100)})
        fault = self._fault(time_s=self.start_s, cleared_s=self.start_s + draw.within(0.05, 0.7), **place)
        return {"fault": [fault]} | ({"ct": {"knee_pu": draw.scaled(5, 40)}} if draw.chance(0.4) else {})

    def breaker_opening(self) -> Tables:
        draw = self._draw
        breaker = {"at": draw.one_of("local", "remote"), "phases": draw.one_of("A", "B", "C", "ABC")}
        reclosing = {"closes_s": self.start_s + draw.within(0.2, 0.6)} if draw.chance(0.5) else {}
        return {"breaker": [breaker | {"opens_s": self.start_s} | reclosing]}

    def power_swing(self) -> Tables:
        draw = self._draw
        return {"swing": {"start_s": self.start_s, "hz": draw.scaled(0.4, 3), "amplitude_deg": draw.within(10, 90)}}
