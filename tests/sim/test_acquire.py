from dataclasses import replace

import numpy as np
import pytest

from mho.sim import replay, simulate
from support import cases


def run(record, **changes):
    return replay(record, cases.settings(**changes), "fixed")


def test_skew_is_taken_out():
    record, skew_s = cases.load_record(amps=2000), 200e-6
    late = np.sqrt(2) * 2000 * np.cos(2 * np.pi * 50 * (record.time_s + skew_s))
    result = run(cases.with_channel(record, 3, values=late, skew_s=skew_s))
    assert result.trace.impedance[-1] == pytest.approx([cases.RATED_VOLTS / 2000] * 6, rel=1e-3)


@pytest.mark.parametrize("slow_hz", [50, 200, 1000])
def test_magnitudes_never_reach_the_relay(slow_hz):
    fast = cases.load_record(amps=1800)
    slow_s = fast.time_s[-1] + np.arange(1, 61) / slow_hz
    analog = [
        replace(channel, values=np.concatenate([channel.values, np.full(60, channel.values.std()), channel.values]))
        for channel in fast.analog
    ]
    time_s = np.concatenate([fast.time_s, slow_s, slow_s[-1] + fast.time_s + 1 / 4000])
    result = run(replace(fast, time_s=time_s, analog=analog))
    trace = result.trace
    assert not ((trace.time_s > fast.time_s[-1]) & (trace.time_s <= slow_s[-1])).any()
    np.testing.assert_allclose(trace.impedance[~trace.filling], cases.RATED_VOLTS / 1800, rtol=2e-3)
    assert "holds magnitudes" in result.warnings[0]


def test_a_slower_waveform_is_still_used():
    record = cases.fault_record()
    result = run(cases.thinned(record, np.r_[0:200, 200 : len(record.time_s) : 8]))
    assert (result.trip.zone, result.warnings) == (1, [])


def test_the_relay_starts_afresh_after_a_gap():
    record = cases.load_record(amps=1800, duration_s=0.3)
    result = run(replace(record, time_s=record.time_s + 0.51 * (record.time_s > 0.15)))
    assert not result.trace.pickup.any() and result.fault is None
    assert np.count_nonzero(np.diff(result.trace.filling.astype(int)) == 1) == 1


@pytest.mark.parametrize(("lost", "refills"), [(2, False), (60, True)])
def test_missing_samples_are_bridged_if_few_and_always_reported(lost, refills):
    record = cases.load_record(amps=1800, duration_s=0.3)
    values = record.analog[0].values.copy()
    values[600 : 600 + lost] = np.nan
    result = run(cases.with_channel(record, 0, values=values))
    assert f"VA lacks {lost} sample" in result.warnings[0]
    assert result.trace.filling[100:].any() == refills and not result.trace.pickup.any()


def test_a_recorders_own_clipping_is_reported():
    record = cases.fault_record()
    assert (
        "clipped in IA"
        in run(cases.with_channel(record, 3, values=record.analog[3].values.clip(-2000, 2000))).warnings[0]
    )


def test_a_gap_does_not_make_the_relay_forget_a_blown_fuse():
    tables = {"system": {"off_nominal_hz": 2}, "local": {"angle_deg": -25}, "record": {"duration_s": 0.4}}
    record = simulate(cases.scenario(fuse={"phases": "BC", "time_s": 0.22}, **tables))
    result = replay(cases.thinned(record, np.abs(record.time_s - 0.26) > 0.003), cases.settings(), "fixed")
    assert result.trip is None and any("a fuse had blown" in each for each in result.warnings)
