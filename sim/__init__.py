"""Records, the fault simulator, the RTL simulators, and the jobs that join them to the relay."""

from typing import TYPE_CHECKING

from ..model.lazy import exports

if TYPE_CHECKING:
    from .records.reading import read_record
    from .replaying import replay
    from .verifying import verify

__all__ = ["read_record", "replay", "verify"]
__getattr__ = exports(__name__, {"records.reading": ["read_record"], "replaying": ["replay"], "verifying": ["verify"]})
