import tempfile
from datetime import datetime
from pathlib import Path

import comtrade
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from mho.sim import read_record
from mho.sim.records.record import AnalogChannel, DigitalChannel, Record
from mho.sim.records.writer import comtrade_combined, comtrade_pair
from support import cases

STEPS = {"ASCII": 1 / 99998, "BINARY": 1 / 32767, "BINARY32": 2**-31, "FLOAT32": 2**-23}
names = st.text(st.characters(categories=("L", "N")) | st.sampled_from("_<>&=\"'()"), min_size=1, max_size=12)


@st.composite
def records(draw):
    rng, count = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(2, 60))
    is_even = draw(st.booleans())
    step_s = 1 / draw(st.sampled_from([50, 960, 4000, 7680.5, 1e6]))
    time_s = step_s * (np.arange(count) if is_even else np.append(0, np.cumsum(rng.uniform(1, 9, count - 1))))
    analog = []
    for name in draw(st.lists(names, min_size=1, max_size=4)):
        values = (rng.normal(size=count) + draw(st.sampled_from([0, 0, 50]))) * draw(st.sampled_from([0, 1e-6, 1, 4e5]))
        values[rng.random(count) < draw(st.sampled_from([0, 0.2]))] = np.nan
        ratio, skew_s = draw(st.sampled_from([1.0, 2200.0])), draw(st.sampled_from([0, 25e-6]))
        analog.append(AnalogChannel(name, draw(st.sampled_from(["V", "kA", ""])), values, "B", "bay", ratio, skew_s))
    digital = [DigitalChannel(f"D{number}", rng.random(count) < 0.5) for number in range(draw(st.integers(0, 35)))]
    start = datetime(2024, 3, 2, 23, 59, 59, 999_000)
    return Record("made", time_s, analog, digital, 60, draw(names), "relay", start=start, trigger_s=0.002)


@settings(max_examples=200)
@given(records(), st.sampled_from(list(STEPS)), st.booleans())
def test_what_is_written_reads_back_here_and_in_python_comtrade(record, kind, is_combined):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "r.cff" if is_combined else "r.cfg")
        if is_combined:
            path.write_bytes(comtrade_combined(record, kind))
        else:
            cases.save(record, Path(folder, "r"), kind)
        ours = read_record(path)
        theirs = comtrade.load(str(path), use_numpy_arrays=True, use_double_precision=True, ignore_warnings=True)

    assert (ours.warnings, ours.station, ours.start, ours.trigger_s) == ([], record.station, record.start, 0.002)
    assert (theirs.station_name, theirs.start_timestamp, theirs.frequency) == (record.station, record.start, 60)
    for time_s in (ours.time_s, theirs.time):
        np.testing.assert_allclose(time_s, record.time_s, atol=max(1e-9, 1e-8 * record.duration_s))
    assert theirs.analog_channel_ids == [channel.name for channel in record.analog]
    for written, found, their_values in zip(record.analog, ours.analog, theirs.analog, strict=True):
        for field in ("name", "unit", "phase", "circuit", "to_primary"):
            assert getattr(found, field) == getattr(written, field)
        assert abs(found.skew_s - written.skew_s) < 1e-12
        half_a_step = 0.51 * STEPS[kind] * np.nanmax(np.abs(np.append(written.values, 0)))
        np.testing.assert_allclose(found.values, written.values, atol=half_a_step, rtol=0)
        np.testing.assert_allclose(their_values, written.values, atol=half_a_step, rtol=0)
    for written, found, their_bits in zip(record.digital, ours.digital, theirs.status, strict=True):
        assert found.values.tolist() == written.values.tolist() == [bool(bit) for bit in their_bits]


def test_a_name_cannot_break_the_header():
    record = cases.with_channel(cases.load_record(), 0, name="V,A\r\n2")
    assert comtrade_pair(record)[0].splitlines()[2].startswith(b"1,V;A  2,")
