"""The single-phase impedance meter of Pascual, Rapallini and Quijano: a phasor filter and a divider."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .divider import divide_fixed, divide_float
from .fir import METER_BANKS, FirDesign, FirWords, filling, fir_fixed, fir_float
from .formats import Complexes, Flags, Ints, Parameters, Stage
from .recursive_dft import recursive_dft_fixed
from .walsh import WalshWords, walsh_fixed

MeterCore = Literal["fir", "recursive", "walsh"]


@dataclass(frozen=True)
class Measurements:
    """A row per sample, in converter counts."""

    phasors: Complexes
    """Peak values, a column per channel."""
    impedance: Complexes
    """A column per loop; NaN where there is no measurement."""
    filling: Flags
    saturated: Flags


def meter_float(samples: NDArray, design: FirDesign) -> Measurements:
    phasors = fir_float(samples, design, METER_BANKS)
    return measure_float(phasors, phasors[:, :1], phasors[:, 1:], design)


def measure_float(phasors: Complexes, voltage: Complexes, current: Complexes, design: FirDesign) -> Measurements:
    fills = filling(len(phasors), design.settle)
    impedance = divide_float(voltage, current)
    impedance[fills] = complex(np.nan, np.nan)
    return Measurements(phasors, impedance, fills, saturated=np.zeros_like(fills))


def meter_fixed(
    samples: Ints, words: FirWords | WalshWords, parameters: Parameters, core: MeterCore = "fir"
) -> dict[str, Stage]:
    if isinstance(words, WalshWords):
        phasors, saturated = walsh_fixed(samples, words, parameters)
    elif core == "recursive":
        phasors, saturated = recursive_dft_fixed(samples, words, parameters)
    else:
        phasors, saturated = fir_fixed(samples, words, METER_BANKS, parameters)
    fills = filling(len(samples), words.settle)
    return {
        "phasors": stage(phasors, filling=fills, saturated=saturated),
        "impedance": impedance_stage(
            phasors[:, :1], phasors[:, 1:], fills, saturated[:, 0] | saturated[:, 1], parameters
        ),
    }


def stage(values: Ints, **others: NDArray) -> Stage:
    """Complex integers, and other fields given per item or per sample."""
    shape = values.shape[:2]
    spread = {
        name: np.broadcast_to(field.reshape(len(field), -1).astype(np.int64), shape) for name, field in others.items()
    }
    return {"re": values[..., 0], "im": values[..., 1], **spread}


def impedance_stage(voltage: Ints, current: Ints, fills: Flags, saturated: Flags, parameters: Parameters) -> Stage:
    result = divide_fixed(voltage, current, parameters)
    return stage(
        result.mantissa, exponent=result.exponent, no_current=result.no_current, filling=fills, saturated=saturated
    )


def read_measurements(stages: dict[str, Stage], parameters: Parameters) -> Measurements:
    """The bit-true model's or the RTL's integers, as numbers."""
    phasors, quotient = stages["phasors"], stages["impedance"]
    impedance = (quotient["re"] + 1j * quotient["im"]) * 2.0 ** (quotient["exponent"] - parameters.quotient_fraction)
    impedance[quotient["no_current"] | quotient["filling"] | quotient["saturated"] != 0] = complex(np.nan, np.nan)
    return Measurements(
        phasors=(phasors["re"] + 1j * phasors["im"]) / 2**parameters.phasor_fraction,
        impedance=impedance,
        filling=quotient["filling"][:, 0] != 0,
        saturated=quotient["saturated"][:, 0] != 0,
    )
