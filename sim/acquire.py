"""Passes a record's waveforms through the front end, and keeps away from it whatever is not a waveform."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.decimator import decimate_float
from ..model.errors import InputError
from ..model.formats import Flags, Ints
from ..model.frontend import convert
from ..model.settings import MeterSettings, Settings
from .channels import Input
from .records.record import Record
from .records.sv_blocking import Blocking
from .restarting import Restart

MIN_SAMPLES_PER_CYCLE = 8
_LONGEST_STEP_CYCLES = 1.07 / MIN_SAMPLES_PER_CYCLE  # a recorder that tracks the frequency runs a little slow
_MOST_LISTED = 4


@dataclass(frozen=True)
class Run:
    """An unbroken piece of waveform. The relay starts afresh for each."""

    rows: NDArray[np.int64]
    """Which of the record's samples it is made from."""
    time_s: NDArray[np.float64]
    """The relay's sampling instants."""
    values: NDArray[np.float64]
    """Primary volts and amperes after the anti-alias filter and the mean, a column per input."""


def acquire(
    record: Record,
    inputs: list[Input],
    settings: MeterSettings,
    min_samples: int,
    warnings: list[str],
    oversampling: int = 1,
    measures: str = "impedances and the distance",
) -> list[Run]:
    """`measures` is what a warning says that clipping spoils."""
    _require_waveform_rate(record, settings.system.frequency_hz)
    blocking = Blocking(record, [each.channel for each in inputs]) if inputs[0].channel.origin else None
    pieces = blocking.pieces() if blocking else _waveform_pieces(record, inputs, settings.system.frequency_hz, warnings)
    skews = [each.channel.skew_s for each in inputs]
    runs = []
    for rows in pieces:
        recorded_s = record.time_s[rows]
        first = math.ceil(round((recorded_s[0] + max(skews)) * settings.rate_hz, 6))
        last = math.floor(round((recorded_s[-1] + min(skews)) * settings.rate_hz, 6))
        time_s = np.arange(max(first, 0), last + 1) / settings.rate_hz
        if len(time_s) >= min_samples:
            columns = [
                decimate_float(
                    settings,
                    oversampling,
                    recorded_s + each.channel.skew_s,
                    each.channel.values[rows] * each.factor,
                    time_s,
                )
                for each in inputs
            ]
            runs.append(Run(rows, time_s, np.stack(columns, axis=1)))
    if not runs:
        longest = max(record.time_s[rows[-1]] - record.time_s[rows[0]] for rows in pieces)
        shortfall = (
            f"it has {longest * 1000:.1f} ms of unbroken waveform, "
            f"and filling the filters and measuring take {min_samples / settings.rate_hz * 1000:.1f} ms"
        )
        if blocking and blocking.blocked.any():
            raise blocking.refusal(shortfall)
        is_fast = np.diff(record.time_s).min() < 1.001e-6
        waves = ". It is fast enough for travelling waves: see mho locate --method wave, and mho train wave" * bool(
            is_fast
        )
        raise InputError(f"{record.source} is too short: {shortfall}{waves}")
    holds: list[str] = []
    if len(runs) > 1 and isinstance(settings, Settings):
        runs = _safe_to_start(record, runs, Restart(settings), min_samples, holds)
    used = np.concatenate([run.rows for run in runs])
    if clipped := _flat_tops(record, inputs, used, settings.system.frequency_hz):
        warnings.append(
            f"The record itself is clipped in {', '.join(clipped)}, from {min(clipped.values()):.4f} s, so {measures} "
            "are wrong there."
        )
    spans = [(record.time_s[run.rows[0]], record.time_s[run.rows[-1]]) for run in runs]
    if blocking:
        warnings += blocking.warnings([float(start_s) for start_s, _ in spans], min_samples / settings.rate_hz)
    elif len(runs) > 1 or record.duration_s - (spans[0][1] - spans[0][0]) > 0.25 / settings.system.frequency_hz:
        listed = ", ".join(f"{start:.4f} to {end:.4f} s" for start, end in spans[:_MOST_LISTED])
        warnings.append(
            f"Only {listed}{' and more' * (len(spans) > _MOST_LISTED)} is used. The rest has gaps, is sampled too "
            "slowly or holds magnitudes. The filters fill afresh after each break."
        )
    warnings += holds
    return runs


def digitise(
    runs: list[Run],
    inputs: list[Input],
    unit_per_count: NDArray[np.float64],
    warnings: list[str],
    harm: str = "impedances are wrong there. Check the [system] rating",
) -> list[tuple[Ints, Flags]]:
    """Each run's converter counts, and where they clipped."""
    converted = [convert(run.values, unit_per_count) for run in runs]
    clipped = np.concatenate([flags for _, flags in converted])
    time_s = np.concatenate([run.time_s for run in runs])
    for quantity in ("voltage", "current"):
        own = clipped & [each.quantity == quantity for each in inputs]
        if (rows := own.any(axis=1)).any():
            names = [each.channel.name for each, flags in zip(inputs, own.T, strict=True) if flags.any()]
            warnings.append(
                f"The converter clipped {', '.join(names)} in {rows.sum()} samples, first at {time_s[rows][0]:.4f} s, "
                f"so {harm}, or raise [sampling] {quantity}_range_pu."
            )
    return converted


