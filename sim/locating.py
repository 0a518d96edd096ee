"""Locates a fault from one end's record or from both, and says how far to trust the result."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..model.errors import InputError
from ..model.settings import Line, Settings
from .analysis import find_fault
from .inception import disturbances
from .location import Window, charging, fault_network, meeting_point, reactance, takagi, trimmed_mean
from .records.record import Record
from .replaying import Replay, prepare, replay

_LEAST_CURRENT_PU = 0.05
"""Below this, the disturbance was the breakers opening."""
_TWO_ENDED_ORDER = 4
# What the uncertainty allows for.
_SCALE_ERROR = 0.03
"""Of the positive-sequence impedance, or of one end's transformers."""
_Z0_ERROR = 0.15
_TILT_DEG = 3.0
"""Between the fault's current and the relay's share of it."""


@dataclass(frozen=True)
class Estimate:
    method: str
    distance_km: float
    """From the local end, whichever end it was measured at."""
    uncertainty_km: float | None = None


@dataclass(frozen=True)
class Location:
    best: Estimate | None
    others: list[Estimate]
    type: str | None
    explanation: str
    warnings: list[str]


def locate(record: Record, settings: Settings, remote: tuple[Record, Settings] | None = None) -> Location:
    near = replay(record, _sharper(settings) if remote else settings, "float")
    far = replay(remote[0], _sharper(remote[1]), "float") if remote else None
    if far and not (near.fault and far.fault):
        # From one end a resistive fault can pass for load. Load does not come on between two ends.
        both = [_presuming_a_fault(each) for each in (near, far)]
        if all(each.window for each in both) and _two_ended(*both):
            near, far = both
    warnings = near.warnings + [f"Remote: {warning}" for warning in (far.warnings if far else [])]
    line, kind = settings.line, near.fault and near.fault.type
    if far:
        _check_ends(near, far, warnings)
    for result, name in ((near, "this"), (far, "the remote")):
        if result and result.fault and result.fault.direction == "reverse":
            return Location(
                None, [], result.fault.type, f"The fault is not on the line: it is behind {name} end.", warnings
            )
    estimates = _one_ended(near.window, line, "") if near.window else []
    if far and far.window:
        from_far = _one_ended(far.window, line, ", from the remote end")
        estimates += [
            Estimate(each.method, line.length_km - each.distance_km, each.uncertainty_km) for each in from_far
        ]
    if not estimates:
        explanation = "The fault is too brief to locate." if near.fault else "No fault was found."
        return Location(None, [], kind, explanation, warnings)
    best = _two_ended(near, far) if far else None
    if best:
        explanation = (
            "Fault resistance, load and the zero-sequence impedance do not affect it, and the clocks need not agree."
        )
    else:
        warnings += ["The two records show no common steady fault on the line, so only one end is used."] * bool(far)
        best = estimates.pop(0)
        explanation = (
            "One end cannot see a series capacitor, a parallel line's coupling or an infeed; those add to the error."
        )
    if not -0.01 <= best.distance_km / line.length_km <= 1.01:
        explanation = "The fault appears to be beyond the line, where this is only an apparent distance."
    return Location(best, estimates, kind or (far and far.fault and far.fault.type), explanation, warnings)


def _sharper(settings: Settings) -> Settings:
    """A solid fault's ringing can pass a relay's gentle filter, and alias onto the power frequency at one end alone."""
    order = max(settings.anti_alias.order, _TWO_ENDED_ORDER)
    return settings.model_copy(update={"anti_alias": settings.anti_alias.model_copy(update={"order": order})})


def _presuming_a_fault(result: Replay) -> Replay:
    """Takes the first disturbance for a fault, if none was found."""
    if result.fault:
        return result
    prepared = prepare(result.record, result.settings)
    for run, phasors in zip(prepared.runs, prepared.phasors, strict=True):
        for start in disturbances(run, phasors, result.settings):
            found = find_fault(result.record, prepared.inputs[:6], run, phasors, result.settings, (start, start))
            if found and found[0].current_a > _LEAST_CURRENT_PU * result.settings.system.current_a:
                return replace(result, fault=found[0], window=found[1])
            return result
    return result


