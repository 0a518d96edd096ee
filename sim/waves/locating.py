"""Locates a fault from the times of its waves. docs/locate.md gives the methods."""

import math
from dataclasses import dataclass

import numpy as np

from ...model.errors import InputError
from ...model.line_settings import LIGHT_KM_US
from ...model.settings import Settings
from ...model.wave.design import travel_us
from ..locating import Estimate, Location
from ..records.record import Record
from .edges import Arrival, Echo, find_arrival
from .sampling import fast_samples

_TWO_ENDED, _ONE_ENDED = "two-ended wave", "one-ended wave"
_TIMING_US, _AGREEMENT_US = 0.5, 1.5
_GIVEN_ERROR, _ASSUMED_ERROR = 0.003, 0.015
"""Typical, in the travel time. The search for echoes goes three times as far."""
_STRONG_ECHO = 0.2


@dataclass(frozen=True)
class _Line:
    length_km: float
    travel_us: float
    error: float

    @property
    def slowest_us(self) -> float:
        return self.travel_us * (1 + 3 * self.error) + _AGREEMENT_US

    def allows(self, travel_us: float) -> bool:
        quickest = max(self.travel_us * (1 - 3 * self.error), 0.995 * self.length_km / LIGHT_KM_US)
        return quickest - _AGREEMENT_US <= travel_us <= self.slowest_us

    def timing_km(self) -> float:
        return _TIMING_US / 2 * self.length_km / self.travel_us


def locate_by_waves(record: Record, settings: Settings, remote: tuple[Record, Settings] | None = None) -> Location:
    line = _Line(
        settings.line.length_km, travel_us(settings), _GIVEN_ERROR if settings.wave.travel_us else _ASSUMED_ERROR
    )
    ends = [(record, settings), *([remote] if remote else [])]
    warnings = [warning for each, _ in ends for warning in each.warnings]
    samples = [fast_samples(*end, warnings, ". --method impedance can use it") for end in ends]
    offset_s = _clock_offset_s(record, remote[0]) if remote else 0
    if remote and np.array_equal(samples[0].values, samples[1].values):
        raise InputError(f"{record.source} and {remote[0].source} hold the same samples; give one record from each end")
    if remote and not math.isclose(remote[1].line.length_km, line.length_km, rel_tol=1e-3):
        warnings.append(f"The two ends' settings give different lengths; {line.length_km:g} km is used.")

    with_voltages = all(each.is_live for each in samples)
    found = [
        find_arrival(each, own, 4 * line.slowest_us, with_voltages=with_voltages)
        for each, (_, own) in zip(samples, ends, strict=True)
    ]
    arrivals = [each for each in found if each]
    if len(arrivals) < len(ends):
        return Location(None, [], None, f"No wave stands out in {ends[found.index(None)][0].source}.", warnings)
    lead_us = (arrivals[-1].time_s + offset_s - arrivals[0].time_s) * 1e6
    if remote and abs(lead_us) > line.slowest_us:
        raise InputError(
            f"{record.source} and {remote[0].source} cannot be one event on this line: by their clocks the first waves "
            f"are {_interval(abs(lead_us))} apart, and a wave crosses the line in {line.travel_us:.0f} microseconds. "
            "Both clocks must be synchronised, and in one time zone"
        )
    for arrival, (each, _) in zip(arrivals, ends, strict=True):
        if arrival.leaving == math.inf:
            behind = f"The first wave in {each.source} comes from behind, so the fault is not on the line"
            return Location(None, [], None, f"{behind}, unless that record counts current out of the line.", warnings)
    if remote:
        return _two_ended(line, arrivals[0], arrivals[1], lead_us, warnings)
    if best := _one_ended(line, arrivals[0]):
        return Location(best, [], None, "From the fault's echo, which a later echo confirms.", warnings)
    unclear = "There is a wave, but no echo that is clearly the fault's. Give the far end's record too."
    return Location(None, [], None, unclear, warnings)


def _clock_offset_s(near: Record, far: Record) -> float:
    if near.start is None or far.start is None:
        source = near.source if near.start is None else far.source
        raise InputError(f"{source} does not say when it starts, so its waves cannot be timed against the other end's")
    return (far.start - near.start).total_seconds() + far.start_rest_s - near.start_rest_s


