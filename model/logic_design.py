"""Turns the timers and the optional elements' settings into samples and sets of zones."""

import math
from collections.abc import Iterable

from .errors import InputError
from .formats import COUNT_BITS, SHORT_TIMER_BITS, TIMER_BITS
from .logic_words import LogicWords
from .settings import Settings
from .zones import swing_zones

_BLOCKING_WAIT_MS = 30
_LONGEST_WINDOW = 1023


def _mask(zones: Iterable[int]) -> int:
    return sum(1 << zone for zone in set(zones))


def design_logic(settings: Settings, window: int) -> LogicWords:
    """`window` is the filter's length."""
    per_cycle, zones = settings.sampling.samples_per_cycle, list(enumerate(settings.zone))

    def samples(name: str, ms: float, bits: int = TIMER_BITS) -> int:
        """Rounded up, so that no timer expires early."""
        count = math.ceil(round(ms * settings.rate_hz / 1000, 6))
        if count >= 1 << bits:
            most = math.floor(((1 << bits) - 1) / settings.rate_hz * 1000)
            raise InputError(f"{name} is too large for its register; at this rate the most is {most}")
        return count

    def timer(table: str, key: str, bits: int = TIMER_BITS) -> int:
        return (
            samples(f"[{table}] {key}", getattr(getattr(settings, table), key), bits)
            if table in settings.elements
            else 0
        )

    security = max(round(settings.security.pickup_cycles * per_cycle), 2)
    if security >= 1 << COUNT_BITS:
        most = ((1 << COUNT_BITS) - 1) / per_cycle
        raise InputError(f"[security] pickup_cycles is too large for its register; at this rate the most is {most:.2f}")
    forward, reverse = (
        [number for number, zone in zones if zone.direction == way and zone.is_directional]
        for way in ("forward", "reverse")
    )
    # Only the shortest zone that covers the line is hurried. A longer one could see the load as it returns.
    covering = sorted((reach, number) for number in forward if (reach := zones[number][1].reach(ground=False) or 0) > 1)
    pilot = settings.teleprotection
    blocks = pilot.scheme == "blocking"
    return LogicWords(
        security=security,
        delays=tuple(samples(f"[[zone]] {number + 1} delay_ms", zone.delay_ms) for number, zone in zones),
        elements=settings.elements,
        cycle=per_cycle,
        closing_window=timer("switch_onto_fault", "window_ms", SHORT_TIMER_BITS),
        closing_zones=_mask(number for _, number in covering[:1]),
        cvt_delay=math.ceil(settings.cvt_security.delay_cycles * per_cycle),
        cvt_late_delay=math.ceil(settings.cvt_security.late_cycles * per_cycle),
        cvt_window=min(
            window * 3 // 4 if settings.cvt_security.capacitive else window + security // 2, _LONGEST_WINDOW
        ),
        forward_zones=_mask(forward),
        reverse_zones=_mask(reverse),
        swing_zones=_mask(swing_zones(settings)) if settings.power_swing.enabled else 0,
        swing_detect=timer("power_swing", "detect_ms"),
        swing_unblock=timer("power_swing", "unblock_ms"),
        swing_longest=timer("power_swing", "longest_ms"),
        reclaim=timer("single_pole", "reclaim_ms"),
        pilot_zones=_mask([pilot.zone - 1]) * pilot.enabled,
        sending_zones=_mask([0 if pilot.scheme == "permissive-underreach" else pilot.zone - 1]) * pilot.enabled,
        pilot_blocks=int(blocks),
        pilot_wait=samples(
            "[teleprotection] wait_ms", _BLOCKING_WAIT_MS * blocks if pilot.wait_ms is None else pilot.wait_ms
        ),
        pilot_reversal=timer("teleprotection", "reversal_ms"),
        adaptive_zones=_mask(number for number, zone in zones if zone.adaptive),
    )
