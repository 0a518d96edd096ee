"""Makes a record of a capture of IEC 61850-9-2LE sampled values."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.text import read_bytes
from ..survey import nominal_frequency
from .capture import packets
from .record import MAX_FILE_BYTES, AnalogChannel, Record, StreamOrigin, check_size
from .sv_frames import Identity, Received, receive
from .sv_quality import ABSENT, CONFLICTING, JUMPED, LOST, QUALITY, TEST, describe
from .sv_timing import JITTER_S, Placed, place, stream_rate, timed_rate

_CHANNELS = ("IA", "IB", "IC", "IN", "VA", "VB", "VC", "VN")
_UNITS = {"I": ("A", 1000), "V": ("V", 100)}
"""The unit, and the counts in it."""
_FREQUENCIES_HZ = {4000: 50, 4800: 60, 5760: 60, 12800: 50, 15360: 60}
_FEWEST_SAMPLES = 16
"""A damaged address or svID makes a stream of one frame."""
_MOST_LISTED = 8
_YEARS_S = (3e8, 8e9)
"""About 1980 to 2220. Other timestamps count from when a device was switched on."""


@dataclass(frozen=True)
class _Stream:
    name: str
    identity: Identity
    received: Received
    placed: Placed


def read_sampled_values(path: Path, rate_hz: float | None) -> Record:
    """`rate_hz` chooses among streams of different rates, and is the rate of any that does not show its own."""
    source, warnings = str(path), []
    found = receive(packets(read_bytes(path, MAX_FILE_BYTES), source, warnings), source, warnings)
    found = _readable(found, source, warnings)
    names = _names(list(found))
    rate, chosen = _at_one_rate({names[key]: each for key, each in found.items()}, rate_hz, source, warnings)
    streams = [
        _Stream(names[key], key, found[key], place(found[key], rate, f"{source}, stream {names[key]}"))
        for key in sorted(found, key=names.__getitem__)
        if names[key] in chosen
    ]
    streams = _aligned(streams, rate)
    numbers = _axis(streams, rate, source)
    time_s, analog = (numbers - numbers[0]) / rate, []
    for stream in streams:
        counts, defects, clocks = _on_axis(stream, numbers)
        warnings += [f"{stream.name}: {each}." for each in _remarks(stream, defects, time_s, rate, int(numbers[0]))]
        analog += _channels(stream.name, counts, defects, clocks, accepts_test=False)
        if (defects & TEST).any():
            analog += _channels(stream.name, counts, defects & ~np.uint32(TEST), clocks, accepts_test=True)
    start_s = streams[0].placed.origin_s + numbers[0] / rate
    record = Record(
        source,
        time_s,
        analog,
        frequency_hz=_FREQUENCIES_HZ.get(rate),
        device=_listed([stream.name for stream in streams]),
        format="IEC 61850-9-2LE sampled values",
        start=datetime(1970, 1, 1) + timedelta(seconds=start_s) if _YEARS_S[0] < start_s < _YEARS_S[1] else None,
        warnings=warnings,
    )
    # IEC 61869-9 uses 4800 samples a second at 50 Hz too, so the waveform has the last word.
    return replace(record, frequency_hz=nominal_frequency(record, [each for each in analog if each.phase == "A"][::-1]))


def _readable(found: dict[Identity, Received], source: str, warnings: list[str]) -> dict[Identity, Received]:
    readable, reasons = {}, []
    for identity, stream in found.items():
        if identity.data_bytes != 8 * len(_CHANNELS):
            reasons.append(
                f"{identity.name} has {identity.data_bytes} bytes a sample, where 9-2LE's four currents and four "
                "voltages take 64"
            )
        elif len(stream.counts) < _FEWEST_SAMPLES:
            reasons.append(f"{identity.name} has only {len(stream.counts)} sample(s)")
        else:
            readable[identity] = stream
    if not readable:
        raise InputError(f"{source} has no stream that can be used: {_listed(reasons, '; ')}")
    warnings += [f"Streams left out: {_listed(reasons, '; ')}."] * bool(reasons)
    return readable


def _names(identities: list[Identity]) -> dict[Identity, str]:
    """The svID, and whatever else tells it from the streams that share it."""
    names = {}
    for each in identities:
        alike = [other for other in identities if (other.name, other.is_simulated) == (each.name, each.is_simulated)]
        marks = [
            mark
            for field, mark in (
                ("app_id", f"0x{each.app_id.hex()}"),
                ("sender", each.sender.hex(":")),
                ("revision", f"rev{each.revision}"),
                ("sv_id", each.sv_id.hex()),
            )
            if len({getattr(other, field) for other in alike}) > 1
        ]
        names[each] = " ".join([each.name, *["simulated"] * each.is_simulated, *marks])
    return names


def _at_one_rate(
    streams: dict[str, Received], asked_hz: float | None, source: str, warnings: list[str]
) -> tuple[int, list[str]]:
    """The record's rate, and the streams that have it."""
    if asked_hz is not None and not (asked_hz == round(asked_hz) and asked_hz <= 1 << 16):
        raise InputError(f"--rate {asked_hz:g} cannot be the rate of sampled values; 9-2LE's are 4000 and 4800")
    rates = {name: stream_rate(stream) or round(asked_hz or 0) for name, stream in streams.items()}
    if not any(rates.values()):
        timed_hz = timed_rate(next(iter(streams.values())))
        timed = f"suggest {timed_hz:.4g} samples/s, which is no standard rate" if timed_hz else "do not help"
        raise InputError(
            f"{source} does not show its sampling rate: smpCnt does not wrap at one, and the timestamps {timed}. "
            "Give --rate 4000 for 80 samples a cycle at 50 Hz, or --rate 4800 at 60 Hz"
        )
    described = {
        name: f"{name} at {f'{rate} samples/s' if rate else 'an unknown rate'}" for name, rate in rates.items()
    }
    listing = _listed(list(described.values()))
    if asked_hz is None and len(set(rates.values())) > 1:
        raise InputError(f"{source} holds streams of different rates: {listing}. Choose one rate with --rate")
    rate = round(asked_hz or max(rates.values()))
    chosen = [name for name in rates if rates[name] == rate]
    if not chosen:
        raise InputError(f"{source} has no stream at --rate {rate}; it has {listing}")
    if others := [described[name] for name in rates if name not in chosen]:
        warnings.append(f"Streams left out by --rate: {_listed(others)}.")
    return rate, chosen


