import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mho.cli.example import EXAMPLE_SETTINGS
from mho.model.neural.ct_restoration import restoration_weights
from mho.model.neural.weights import load_weights
from mho.model.schema import load_toml
from mho.model.settings import MeterSettings
from mho.sim.neural import ct_restoration

SYSTEM = "[system]\nfrequency_hz = 50\nvoltage_kv = 220\ncurrent_a = 1200\n"
FROM_RECORDS = ("--settings", "relay.toml", "--labels", "data/labels.csv", "--out", "w.json")
HEADING = "record,measured,true\n"
ROWS = "0.csv,CT,Shunt\n1.csv,CT,Shunt\n2.csv,CT,Shunt\n"


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr(ct_restoration, "_PLAN", replace(ct_restoration._PLAN, most_epochs=2))


@pytest.fixture
def records(mho):
    """Five records, whose CT's current is cut off at each peak."""
    Path("data").mkdir()
    Path("relay.toml").write_text(SYSTEM)
    time_s = np.arange(400) / 3200
    for number in range(5):
        true = 3000 * (number + 2) * np.sin(100 * np.pi * time_s)
        columns = np.column_stack([time_s, true * (time_s * 100 % 1 < 0.5), true])
        np.savetxt(f"data/{number}.csv", columns, delimiter=",", header="Time (s),CT (A),Shunt (A)", comments="")


def test_weights_for_another_rate_are_ones_that_its_settings_take(mho, hasty):
    Path("relay.toml").write_text(
        SYSTEM + '[sampling]\nsamples_per_cycle = 48\n[ct_restoration]\nweights_file = "w.json"'
    )
    outcome = mho("train", "ct-restoration", "--settings", "relay.toml", "--cases", 50, "--seed", 4, "--out", "w.json")
    assert outcome.status == 0 and "On 10 other cases" in outcome.out and "do poorly" in outcome.err
    weights = restoration_weights(load_toml(MeterSettings, Path("relay.toml")))
    assert (weights.delays * weights.stride, weights.provenance["seed"], weights.provenance["cases"]) == (48, 4, 50)


@pytest.mark.slow
def test_a_thousand_simulated_cases_lessen_the_held_out_error(mho):
    found = mho("train", "ct-restoration", "--cases", 1000, "--out", "w.json", "--json").json
    assert found["score"]["median_error_after_percent"] < 0.7 * found["score"]["median_error_before_percent"]


def test_it_learns_from_labelled_records_and_sets_one_aside(mho, records, monkeypatch):
    monkeypatch.setattr(ct_restoration, "_PLAN", replace(ct_restoration._PLAN, most_epochs=40))
    rows = "".join(f'"{number}.csv"; CT; 2\r\n' for number in range(5))
    Path("data/labels.csv").write_text("\ufeffRecord;Measured;True\r\n# from the test bay\r\n\r\n" + rows, "utf-8")
    found = mho("train", "ct-restoration", *FROM_RECORDS, "--json").json
    assert (found["training_cases"], found["held_out_cases"]) == (4, 1) and "says little" in found["warnings"][0]
    assert found["score"]["median_error_after_percent"] < found["score"]["median_error_before_percent"] / 2
    assert load_weights("ct-restoration", "w.json").provenance["source"] == "labelled records"


@pytest.mark.parametrize(
    ("use", "labels", "reason"),
    [
        ("ct-restoration", "", "heading record,measured,true"),
        ("ct-restoration", HEADING, "lists no records"),
        ("ct-restoration", HEADING + "0.csv,CT", "line 2 has no true"),
        ("ct-restoration", HEADING + "0.csv,CT,Shunt,4", "more cells"),
        ("ct-restoration", HEADING + "0.csv,CT,Shunt", "at least 3"),
        ("ct-restoration", HEADING + ROWS + "./0.csv,CT,Shunt", "line 5 lists what line 2 does"),
        ("ct-restoration", HEADING + ROWS + "9.csv,CT,Shunt", "line 5: data/9.csv: no such file"),
        ("ct-restoration", HEADING + ROWS + "3.csv,CT,Shnut", "Did you mean 'Shunt'"),
        ("ct-restoration", HEADING + ROWS + "3.csv,CT,1", "both channel 1"),
        ("ct-restoration", HEADING + ROWS + "3.csv,Shunt,CT", "check their order"),
        ("high-impedance", "record,label\n0.csv,arc", "'arc' should be fault or other"),
        ("high-impedance", "record,label,start_s\n0.csv,fault,soon", "should be seconds"),
    ],
)
def test_bad_labels_are_refused_with_their_place(mho, records, use, labels, reason):
    Path("data/labels.csv").write_text(labels)
    Path("relay.toml").write_text(EXAMPLE_SETTINGS)
    outcome = mho("train", use, *FROM_RECORDS)
    assert outcome.status == 2 and reason in outcome.err and not Path("w.json").exists()


@pytest.mark.parametrize("out", ["relay.toml", "data/labels.csv", "data/1.csv", "data/4.csv"])
def test_it_overwrites_neither_an_input_nor_anything_but_its_own_weights(mho, records, out):
    Path("data/labels.csv").write_text(HEADING + ROWS)
    before = Path(out).read_bytes()
    outcome = mho("train", "ct-restoration", *FROM_RECORDS[:-1], out)
    assert outcome.status == 2 and "another name" in outcome.err and Path(out).read_bytes() == before


@pytest.mark.parametrize(
    ("options", "reason"),
    [((*FROM_RECORDS, "--cases", 100), "leave one out"), (FROM_RECORDS[2:], "needs --settings")],
)
def test_options_that_do_not_go_together_are_refused(mho, options, reason):
    outcome = mho("train", "ct-restoration", *options)
    assert outcome.status == 2 and reason in outcome.err


def test_without_scikit_learn_it_names_the_extra(mho, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    outcome = mho("train", "ct-restoration", "--out", "w.json")
    assert outcome.status == 2 and 'pip install ".[train]"' in outcome.err
