"""A campaign's figures and charts."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from ..chart import COLOURS, GREY, Chart, Series
from .trial import FALSE_TRIP, MISSED, RESISTIVE_OVERREACH, Result

_BANDS = (0.2, 0.5, 1, 2, 5, 10, 30)
_TIMED_SHARE, _TIMED_RATIO = 0.7, 1
_BINS = np.arange(0, 3.01, 1 / 16)


def _times(results: list[Result]) -> dict[str, Any]:
    cycles = [each.cycles for each in results if each.cycles is not None]
    figures = np.quantile(cycles, [0.5, 0.99, 1]).round(3).tolist() if cycles else [None] * 3
    return {"faults": len(results), "tripped": len(cycles)} | dict(
        zip(("median", "p99", "worst"), figures, strict=True)
    )


def _bolted(results: list[Result], low: float = 0, high: float = np.inf, within: float = np.inf) -> list[Result]:
    return [
        each
        for each in results
        if each.kind == "bolted" and low < each.source_ratio <= high and (each.reach_share or 0) <= within
    ]


def _reach(results: list[Result]) -> dict[str, float | None]:
    """In per cent of the set reach. Transient overreach is how much farther it trips than it stays picked up."""

    def percents(chosen: Any) -> list[float]:
        return [round(100 * (each.reach_share or 0), 1) for each in results if chosen(each)]

    farthest = max(percents(lambda each: each.cycles is not None), default=None)
    steady = max(percents(lambda each: each.holds), default=None)
    return {
        "nearest_miss_percent": min(percents(lambda each: each.cycles is None), default=None),
        "farthest_trip_percent": farthest,
        "steady_reach_percent": steady,
        "transient_overreach_percent": farthest and steady and round(max(100 * (farthest / steady - 1), 0), 1),
    }


def summarise(results: list[Result]) -> dict[str, Any]:
    wrong, verified = Counter(each.wrong for each in results), [each for each in results if each.mismatches is not None]
    return {
        "cases": len(results),
        "faults": sum(each.kind != "switching" for each in results),
        "false_trips": wrong[FALSE_TRIP],
        "missed": wrong[MISSED],
        "resistive_overreaches": wrong[RESISTIVE_OVERREACH],
        "verified": len(verified),
        "mismatches": sum(each.mismatches or 0 for each in verified),
        "operate_cycles": _times(_bolted(results, high=_TIMED_RATIO, within=_TIMED_SHARE)),
        "by_source_ratio": [
            {"source_ratio": f"{low:g} to {high:g}"}
            | _reach(_bolted(results, low, high))
            | {
                f"{name}_cycles": value
                for name, value in list(_times(_bolted(results, low, high, _TIMED_SHARE)).items())[2:]
            }
            for low, high in pairwise(_BANDS)
        ],
    }


def campaign_charts(results: list[Result]) -> list[Chart]:
    diagram, histogram, edges = [], [], np.linspace(0, 1, 11)
    for (low, high), colour in zip(pairwise(_BANDS), COLOURS, strict=False):
        name, tripped = (
            f"SIR {low:g} to {high:g}",
            [each for each in _bolted(results, low, high) if each.cycles is not None],
        )
        shares, cycles = np.array([[each.reach_share, each.cycles] for each in tripped]).reshape(-1, 2).T
        groups = [cycles[(shares >= start) & (shares < end)] for start, end in pairwise(edges)]
        diagram.append(
            Series(name, 100 * edges[1:] - 5, [np.median(each) if len(each) else np.nan for each in groups], colour)
        )
        counts = np.histogram(np.minimum(cycles[shares <= _TIMED_SHARE], _BINS[-1]), _BINS)[0]
        histogram.append(Series(name, np.repeat(_BINS, 2)[1:-1], np.repeat(counts, 2), colour))
    near = [each for each in _bolted(results) if 0.7 <= (each.reach_share or 0) <= 1.3]
    reach = []
    for name, colour, trips in (("Trips", COLOURS[0], True), ("Does not", GREY, False)):
        chosen = [each for each in near if (each.cycles is not None) == trips]
        reach.append(
            Series(
                name,
                [100 * (each.reach_share or 0) for each in chosen],
                [each.source_ratio for each in chosen],
                colour,
                "shading",
            )
        )
    place, time = "Fault's place (% of zone 1's reach)", "Operate time (cycles)"
    return [
        Chart("sir-diagram", "Median operate time for bolted faults", place, time, diagram),
        Chart("operate-times", "Bolted faults up to 70% of the reach", time, "Faults", histogram),
        Chart("reach", "Bolted faults near the reach", place, "SIR", reach, log_y=True, marks={"90%": 90, "105%": 105}),
    ]