def _safe_to_start(record: Record, runs: list[Run], restart: Restart, min_samples: int, holds: list[str]) -> list[Run]:
    """Each run from where the relay may start afresh. The first starts as any record does."""
    kept, reasons = [], {}
    for run in runs:
        first, reason = restart.first_sample(run.values) if kept else (0, "")
        if reason:
            reasons.setdefault(reason, run.time_s[0])
        if len(run.time_s) - first >= min_samples:
            rows = run.rows[np.searchsorted(record.time_s[run.rows], run.time_s[first] + 1e-9) - 1 :]
            kept.append(Run(rows, run.time_s[first:], run.values[first:]))
            restart.remember(kept[-1].values)
    holds += [
        f"After the break that ends at {at_s:.4f} s the block is held {reason}." for reason, at_s in reasons.items()
    ]
    return kept


def _require_waveform_rate(record: Record, frequency_hz: float) -> None:
    if len(record.time_s) < 2:
        raise InputError(f"{record.source} is too short: it has one sample")
    if np.diff(record.time_s).min() > _LONGEST_STEP_CYCLES / frequency_hz:
        raise InputError(
            f"{record.source} is too slow: its fastest rate is {1 / np.diff(record.time_s).min():.4g} samples/s, and "
            f"a {frequency_hz:g} Hz waveform needs {MIN_SAMPLES_PER_CYCLE * frequency_hz:g}"
        )


def _waveform_pieces(record: Record, inputs: list[Input], frequency_hz: float, warnings: list[str]) -> list[NDArray]:
    longest_step_s = _LONGEST_STEP_CYCLES / frequency_hz
    slow = np.diff(record.time_s) > longest_step_s
    # Recorders differ on which side of a change of rate its own sample belongs to, so it is trusted on neither.
    usable = ~(np.append(slow, False) | np.append(False, slow))
    stretches = record.stretches()
    fastest_hz = max((rate for _, rate in stretches[:1000]), default=0)
    for rows, rate_hz in stretches:
        if rate_hz < 0.9 * fastest_hz and _holds_magnitudes(inputs, rows, rate_hz / frequency_hz):
            usable[max(rows.start - 1, 0) : rows.stop] = False
    for each in inputs:
        missing = np.isnan(each.channel.values)
        if missing.all():
            raise InputError(
                f"{record.source}: channel {each.number} ({each.channel.name}) has no samples; choose another"
            )
        if missing.any():
            first_s = record.time_s[missing][0]
            warnings.append(f"{each.channel.name} lacks {missing.sum()} sample(s), the first at {first_s:.4f} s.")
        usable &= ~missing
    rows = np.flatnonzero(usable)
    if len(rows) < 2:
        raise InputError(f"{record.source} is too short: gaps and slow sampling leave no waveform")
    # The front end bridges a hole that is no longer than an acceptable step.
    return np.split(rows, np.flatnonzero(np.diff(record.time_s[rows]) > longest_step_s) + 1)


def _flat_tops(record: Record, inputs: list[Input], rows: NDArray, frequency_hz: float) -> dict[str, float]:
    """A sinusoid falls 3% from its peak within a twelfth of a cycle. One that stays there has been clipped."""
    time_s, clipped = record.time_s[rows], {}
    for each in inputs:
        values = each.channel.values[rows]
        for extreme in (values.max(), values.min()):
            starts, stops = np.flatnonzero(np.diff(values == extreme, prepend=False, append=False)).reshape(-1, 2).T
            cycles = (time_s[stops - 1] - time_s[starts]) * frequency_hz
            is_flat = (stops - starts > 2) & (cycles > 1 / 12) & (cycles < 0.75)
            # A small signal is flat only because it has few levels.
            if is_flat.any() and np.diff(np.unique(values)).min(initial=np.inf) < 0.005 * abs(extreme):
                clipped.setdefault(each.channel.name, time_s[starts[is_flat][0]])
    return clipped


def _holds_magnitudes(inputs: list[Input], rows: slice, samples_per_cycle: float) -> bool:
    """No voltage ever goes negative, as a waveform would within a cycle. Failing voltages, the currents show it."""
    chosen = [each for each in inputs if each.quantity == "voltage"] or inputs
    voltages = np.stack([each.channel.values[rows][1:-1] for each in chosen])
    long_enough = len(voltages) > 1 or voltages.shape[1] >= samples_per_cycle
    return long_enough and bool((voltages > 0).any()) and not (voltages < 0).any()