def _check_ends(near: Replay, far: Replay, warnings: list[str]) -> None:
    names = f"{near.record.source} and {far.record.source}"
    if near.settings.system.frequency_hz != far.settings.system.frequency_hz:
        raise InputError(f"{names} are at different frequencies, so they cannot be two ends of one line")
    if all(
        np.array_equal(one.channel.values, other.channel.values, equal_nan=True)
        for one, other in zip(near.inputs, far.inputs, strict=False)
    ):
        raise InputError(f"{names} give the same waveforms; name the record, or the channels, of the line's other end")
    if near.fault and far.fault and set(near.fault.type) - {"G"} != set(far.fault.type) - {"G"}:
        raise InputError(
            f"{names} show different faults, {near.fault.type} and {far.fault.type}; check that they are of one event "
            "and that both ends name the phases alike"
        )
    here, there = near.settings.line, far.settings.line
    if abs(there.z1 / here.z1 - 1) > 0.01 or abs(there.length_km / here.length_km - 1) > 0.01:
        warnings.append("The two settings files describe different lines. The local one is used.")


def _estimate(method: str, shares: np.ndarray, disturbed: Iterable[np.ndarray], line: Line) -> Estimate:
    """The uncertainty adds in squares what each disturbance does, and the scatter from sample to sample."""
    share = trimmed_mean(shares)
    shifts = [trimmed_mean(each) - share for each in disturbed]
    spread = math.hypot(*(shift for shift in shifts if math.isfinite(shift)), float(shares.std()), 0.002)
    return Estimate(method, share * line.length_km, spread * line.length_km)


def _one_ended(window: Window, line: Line, suffix: str) -> list[Estimate]:
    shares = takagi(window, line)
    if not np.isfinite(shares).all():
        return []
    other_z0 = line.model_copy(
        update={"r0_ohm": line.r0_ohm * (1 - _Z0_ERROR), "x0_ohm": line.x0_ohm * (1 - _Z0_ERROR)}
    )
    disturbed = [shares * (1 + _SCALE_ERROR), takagi(window, other_z0), takagi(window, line, _TILT_DEG)]
    plain = Estimate(f"reactance{suffix}", trimmed_mean(reactance(window, line)) * line.length_km)
    return [_estimate(f"Takagi{suffix}", shares, disturbed, line), *[plain] * math.isfinite(plain.distance_km)]


def _two_ended(near: Replay, far: Replay) -> Estimate | None:
    if not (near.window and far.window and near.fault and far.fault):
        return None
    if near.fault.inception_s is None or far.fault.inception_s is None:
        return None
    # An arc's resistance changes, so the ends are compared at the same times after each one's own inception.
    near_s, far_s = near.window.time_s - near.fault.inception_s, far.window.time_s - far.fault.inception_s
    shared = (near_s >= far_s[0]) & (near_s <= far_s[-1])
    if not shared.any():
        return None
    line, balanced = near.settings.line, near.fault.type == "ABC"
    local = fault_network(near.window, balanced=balanced)[:, shared]
    remote = np.array([np.interp(near_s[shared], far_s, each) for each in fault_network(far.window, balanced=balanced)])
    susceptance = charging(near.window, far.window, line, near.settings.system.frequency_hz)
    shares = meeting_point(local, remote, line.z1, susceptance)
    if not np.isfinite(shares).all():
        return None
    more = 1 + _SCALE_ERROR
    disturbed = [
        meeting_point(local, remote, line.z1 * more, susceptance),
        *(meeting_point(local * scale, remote, line.z1, susceptance) for scale in ([[more], [1]], [[1], [more]])),
    ]
    return _estimate("two-ended", shares, disturbed, line)
