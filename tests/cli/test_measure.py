from dataclasses import replace

import pytest

from support import cases


def single_phase(volts=230, amps=4 - 3j, **options):
    return cases.save(cases.steady_record([volts, amps], names=("V", "I"), **options))


@pytest.mark.parametrize("engine", ["rtl", "fixed", "float"])
@pytest.mark.parametrize("frequency_hz", [50, 60])
def test_it_needs_nothing_but_the_record(mho, engine, frequency_hz):
    said = mho("measure", single_phase(frequency_hz=frequency_hz), "--engine", engine, "--json").json
    assert complex(*said["impedance"].values()) == pytest.approx(36.8 + 27.6j, rel=5e-4)
    assert (said["voltage_rms_v"], said["current_rms_a"]) == pytest.approx((230, 5), rel=1e-4)


def test_the_waveform_outranks_a_wrong_header(mho):
    record = replace(cases.steady_record([230, 5], names=("V", "I"), frequency_hz=60), frequency_hz=50)
    assert mho("measure", cases.save(record), "--json").json["frequency_hz"] == 60


def test_channels_go_by_name_or_number(mho):
    said = mho("measure", cases.save(cases.load_record()), "--voltage", "vb", "--current", "5", "--json").json
    assert complex(*said["impedance"].values()) == pytest.approx(cases.RATED_VOLTS / 500, rel=5e-4)


@pytest.mark.parametrize(("amps", "options", "cause"), [(0, [], "no current"), (5, ["--at", "0.01"], "filling")])
def test_no_measurement_is_flagged(mho, amps, options, cause):
    outcome = mho("measure", single_phase(amps=amps), *options, "--json")
    assert outcome.status == 0 and outcome.json["impedance"] is None and cause in outcome.json["warnings"][0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--at", "7"], "not within the waveform"),
        (["--at", "nan"], "not within the waveform"),
        (["--voltage", "I"], "needs a voltage"),
        (["--current", "9"], "2 analog channels"),
        (["--filter", "wavelet"], "fourier"),
        (["--frequency", "60"], "is a 50 Hz record"),
    ],
)
def test_bad_options_are_refused(mho, options, words):
    outcome = mho("measure", single_phase(), *options)
    assert outcome.status == 2 and words in outcome.err


@pytest.mark.parametrize("engine", ["rtl", "fixed"])
@pytest.mark.parametrize("core", ["recursive", "walsh"])
def test_the_special_cores_read_the_same(mho, core, engine):
    said = mho("measure", single_phase(), "--core", core, "--engine", engine, "--json").json
    assert complex(*said["impedance"].values()) == pytest.approx(36.8 + 27.6j, rel=5e-4)
    assert (said["voltage_rms_v"], said["current_rms_a"]) == pytest.approx((230, 5), rel=1e-4)
    assert "runs only the plain" in mho("measure", single_phase(), "--core", core, "--window", 2).err


def test_a_harmonics_impedance(mho):
    first, fifth = (
        cases.steady_record(phasors, 40_000, frequency_hz=hz, names="VI")
        for phasors, hz in (([230, 5], 50), ([20, -1j], 250))
    )
    mixed = [
        replace(one, values=one.values + other.values) for one, other in zip(first.analog, fifth.analog, strict=True)
    ]
    said = mho("measure", cases.save(replace(first, analog=mixed)), "--harmonic", 5, "--json").json
    assert complex(*said["impedance"].values()) == pytest.approx(20j, rel=1e-3)
    assert said["voltage_rms_v"] == pytest.approx(20, rel=1e-3)
