"""What the supervisor and the trip logic are set with. Times are in samples, and a set of zones has a bit for each."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LogicWords:
    security: int
    """How many samples in a row pick a zone up, or drop it."""
    delays: tuple[int, ...]
    """Each zone's time from pickup to trip."""
    elements: frozenset[str] = frozenset()
    """Those that are switched on."""
    cycle: int = 0
    closing_window: int = 0
    closing_zones: int = 0
    cvt_delay: int = 0
    forward_zones: int = 0
    reverse_zones: int = 0
    swing_zones: int = 0
    swing_detect: int = 0
    swing_unblock: int = 0
    swing_longest: int = 0
    reclaim: int = 0
    pilot_zones: int = 0
    sending_zones: int = 0
    pilot_blocks: int = 0
    pilot_wait: int = 0
    pilot_reversal: int = 0
    adaptive_zones: int = 0
    cvt_late_delay: int = 0
    cvt_window: int = 0
