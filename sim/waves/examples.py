"""The paper's two systems, named two-lines and network."""

import functools

from ...model.schema import load_toml
from ...model.settings import Settings
from ..faults.scenario import EXAMPLES
from .scenario import WaveScenario
from .systems import settings_of
from .training import train_wave


def with_buses(name: str, nf: float) -> WaveScenario:
    return load_toml(WaveScenario, EXAMPLES / f"wave-{name}.toml").with_changes(local={"nf": nf}, remote={"nf": nf})


@functools.cache
def trained_on(name: str, nf: float) -> Settings:
    """They never trip."""
    return train_wave(settings_of(with_buses(name, nf))).settings


def example_wave_settings() -> Settings:
    return trained_on("two-lines", 30)