def _interval(microseconds: float) -> str:
    return f"{microseconds:,.0f} microseconds" if microseconds < 1e6 else f"{microseconds / 1e6:,.3f} s"


def _two_ended(line: _Line, near: Arrival, far: Arrival, lead_us: float, warnings: list[str]) -> Location:
    """The fault's echo at either end gives the line's travel time, and they agree only if the clocks do."""
    by_near, by_far = (
        [travel for echo in end.echoes if line.allows(travel := echo.lag_us + sign * lead_us)]
        for end, sign in ((near, 1), (far, -1))
    )
    agreed = next(((a + b) / 2 for a in by_near for b in by_far if abs(a - b) <= _AGREEMENT_US), None)
    measured = None if near.rings or far.rings else agreed
    travel = measured or line.travel_us
    share = min(max((1 - lead_us / travel) / 2, 0), 1)
    speed_km = 0 if measured else line.error * abs(share - 0.5) * line.length_km
    best = Estimate(_TWO_ENDED, share * line.length_km, math.hypot(line.timing_km(), speed_km))
    origin = "[wave] travel_us" if line.error == _GIVEN_ERROR else "a guess, which [wave] travel_us would replace"
    explanation = (
        f"{'The echoes at both ends' if agreed else 'No echoes'} confirm the clocks. The travel time of {travel:.1f} "
        f"microseconds ({line.length_km / travel / LIGHT_KM_US:.1%} of the speed of light) is "
        f"{'theirs' if measured else origin}."
    )
    if min(share, 1 - share) * line.length_km < 3 * (best.uncertainty_km or 0) + line.error * line.length_km:
        warnings.append("The fault is at the line's end, or beyond it: waves from outside give the same times.")
    alone = [_one_ended(line, near), _one_ended(line, far)]
    others = [
        Estimate(f"{_ONE_ENDED}, {name}", abs(origin_km - each.distance_km), each.uncertainty_km)
        for name, origin_km, each in zip(("local", "remote"), (0, line.length_km), alone, strict=True)
        if each
    ]
    if agreed and not measured:
        explanation += f" The waves ring too much to rely on the echoes' own time, {agreed:.1f}."
        others.append(Estimate("the echoes' travel time", (1 - lead_us / agreed) / 2 * line.length_km))
    tolerance_km = 6 * (best.uncertainty_km or 0)
    if not agreed and any(
        abs(o.distance_km - best.distance_km) > tolerance_km + 3 * (o.uncertainty_km or 0) for o in others
    ):
        warnings.append("An end's own echoes put the fault elsewhere, so the two clocks may not be synchronised.")
    return Location(best, others, None, explanation, warnings)


def _one_ended(line: _Line, arrival: Arrival) -> Estimate | None:
    """An echo may be the fault's, or the far bus's through the fault. The two come to a whole round trip together.

    A fault inverts what the bus sends back, and so its echo has a known sign. Only one of the two may have that sign.
    """
    sign = 1 if arrival.leaving is None else -np.sign(arrival.leaving)
    echoes = [Echo(each.lag_us, each.share * sign) for each in arrival.echoes]
    if arrival.rings or not echoes or (arrival.leaving is not None and abs(arrival.leaving) < _STRONG_ECHO):
        return None
    first = echoes[0]
    partners = [each for each in echoes[1:] if line.allows((first.lag_us + each.lag_us) / 2)]
    partner = max(partners, key=lambda each: abs(each.share), default=None)
    if partner and first.share * partner.share < 0:
        share = (first if first.share > 0 else partner).lag_us / (first.lag_us + partner.lag_us)
        return Estimate(_ONE_ENDED, share * line.length_km, 2 * line.timing_km())
    # A solid fault lets nothing through, and its own echo comes again.
    repeats = any(abs(each.lag_us - 2 * first.lag_us) <= 2 * _AGREEMENT_US and each.share > 0 for each in echoes)
    is_seen_whole = arrival.span_us > 2 * line.slowest_us - first.lag_us > 0
    if arrival.leaving is None or partner or not (repeats and is_seen_whole and first.share >= _STRONG_ECHO):
        return None
    distance_km = min(first.lag_us / 2 / line.travel_us, 1) * line.length_km
    return Estimate(_ONE_ENDED, distance_km, math.hypot(line.timing_km(), line.error * distance_km))
