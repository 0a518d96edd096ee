"""Events as the relay's converter sees them, and what the bit-true element does with each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model.calculation import Fixed, Results
from ...model.formats import Floats, Ints
from ...model.settings import MeterSettings
from ...model.transformer.design import TransformerDesign, design_transformer, transformer_table
from ...model.transformer.element import run_transformer
from ..records.record import Record
from .examples import settings_of
from .replaying import prepare_transformer
from .scenario import TransformerScenario
from .simulation import simulate_transformers

TIME_ALLOWED_CYCLES = 1.5


@dataclass(frozen=True)
class Trial:
    settings: MeterSettings
    design: TransformerDesign
    counts: Ints
    cycles: Floats
    """Each sample's time from the event."""

    def with_keys(self, **keys: object) -> "Trial":
        """Other values under [transformer], for the same counts."""
        table = transformer_table(self.settings)
        settings = self.settings.model_copy(
            update={"transformer": table.model_validate(table.model_dump(exclude_none=True) | keys)}
        )
        return replace(self, settings=settings, design=design_transformer(settings))

    def results(self) -> Results:
        return run_transformer(Fixed(self.counts), self.counts, self.design)

    def first(self, flags: np.ndarray) -> float:
        """In cycles, or infinity."""
        return float(self.cycles[flags.argmax()]) if flags.any() else math.inf


def trial_of(record: Record, settings: MeterSettings, start_s: float) -> Trial:
    """The unbroken run that holds the event. A network's weights are left out."""
    prepared = prepare_transformer(record, settings, with_weights=False)
    run = max((place for place, time_s in enumerate(prepared.times_s) if time_s[0] <= start_s), default=0)
    cycles = (prepared.times_s[run] - start_s) * settings.system.frequency_hz
    return Trial(settings, prepared.design, prepared.counts[run], cycles)


def simulated_trials(scenarios: Sequence[TransformerScenario], like: MeterSettings | None = None) -> list[Trial]:
    """Each with the default settings for its own nameplate, and the front end of `like`."""
    trials = []
    for scenario, record in zip(scenarios, simulate_transformers(scenarios), strict=True):
        settings = settings_of(scenario)
        if like:
            corner_hz = like.corner_hz * settings.system.frequency_hz / like.system.frequency_hz
            sampling = like.sampling.model_copy(update={"current_range_pu": settings.sampling.current_range_pu})
            anti_alias = like.anti_alias.model_copy(update={"corner_hz": corner_hz})
            settings = settings.model_copy(update={"sampling": sampling, "anti_alias": anti_alias})
        trials.append(trial_of(record, settings, record.trigger_s or 0))
    return trials
