"""A winding's current transformers."""

import math

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ..faults.transformers import through_ct
from .scenario import WindingCt

_EXPONENT, _ERROR_AT_THE_KNEE = 20, 0.1
_STEADY_FLUX = 0.8
"""Of a rounded knee. A load that went beyond it would long since have worn the remanence down."""
_FLUXES = np.linspace(-1.6, 1.6, 3201)
_MAGNETISING = _ERROR_AT_THE_KNEE * _FLUXES * np.abs(_FLUXES) ** (_EXPONENT - 1)


def through_cts(currents: NDArray, cts: list[WindingCt | None], speeds: NDArray, step: float) -> NDArray[np.float64]:
    """[step, set, phase], over each set's rated peak. They begin in a steady state, at `speeds` times rated."""
    turns = (speeds * step)[:, None]
    phasors = currents[0] + 1j * (currents[0] * np.cos(turns) - currents[1]) / np.sin(turns)
    secondary = currents.copy()
    for place, ct in enumerate(cts):
        if ct and np.abs(phasors[place]).max() > _STEADY_FLUX * ct.knee_pu * speeds[place]:
            raise InputError(
                "the current at the start saturates a CT, so there is no steady state to start from; raise knee_pu "
                "under [hv_ct] or [lv_ct]"
            )
        if ct and ct.knee == "sharp":
            steady = {speeds[place]: phasors[place]}
            secondary[:, place] = through_ct(currents[:, place], steady, ct, 1, 1, step / (2 * math.pi))
    if rounded := {place: ct for place, ct in enumerate(cts) if ct and ct.knee == "rounded"}:
        places = list(rounded)
        knees, remanence = np.array([[ct.knee_pu, ct.remanence_percent / 100] for ct in rounded.values()]).T[..., None]
        swings = phasors[places] / (knees * speeds[places, None])
        room = _STEADY_FLUX - np.abs(swings)
        flux = np.clip(remanence, -room, room) + swings.imag
        secondary[:, places] -= knees * _magnetising(currents[:, places] / knees, flux, step)
    return secondary


def _magnetising(primary: NDArray, flux: NDArray, step: float) -> NDArray[np.float64]:
    """Into a resistive burden, in units of the knee. Each step is implicit, and is solved from a table."""
    unloaded, lost = _FLUXES + step * _MAGNETISING, np.zeros_like(primary)
    for index, mean in enumerate((primary[1:] + primary[:-1]) / 2, 1):
        flux = flux + step * mean
        lost[index] = np.interp(flux, unloaded, _MAGNETISING)
        flux -= step * lost[index]
    return lost
