"""What a count of each of a bank's readings stands for."""

import math

from ...hw.c_header import Reading
from ...hw.ip_core import Design
from ...model.ancillary import names as ancillary
from ...model.ancillary.words import TURN
from ...model.calculation import FRACTION_BITS, PHASOR_FRACTION
from ...model.neural.weights import ONE
from ...model.scale import Scale
from ...model.settings import MeterSettings
from ...model.transformer import words as transformer

_SCORE = (1 / ONE, "of the highest score")


def readings_of(design: Design, settings: MeterSettings) -> list[Reading]:
    if design == "transformer":
        return [Reading(name, *_of_transformer(name, settings)) for name in transformer.READINGS]
    return [Reading(name, *_of_line(name, Scale.of(settings))) for name in ancillary.READINGS]


def _of_line(name: str, scale: Scale) -> tuple[float, str]:
    channel, _, quantity = name.partition("_")
    per_count, unit = (scale.volts, "V") if channel.startswith("v") else (scale.amps, "A")
    level = per_count / 2**PHASOR_FRACTION
    units = {
        "frequency": (1e-6, "Hz"),
        "rate": (1e-6, "Hz/s"),
        "high_impedance_score": _SCORE,
        f"{channel}_rms": (level, f"{unit}, true RMS"),
        f"{channel}_angle": (360 / TURN, "degrees from VA"),
        f"{channel}_restored": (per_count, unit),
    }
    return (level / math.sqrt(2), f"{unit} RMS") if quantity in ("fundamental", "second", "fifth") else units[name]


def _of_transformer(name: str, settings: MeterSettings) -> tuple[float, str]:
    if name.startswith(("differential", "restraint")):
        return 1 / transformer.PER_UNIT, "per unit"
    units = dict.fromkeys(("second_harmonic", "fifth_harmonic"), (100 / 2**FRACTION_BITS, "% of the fundamental"))
    return (units | {"flux_count": (1 / settings.sampling.samples_per_cycle, "cycles"), "inrush_score": _SCORE})[name]
