"""Records, the fault simulator, the RTL simulators, and the jobs that join them to the relay."""

from typing import TYPE_CHECKING

from ..model.lazy import exports

if TYPE_CHECKING:
    from .faults.scenario import Scenario, load_scenario
    from .faults.simulation import simulate
    from .records.reading import read_record
    from .replaying import replay
    from .verifying import verify
    from .waves.replaying import replay_wave, verify_wave
    from .waves.scenario import WaveScenario
    from .waves.simulation import simulate_waves
    from .waves.training import train_wave

__all__ = [
    "Scenario",
    "WaveScenario",
    "load_scenario",
    "read_record",
    "replay",
    "replay_wave",
    "simulate",
    "simulate_waves",
    "train_wave",
    "verify",
    "verify_wave",
]
__getattr__ = exports(
    __name__,
    {
        "faults.scenario": ["Scenario", "load_scenario"],
        "faults.simulation": ["simulate"],
        "records.reading": ["read_record"],
        "replaying": ["replay"],
        "verifying": ["verify"],
        "waves.replaying": ["replay_wave", "verify_wave"],
        "waves.scenario": ["WaveScenario"],
        "waves.simulation": ["simulate_waves"],
        "waves.training": ["train_wave"],
    },
)
