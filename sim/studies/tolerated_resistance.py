"""The most resistance through which an AG fault on Cantú's line is still judged rightly, found by bisection on the
bit-true model. A fault at 83% must not trip, and its relay has a right side wide enough to leave that to the top. One
at 20% of the second system must trip. The zero-sequence data are ours, as in the adaptive-quadrilateral study."""

from collections.abc import Callable

from ...model.settings import Settings
from ..records.record import Record
from ..replaying import replay
from .cantu_systems import CANTU, LINE_OVER_SOURCE, record, relay
from .outcome import Claim, Outcome, curves, listed

_RATIOS = (1, 2, 4, LINE_OVER_SOURCE, 16)
_MOST_OHM = 32
_HALVINGS = 9


def _tolerated(faulted: Callable[[float], Record], settings: Settings, *, trips: bool) -> float:
    """Steps up to the first wrong verdict, because a far larger resistance can leave the zone by another side."""

    def is_right(ohm: float) -> bool:
        return (replay(faulted(ohm), settings, "fixed").trip is not None) == trips

    low, high = 0.0, 1.0
    while high < _MOST_OHM and is_right(high):
        low, high = high, 2 * high
    while high - low > _MOST_OHM / 2**_HALVINGS:
        low, high = ((low + high) / 2, high) if is_right((low + high) / 2) else (low, (low + high) / 2)
    return low


def run() -> Outcome:
    def both(faulted: Callable[[float, float], Record], *, trips: bool, **zone: int) -> dict[str, list[float]]:
        return {
            name: [
                _tolerated(lambda ohm, ratio=ratio: faulted(ohm, ratio), relay(adaptive=adaptive, **zone), trips=trips)
                for ratio in _RATIOS
            ]
            for name, adaptive in (("fixed", False), ("adaptive", True))
        }

    top = both(lambda ohm, ratio: record(30, 83, ohm, ratio), trips=False, resistance_ohm=40)
    side = both(lambda ohm, ratio: record(20, 20, ohm, ratio, parallel={}), trips=True, system=2)

    def gains(ohms: dict[str, list[float]]) -> tuple[str, bool]:
        gain = {f"{ratio:g}:": after - before for ratio, before, after in zip(_RATIOS, *ohms.values(), strict=True)}
        return f"Ohms gained, by ZL/ZS: {listed(gain, '.1f')}.", min(gain.values()) > 0

    claims = [
        Claim(f"{CANTU}, Fig. 4.3", "The tilted top puts off overreach at every source ratio.", *gains(top)),
        Claim(f"{CANTU}, Fig. 4.13", "The grown side sees more resistance at every source ratio.", *gains(side)),
    ]
    labels = "Line impedance over source impedance", "Fault resistance (ohms)"
    charts = [
        curves("top", "At 83%, exporting: the most that does not overreach", *labels, _RATIOS, top),
        curves("side", "At 20%, exporting: the most that still trips", *labels, _RATIOS, side),
    ]
    return Outcome(claims, charts)
