"""Seeded events on varied transformers, for the studies and for training."""

import math
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from ...model.transformer.settings import SIDES
from ..faults.scenario import FAULT_TYPES
from .scenario import TransformerScenario

Fault = Literal["terminal fault", "winding fault", "turn fault", "energising onto a fault"]
Healthy = Literal["inrush", "worst inrush", "over-excitation", "through-fault"]
Kind = Fault | Healthy
FAULTS: tuple[Kind, ...] = get_args(Fault)
HEALTHY: tuple[Kind, ...] = get_args(Healthy)
Span = tuple[float, float]
Tables = dict[str, Any]

_GROUPS = ("YNd1", "YNd11", "YNd5", "Dyn1", "Dyn11", "Dyn5", "YNyn0", "YNyn6", "Yd1", "Dd0")
_VOLTAGES_KV = ((33, 11), (66, 11), (110, 20), (132, 33), (220, 66), (400, 132))
_EVENT_CYCLES = 3


@dataclass(frozen=True)
class Fleet:
    """The ranges that transformers and their systems are drawn from."""

    rating_mva: Span = (10, 400)
    impedance_percent: Span = (8, 18)
    x_over_r: Span = (15, 60)
    knee_pu: Span = (1.12, 1.3)
    air_core_ratio: Span = (1.6, 2.6)
    source_ratio: Span = (5, 100)
    """The short-circuit power over the rating."""
    ct_knee_pu: Span = (10, 40)
    remanence_percent: Span = (0, 70)
    """Of either sign."""


@dataclass(frozen=True)
class Case:
    kind: Kind
    scenario: TransformerScenario

    @property
    def is_fault(self) -> bool:
        return self.kind in FAULTS


def random_cases(
    seed: int, count: int, kinds: tuple[Kind, ...] = FAULTS + HEALTHY, fleets: tuple[Fleet, ...] = (Fleet(),)
) -> list[Case]:
    """The kinds take turns, and so do the fleets, a round of kinds at a time."""
    cases = []
    for index in range(count):
        turn, place = divmod(index, len(kinds))
        cases.append(_Draw(np.random.default_rng([seed, index]), fleets[turn % len(fleets)]).case(kinds[place]))
    return cases


