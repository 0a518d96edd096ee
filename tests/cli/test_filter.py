from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from support import cases


def test_with_no_name_it_lists_filters_that_all_work(mho):
    names = mho("filter", "--json").json["filters"]
    assert len(names) == 11 and all(mho("filter", name).status == 0 for name in names if name != "custom")


def test_the_sheet(mho):
    said = mho("filter", "walsh", "--rate", 960, "--frequency", 60, "--json", "--report", "walsh.html").json
    response = said["response"]
    assert response["current"][5] == pytest.approx(0.235, abs=5e-4)
    assert response["current_with_anti_alias"][5] == pytest.approx(
        0.235 * np.sqrt((1 + 0.25**4) / (1 + 1.25**4)), abs=5e-4
    )
    assert 0 < said["rounding"]["phasor_error"] <= said["rounding"]["worst_gain_error"] < 16 * np.sqrt(2) * 2**-18
    assert said["cost"]["clocks_per_sample"] == 12 * 16 + 7 and "Frequency response" in Path("walsh.html").read_text(
        encoding="utf-8"
    )


def test_written_taps_serve_as_a_custom_filter(mho):
    Path("relay").mkdir()
    mho("filter", "sine-cosine", "--out", "relay/taps.csv")
    record = cases.save(cases.fault_record())
    for name, shape in (("own", {"taps_file": "taps.csv"}), ("named", {"name": "sine-cosine", "mimic": False})):
        assert (
            mho(
                "replay", record, "--settings", cases.save_settings(f"relay/{name}.toml", filter=shape), "--trace", name
            ).status
            == 0
        )
    assert Path("own").read_text() == Path("named").read_text()
    assert mho("replay", record, "--settings", "relay/own.toml", "--trace", "relay/taps.csv").status == 2
    assert "are for 32 samples" in mho("filter", "--settings", "relay/own.toml", "--samples-per-cycle", 24).err
    assert mho("filter", "cosine", "--settings", "relay/own.toml", "--json").json["name"] == "cosine"
    assert mho("filter", "--settings", "relay/own.toml", "--taps", "relay/taps.csv").status == 0


def test_pascuals_needs_give_pascuals_anti_alias_filter(mho):
    proposal = mho("filter", "--rate", 1600, "--attenuation", 12.3, "--max-delay", 0.6, "--json").json["proposal"]
    assert (proposal["type"], proposal["order"], proposal["corner_hz"]) == ("butterworth", 2, 400)
    assert proposal["overshoot_percent"] == pytest.approx(100 * np.exp(-np.pi), abs=0.01)


def test_a_proposal_meets_its_limits_by_scipys_reckoning(mho):
    proposal = mho("filter", "--rate", 3200, "--attenuation", 40, "--max-delay", 0.75, "--json").json["proposal"]
    order, corner = proposal["order"], proposal["corner_hz"]
    polynomials = (
        signal.butter(order, corner, analog=True)
        if proposal["type"] == "butterworth"
        else signal.cheby1(order, 1, corner, analog=True)
    )
    low, high, stop = signal.freqs(*polynomials, [49.99, 50.01, 1600])[1]
    assert 40 <= 20 * np.log10(abs(low / stop)) < 40.2
    assert (
        np.angle(low / high) / (2 * np.pi * 0.02) * 1e3 == pytest.approx(proposal["delay_ms"], rel=1e-4)
        and proposal["delay_ms"] <= 0.75
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["wavelet"], "'fourier'"),
        (["fourier", "--window", 0.3], "multiple of 0.25"),
        (["fourier", "--offset-terms", 2], "only for"),
        (["three-sample", "--samples-per-cycle", 128], "amplifies noise"),
        (["least-squares", "--harmonics", "two"], "whole numbers"),
        (["--rate", 1001], "whole number of samples"),
        (["--attenuation", 60, "--max-delay", 0.1], "the quickest takes"),
        (["custom"], "needs taps"),
        (["--taps", "nowhere.csv"], "no such file"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(mho, options, words):
    outcome = mho("filter", *options)
    assert outcome.status == 2 and words in outcome.err


def test_a_filter_that_can_overreach_says_so(mho):
    outcome = mho("replay", cases.save(cases.load_record()), "--settings", cases.save_settings(filter={"mimic": False}))
    assert "beyond its reach" in outcome.err