def _aligned(streams: list[_Stream], rate: int) -> list[_Stream]:
    """Numbers every stream alike: by the counters where they tell the same time, and otherwise by arrival."""
    reference = max(streams, key=lambda each: bool(each.placed.keeps_time[0] and each.received.clocks[0])).placed
    aligned = []
    for stream in streams:
        placed = stream.placed
        later_s = placed.origin_s - reference.origin_s
        if abs(later_s) > _YEARS_S[1]:
            later_s = 0.5  # no clock is that far out, so the timestamps are damaged and say nothing
        agrees = placed.has_timestamps and abs(later_s - round(later_s)) < JITTER_S
        shift = round(later_s) * rate if agrees else round(later_s * rate)
        placed = replace(
            placed,
            numbers=placed.numbers + shift,
            keeps_time=placed.keeps_time & agrees,
            origin_s=reference.origin_s,
            jumps=[number + shift for number in placed.jumps],
        )
        aligned.append(replace(stream, placed=placed))
    return aligned


def _axis(streams: list[_Stream], rate: int, source: str) -> NDArray[np.int64]:
    """The number of each row. Lost samples have rows too, but only for the first second of a long silence."""
    present = np.unique(np.concatenate([stream.placed.numbers for stream in streams]))
    lengths = np.minimum(np.diff(present, append=present[-1] + 1), rate + 1)
    check_size(source, 2 * len(_CHANNELS) * len(streams), int(lengths.sum()))  # the defects take room too
    return np.repeat(present - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def _on_axis(stream: _Stream, numbers: NDArray[np.int64]) -> tuple[NDArray, NDArray[np.uint32], NDArray[np.uint8]]:
    """The counts and the defects, with a column for each channel, and the clock that each row was sampled by."""
    placed, shape = stream.placed, (len(numbers), len(_CHANNELS))
    rows = np.searchsorted(numbers, placed.numbers)
    words = np.frombuffer(stream.received.data, dtype=">i4").reshape(-1, len(_CHANNELS), 2)[placed.rows]
    counts, defects = np.zeros(shape, dtype=np.int32), np.full(shape, ABSENT, dtype=np.uint32)
    defects[rows.min() : rows.max()] = LOST
    present = np.unique(rows)
    for row in np.searchsorted(numbers, placed.jumps).tolist():
        defects[present[max(np.searchsorted(present, row) - 1, 0)] : row] = JUMPED
    counts[rows], defects[rows] = words[..., 0], words[..., 1] & QUALITY
    defects[np.bincount(rows, minlength=len(numbers)) > 1] = CONFLICTING
    clocks = np.zeros(len(numbers), dtype=np.uint8)
    clocks[rows] = np.array(stream.received.clocks)[placed.rows] * placed.keeps_time
    return counts, defects, clocks


def _channels(
    stream: str, counts: NDArray, defects: NDArray[np.uint32], clocks: NDArray[np.uint8], *, accepts_test: bool
) -> Iterator[AnalogChannel]:
    prefix = f"{stream} test" if accepts_test else stream
    for column, name in enumerate(_CHANNELS):
        unit, per_unit = _UNITS[name[0]]
        values = np.where(defects[:, column] == 0, counts[:, column] / per_unit, np.nan)
        origin = StreamOrigin(stream, defects[:, column], clocks, accepts_test)
        yield AnalogChannel(f"{prefix} {name}", unit, values, phase=name[1], circuit=stream, origin=origin)


def _remarks(stream: _Stream, defects: NDArray[np.uint32], time_s: NDArray, rate: int, first: int) -> Iterator[str]:
    placed = stream.placed
    times_s = (placed.numbers - first) / rate
    if stream.identity.is_simulated:
        yield "the frames carry the simulation flag, so they are from a test set"
    if (lost := np.flatnonzero(defects[:, 0] == LOST)).size:
        count = round(float(np.sum(time_s[lost + 1] - time_s[lost])) * rate)
        yield f"{count} sample(s) are lost, the first at {time_s[lost[0]]:.4f} s"
    if (rows := defects[:, 0] == CONFLICTING).any():
        yield f"{rows.sum()} sample(s) came twice with different values, the first at {time_s[rows][0]:.4f} s"
    if placed.jumps:
        yield (
            f"smpCnt jumps {len(placed.jumps)} time(s), first at {(placed.jumps[0] - first) / rate:.4f} s, as when a "
            "merging unit restarts or finds its clock. Later times follow the capture's clock"
        )
    if (bad := (defects & QUALITY) != 0).any():
        rows = bad.any(axis=1)
        yield (
            f"{describe(defects[bad])} on {', '.join(np.array(_CHANNELS)[bad.any(axis=0)])} in {rows.sum()} "
            f"sample(s), the first at {time_s[rows][0]:.4f} s"
        )
    if (rows := np.array(stream.received.clocks)[placed.rows] == 0).any():
        yield (
            f"{rows.sum()} sample(s) are not synchronised (smpSynch 0), the first at {times_s[rows].min():.4f} s. That "
            "matters only if channels from several streams are used together"
        )
    if placed.copies:
        yield f"{placed.copies} sample(s) came twice, as with PRP or HSR, and are used once"
    if (rows := placed.numbers < np.maximum.accumulate(placed.numbers)).any():
        yield f"{rows.sum()} sample(s) came out of order and are put in their place"
    if not placed.has_timestamps:
        yield (
            f"the capture's timestamps do not fit {rate} samples/s, so smpCnt alone gives the times, and a loss of "
            "whole seconds would not show"
        )


def _listed(items: list[str], separator: str = ", ") -> str:
    return separator.join(items[:_MOST_LISTED]) + f" and {len(items) - _MOST_LISTED} more" * (len(items) > _MOST_LISTED)
