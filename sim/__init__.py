"""Records, the fault simulator, the RTL simulators, and the jobs that join them to the relay."""

from typing import TYPE_CHECKING

from ..model.lazy import exports

if TYPE_CHECKING:
    from .faults.scenario import Scenario, load_scenario
    from .faults.simulation import simulate
    from .records.reading import read_record
    from .replaying import replay
    from .verifying import verify

__all__ = ["Scenario", "load_scenario", "read_record", "replay", "simulate", "verify"]
__getattr__ = exports(
    __name__,
    {
        "faults.scenario": ["Scenario", "load_scenario"],
        "faults.simulation": ["simulate"],
        "records.reading": ["read_record"],
        "replaying": ["replay"],
        "verifying": ["verify"],
    },
)
