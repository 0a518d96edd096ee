"""The ancillary elements' results, in primary units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.ancillary.words import TURN
from ..model.calculation import PHASOR_FRACTION, Results
from ..model.formats import CHANNELS, Flags, Floats
from ..model.neural.weights import ONE
from ..model.scale import Scale
from ..model.settings import Settings

_LEAST_COUNTS = 4
"""A smaller phasor is mostly the converter's noise, and has no angle."""


@dataclass(frozen=True)
class Stage:
    """An overcurrent or a frequency stage, or the high-impedance detector."""

    element: str
    number: int | None
    summary: str
    """Its settings, in words."""

    @property
    def key(self) -> str:
        return f"{self.element}_{self.number}" if self.number else self.element

    @property
    def label(self) -> str:
        return self.key.replace("high_", "high-").replace("_", " ").capitalize()


@dataclass(frozen=True)
class Ancillary:
    """A row for each of the relay's samples."""

    readings: dict[str, Floats]
    """With the unit in each key. NaN where there is no measurement."""
    flags: dict[str, Flags]
    stages: list[Stage]
    """Those that are switched on."""


def in_primary_units(runs: Sequence[Results], settings: Settings) -> Ancillary:
    words = {name: np.concatenate([run.readings[name] for run in runs]) for name in runs[0].readings}
    flags = {name: np.concatenate([run.findings[name] for run in runs]) for name in runs[0].findings}
    per_count, readings = Scale.of(settings).per_channel(len(CHANNELS)), {}

    def add(key: str, values: Floats, is_known: Flags = flags["measuring"]) -> None:
        readings[key] = np.where(is_known & ~flags["saturated"], values, np.nan)

    has_angle = {name: words[f"{name.lower()}_fundamental"] >= _LEAST_COUNTS << PHASOR_FRACTION for name in CHANNELS}
    for channel, unit_per_count in zip(CHANNELS, per_count / 2**PHASOR_FRACTION, strict=True):
        name, unit = channel.lower(), "v" if channel[0] == "V" else "a"
        add(f"{name}_true_rms_{unit}", words[f"{name}_rms"] * unit_per_count)
        for quantity in ("fundamental", "second", "fifth"):
            add(f"{name}_{quantity}_{unit}", words[f"{name}_{quantity}"] * unit_per_count / np.sqrt(2))
        is_known = flags["measuring"] & has_angle[channel] & has_angle["VA"]
        add(f"{name}_from_va_deg", words[f"{name}_angle"] * 360 / TURN, is_known)
    add("frequency_hz", words["frequency"] / 1e6, flags["frequency_valid"])
    add("rate_hz_s", words["rate"] / 1e6, flags["rate_valid"])
    if settings.ct_restoration.enabled:
        for name in ("ia", "ib", "ic"):
            add(f"{name}_restored_a", words[f"{name}_restored"] * per_count[-1])
    if settings.high_impedance.enabled:
        add("high_impedance_score", words["high_impedance_score"] / ONE)
    return Ancillary(readings, flags, stages_of(settings))


def stages_of(settings: Settings) -> list[Stage]:
    stages = []
    for number, each in enumerate(settings.overcurrent.stage * settings.overcurrent.enabled, 1):
        time = f"{each.delay_ms:g} ms" if each.delay_ms else "instantaneous"
        parts = [
            f"{each.current} over {each.pickup_a:,.10g} A" + " true RMS" * each.true_rms,
            f"{each.curve} at {each.time_multiplier:g}" if each.time_multiplier else time,
            *[each.direction] * (each.direction != "any"),
            *["without voltage"] * each.only_without_voltage,
        ]
        stages.append(Stage("overcurrent", number, ", ".join(parts)))
    for number, limits in enumerate(settings.frequency.stage * settings.frequency.enabled, 1):
        given = limits.model_dump(exclude_none=True, exclude={"delay_ms"}).items()
        parts = [f"{key.partition('_')[0]} {value:g} Hz{'/s' * key.endswith('_s')}" for key, value in given]
        stages.append(Stage("frequency", number, f"{' and '.join(parts)}, {limits.delay_ms:g} ms"))
    if settings.high_impedance.enabled:
        stages.append(Stage("high_impedance", None, "may trip" if settings.high_impedance.trip else "alarm only"))
    return stages
