"""Signals for the ancillary elements, and a quick way to run them."""

import numpy as np

from mho.model.ancillary.bank import run_ancillary
from mho.model.calculation import Exact, Fixed
from mho.model.design import design_relay
from mho.model.scale import Scale
from mho.sim.ancillary import in_primary_units
from mho.sim.records.record import AnalogChannel, Record

from .cases import ABC, NAMES, RATED_VOLTS, settings

STAGES = [
    {"pickup_a": 6000, "delay_ms": 0},
    {"pickup_a": 1200, "curve": "iec-standard-inverse", "time_multiplier": 0.01, "direction": "forward"},
    {"pickup_a": 200, "current": "ground", "curve": "ieee-very-inverse", "time_multiplier": 0.05, "true_rms": True},
    {"pickup_a": 200, "current": "ground", "delay_ms": 20, "direction": "forward"},
    {"pickup_a": 800, "delay_ms": 20, "direction": "reverse"},
    {"pickup_a": 1200, "delay_ms": 30, "only_without_voltage": True},
]
FREQUENCY_STAGES = [
    {"below_hz": 49, "delay_ms": 100},
    {"above_hz": 50.5, "delay_ms": 100},
    {"falling_hz_s": 1, "below_hz": 49.8, "delay_ms": 100},
    {"rising_hz_s": 1, "delay_ms": 100},
]
CLASSICAL = {"measurements": {}, "overcurrent": {"stage": STAGES}, "frequency": {"stage": FREQUENCY_STAGES}}


def waves(angle, volts=RATED_VOLTS * ABC, amps=500 * ABC):
    """From the fundamental's angle at each time, and RMS phasors, which may have a row for each time."""
    sizes = np.hstack([np.broadcast_to(each, (len(angle), 3)) for each in (volts, amps)])
    return np.sqrt(2) * (sizes * np.exp(1j * angle)[:, None]).real


def record_of(time_s, values):
    analog = [AnalogChannel(name, name[0].replace("I", "A"), wave) for name, wave in zip(NAMES, values.T, strict=True)]
    return Record("made", time_s, analog)


def frequency_record(hz_at, duration_s, **phasors):
    time_s = np.arange(round(duration_s * 3200)) / 3200
    return record_of(time_s, waves(2 * np.pi * np.cumsum(hz_at(time_s)) / 3200, **phasors))


def counts_of(values, chosen):
    return np.clip(np.rint(values / Scale.of(chosen).per_channel(6)), -32768, 32767).astype(np.int64)


def run(values, *, is_fixed=True, **tables):
    """Primary values at the relay's own rate, straight into the elements: no front end and no zones."""
    chosen = settings(**tables)
    design, counts = design_relay(chosen).ancillary, counts_of(values, chosen)
    calc = Fixed(counts) if is_fixed else Exact(counts)
    return in_primary_units([run_ancillary(calc, counts, np.zeros(len(counts), bool), design, design.elements)], chosen)
