"""A transposed overhead line's two kinds of mode, at any complex frequency.

The conductor has skin effect, and the earth return follows Deri's complex depth. Both are functions of √s, so the
loss and the delay that belongs to it come together, and no wave arrives early.
"""

import math
from typing import Literal

import numpy as np

from ...model.formats import Complexes
from .scenario import WaveLine

Mode = Literal["aerial", "ground"]
_HEIGHT_M, _SPACING_M = 20.0, 10.0
_HENRY_PER_M = 2e-7  # μ0 / 2π
_MUTUAL_SURGE_OHM = 60 * math.log(math.hypot(2 * _HEIGHT_M, _SPACING_M) / _SPACING_M)


def per_km(line: WaveLine, mode: Mode, s: Complexes) -> tuple[Complexes, Complexes]:
    """The series impedance and the shunt admittance."""
    surge_ohm, seconds = line.surge_ohm + 3 * _MUTUAL_SURGE_OHM * (mode == "ground"), line.us_per_km * 1e-6
    conductor = np.sqrt(line.ohm_per_km**2 + s * 500 * _HENRY_PER_M * line.ohm_per_km)
    image_m = 2 * (_HEIGHT_M + np.sqrt(line.earth_ohm_m / (2 * math.pi * _HENRY_PER_M * s)))
    own = np.log(image_m / (2 * _HEIGHT_M))
    mutual = np.log((image_m**2 + _SPACING_M**2) / (4 * _HEIGHT_M**2 + _SPACING_M**2)) / 2
    earth = 1000 * _HENRY_PER_M * s * (own - mutual if mode == "aerial" else own + 2 * mutual)
    return s * surge_ohm * seconds + conductor + earth, s * seconds / surge_ohm


def propagation(line: WaveLine, mode: Mode, s: Complexes) -> tuple[Complexes, Complexes]:
    """The propagation constant for each km, and the characteristic admittance."""
    series, shunt = per_km(line, mode, s)
    admittance = np.sqrt(shunt / series)
    return series * admittance, admittance
