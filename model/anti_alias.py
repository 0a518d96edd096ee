"""Chooses an anti-alias filter as Pascual, Rapallini and Quijano weigh it: rejection against delay."""

import math
from dataclasses import dataclass

import numpy as np

from .frontend import AnalogueFilter

_ORDERS = range(1, 9)
_RIPPLE_DB = 1.0


@dataclass(frozen=True)
class Candidate:
    type: str
    order: int
    corner_hz: float
    delay_ms: float
    """Of the power-frequency phasor."""
    overshoot_percent: float
    """After a step."""
    settling_ms: float


def candidates(rate_hz: float, attenuation_db: float, frequency_hz: float) -> list[Candidate]:
    """Each type and order with the highest corner that gives `attenuation_db` at half the rate. Simplest first."""
    found = []
    for order in _ORDERS:
        for kind in ("butterworth", "chebyshev")[:order]:  # the two are the same in the first order
            corner_hz = _highest_corner(kind, order, rate_hz / 2, attenuation_db, frequency_hz)
            if corner_hz:
                analogue = AnalogueFilter.design(kind, order, corner_hz, _RIPPLE_DB, frequency_hz)
                found.append(
                    Candidate(
                        kind,
                        order,
                        corner_hz,
                        analogue.delay_s * 1e3,
                        overshoot_percent(analogue),
                        analogue.settling_s * 1e3,
                    )
                )
    return found


def overshoot_percent(analogue: AnalogueFilter) -> float:
    step = analogue.step_response(np.linspace(0, 2 * analogue.settling_s, 4000))
    return max(100 * float(step.max() - 1), 0)


def _highest_corner(kind: str, order: int, stop_hz: float, attenuation_db: float, frequency_hz: float) -> float | None:
    def is_enough(corner_hz: float) -> bool:
        gain = abs(AnalogueFilter.design(kind, order, corner_hz, _RIPPLE_DB, frequency_hz).response(stop_hz))
        return -20 * math.log10(gain) >= attenuation_db

    low, high = math.ceil(1.2 * frequency_hz), math.ceil(stop_hz) + 1
    if not is_enough(low):
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if is_enough(middle) else (low, middle)
    return float(low)
