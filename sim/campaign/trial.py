"""Runs one case through the relay, and judges zone 1."""

from dataclasses import dataclass

import numpy as np

from ...model.errors import InputError
from ...model.relay import relay_fixed
from ...model.settings import Settings
from ..compare import compare
from ..engines import Engine, relay_rtl, run_relay
from ..faults.simulation import simulate
from ..replaying import prepare
from .cases import Case, draw_case

OVERREACH, UNDERREACH, STRONGEST_MISS_RATIO = 1.05, 0.9, 10
"""Zone 1 must not trip beyond the first share of its reach, and must inside the second, up to that source ratio."""
FALSE_TRIP, MISSED, RESISTIVE_OVERREACH = "false trip", "missed", "resistive overreach"


@dataclass(frozen=True)
class Plan:
    """All that decides a case's result, beside its number."""

    seed: int
    engine: Engine
    settings: Settings | None
    verified: int
    """How many of the first cases also compare the RTL with the bit-true model."""


@dataclass(frozen=True)
class Result:
    number: int
    kind: str
    event: str
    reach_share: float | None
    """Where a fault ahead is, over zone 1's reach."""
    ohm: float
    source_ratio: float
    length_km: float
    line_model: str
    stresses: str
    cycles: float | None
    """From the event to zone 1's trip."""
    fast: bool
    holds: bool
    """Zone 1 is picked up at the end, when the transients have faded."""
    wrong: str
    mismatches: int | None


def run_cases(plan: Plan, numbers: list[int]) -> list[Result]:
    results = []
    for number in numbers:
        try:
            results.append(_run(plan, draw_case(plan.seed, number, plan.settings)))
        except InputError as error:
            raise InputError(f"case {number}: {error}") from None
    return results


def _run(plan: Plan, case: Case) -> Result:
    record, settings, scenario = simulate(case.scenario), case.settings, case.scenario
    prepared = prepare(record, settings)
    counts, parameters = prepared.counts[0], prepared.parameters
    verdicts = run_relay(plan.engine, counts, prepared.design, parameters).verdicts
    mismatches = None
    if case.number < plan.verified:
        words = prepared.design.quantise(parameters)
        comparison = compare(relay_fixed(counts, words, parameters), relay_rtl(counts, words, parameters).stages)
        mismatches = sum(comparison.mismatches.values())
    tripped = np.flatnonzero(verdicts.trip[:, 0])[:1]
    after_s = prepared.runs[0].time_s[tripped] - (record.trigger_s or case.event_s)
    cycles = round(float(after_s[0]) * settings.system.frequency_hz, 4) if len(tripped) else None
    reach = settings.zone[0].reach(ground=case.event in ("AG", "BG", "CG")) or 1
    share = None if case.position is None else round(case.position / reach, 4)
    stresses = {
        "cvt": scenario.cvt,
        "ct": scenario.ct,
        "harmonics": scenario.harmonic,
        "off-nominal": scenario.system.off_nominal_hz,
        "noise": scenario.noise,
    }
    return Result(
        number=case.number,
        kind=case.kind,
        event=case.event,
        reach_share=share,
        ohm=round(case.ohm, 3),
        source_ratio=round(case.source_ratio, 4),
        length_km=round(settings.line.length_km, 1),
        line_model=scenario.line.model,
        stresses=" ".join(name for name, present in stresses.items() if present),
        cycles=cycles,
        fast=bool(verdicts.status.fast_trip[tripped].any()),
        holds=bool(verdicts.pickup[-1, 0]),
        wrong=judge(case.kind, share, case.source_ratio, cycles),
        mismatches=mismatches,
    )


def judge(kind: str, reach_share: float | None, source_ratio: float, cycles: float | None) -> str:
    """What zone 1 did wrong, or nothing. Near the reach either verdict is right."""
    if cycles is None:
        is_owed = kind == "bolted" and (reach_share or 0) < UNDERREACH and source_ratio <= STRONGEST_MISS_RATIO
        return MISSED * is_owed
    if reach_share is None or cycles < 0:
        return FALSE_TRIP
    return (FALSE_TRIP if kind == "bolted" else RESISTIVE_OVERREACH) * (reach_share > OVERREACH)