class _Draw:
    def __init__(self, rng: np.random.Generator, fleet: Fleet) -> None:
        self.rng, self.fleet = rng, fleet
        self.hz = self.pick(50, 60)
        self.kv: dict[str, float] = dict(zip(SIDES, self.pick(*_VOLTAGES_KV), strict=True))
        self.mva, self.group, self.tap = self.spread(*fleet.rating_mva), self.pick(*_GROUPS), self.even(-10, 10)
        self.event = {"time_s": _EVENT_CYCLES / self.hz, "angle_deg": self.even(0, 360)}
        self.tables = self._transformer()

    def pick(self, *choices: Any) -> Any:
        return choices[self.rng.integers(len(choices))]

    def even(self, low: float, high: float) -> float:
        return float(self.rng.uniform(low, high))

    def spread(self, low: float, high: float) -> float:
        """Evenly in its logarithm."""
        return math.exp(self.even(math.log(low), math.log(high)))

    def _transformer(self) -> Tables:
        fleet = self.fleet
        ct_a = {side: self.even(1.05, 1.8) * self.mva * 1000 / (math.sqrt(3) * kv) for side, kv in self.kv.items()}
        own = {
            key: self.even(*getattr(fleet, key))
            for key in ("impedance_percent", "x_over_r", "knee_pu", "air_core_ratio")
        }
        # The tap changer follows the HV voltage.
        level = self.even(0.95, 1.05)
        lv = {"load_mva": self.even(0, 1) * self.mva, "power_factor": self.even(0.8, 1)}
        if self.rng.random() < 0.3:
            lv |= self._source("lv", level) | {"angle_deg": self.even(-8, 4)}
        return {
            "system": {
                "frequency_hz": self.hz,
                "voltage_kv": self.kv["hv"],
                "current_a": ct_a["hv"],
                "off_nominal_hz": self.even(-0.5, 0.5),
            },
            "transformer": own
            | {"rating_mva": self.mva, "vector_group": self.group, "lv_kv": self.kv["lv"], "lv_ct_a": ct_a["lv"]}
            | {"tap_percent": self.tap, "core": self.pick("three-limb", "bank")},
            "record": {"voltage_from": self.pick("bus", "terminals")},
            "hv": self._source("hv", level * (1 + self.tap / 100)),
            "lv": lv,
            **{
                f"{side}_ct": {
                    "knee_pu": self.spread(*fleet.ct_knee_pu),
                    "remanence_percent": self.pick(1, -1) * self.even(*fleet.remanence_percent),
                    "knee": self.pick("sharp", "rounded"),
                }
                for side in self.kv
            },
            "noise": {"percent": 0.3, "seed": int(self.rng.integers(1 << 31))},
        }

    def _source(self, side: str, voltage_pu: float) -> Tables:
        mva = self.mva * self.spread(*self.fleet.source_ratio) * (1 if side == "hv" else 0.4)
        return {
            "source_mva": mva,
            "x_over_r": self.even(5, 30),
            "z0_ratio": self.even(0.8, 3),
            "voltage_pu": voltage_pu,
        }

    def case(self, kind: Kind) -> Case:
        cycles, tables = 3.0, self.tables
        if kind in ("inrush", "worst inrush", "energising onto a fault"):
            self._energise(is_worst=kind == "worst inrush")
        if kind == "energising onto a fault":
            tables["fault"] = [self._internal(self.pick("terminals", "winding", "turns")) | {"time_s": 0}]
        elif kind in FAULTS:
            tables["fault"] = [
                self._internal({"terminal fault": "terminals", "winding fault": "winding"}.get(kind, "turns"))
            ]
        elif kind == "over-excitation":
            cycles, rise_ms = 9, self.pick(0, self.even(0, 60))
            tables["overexcitation"] = {
                "voltage_pu": self.even(1.15, 1.4),
                "time_s": self.event["time_s"],
                "rise_ms": rise_ms,
            }
        elif kind == "through-fault":
            cycles, side = 11, self.pick("lv", "lv", "hv")
            tables["fault"] = [self._short(side, "bus") | {"lasts_ms": self.even(3, 6) * 1000 / self.hz}]
            tables[f"{self.pick('hv', 'lv')}_ct"]["knee_pu"] = self.spread(4, 12)
        else:
            cycles = 9
        tables["record"]["duration_s"] = (_EVENT_CYCLES + cycles) / self.hz
        return Case(kind, TransformerScenario.model_validate(tables))

    def _energise(self, *, is_worst: bool) -> None:
        """The worst has a high residual flux, and closes where that saturates it deepest or leaves the least gap."""
        has_lv_source = "source_mva" in self.tables["lv"]
        side = self.pick("hv", "lv") if has_lv_source else "hv"
        limb, sign = int(self.rng.integers(3)), self.pick(1, -1)
        share = self.even(0, 1)
        residual = (
            sign * (self.even(0.75, 0.9) if is_worst else self.even(0, 0.8)) * np.roll([1, -share, share - 1], limb)
        )
        angle = self.event["angle_deg"]
        if is_worst:
            # The first limb's voltage leads phase A's by 30° behind a delta, and the LV side lags by the clock.
            shift = 30 * (self.group[0] == "D") + 30 * int(self.group.lstrip("YNDynd")) * (side == "lv")
            angle = (120 * limb + 90 * (1 - sign) - shift + self.even(-15, 35)) % 360
        self.tables["energising"] = self.event | {
            "side": side,
            "angle_deg": angle,
            "residual_flux_pu": residual.tolist(),
            "pole_delays_ms": (self.rng.uniform(0, self.pick(0, 0.5 if is_worst else 3), 3)).tolist(),
            "loaded": not has_lv_source and self.rng.random() < 0.25,
        }
        if side == "lv":
            self.tables["record"]["voltage_side"] = "lv"

    def _is_grounded(self, side: str) -> bool:
        """Whether a ground fault on this side draws current."""
        closing = self.tables.get("energising")
        is_fed = "source_mva" in self.tables[side] and (not closing or closing["side"] == side)
        has_neutral = "yn" in self.group if side == "lv" else "YN" in self.group
        return is_fed or has_neutral

    def _short(self, side: str, on: str) -> Tables:
        types = [each for each in FAULT_TYPES if self._is_grounded(side) or each not in ("AG", "BG", "CG")]
        ohm = self.pick(0, self.even(0, 0.1 if on == "bus" else 0.5)) * self.kv[side] ** 2 / self.mva
        return self.event | {"side": side, "on": on, "type": self.pick(*types), "ohm": ohm}

    def _internal(self, on: str) -> Tables:
        if on == "terminals":
            return self._short(self.pick("hv", "lv"), on)
        side = self.pick(*(side for side in self.kv if on == "turns" or self._is_grounded(side)))
        # Next to a neutral that has no ground, a fault to ground draws almost nothing.
        is_floating = side == "hv" and self.group.startswith("Yd")
        percent = self.spread(3, 30) if on == "turns" else self.even(40 if is_floating else 5, 95)
        return self.event | {"side": side, "on": on, "type": self.pick("AG", "BG", "CG"), "percent": percent}
