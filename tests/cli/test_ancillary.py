import csv
from pathlib import Path

import numpy as np
import pytest

from mho.model.neural.weights import shipped_weights
from mho.sim import read_record
from support.ancillary import CLASSICAL, frequency_record
from support.cases import fault_record, load_record, save, save_settings

FIXED = ("--engine", "fixed")


def test_a_trip_by_overcurrent_reaches_every_output(mho):
    """The fault's resistance keeps it outside the zones."""
    record = save(fault_record(ground_ohm=200, position=0.3))
    stage = {"current": "ground", "pickup_a": 150, "delay_ms": 50, "direction": "forward"}
    command = ("replay", record, "--settings", save_settings(overcurrent={"stage": [stage]}), *FIXED)
    shown = mho(*command, "--report", "r.html", "--trace", "t.csv", "--out", "o.cfg").out
    trip = mho(*command, "--json").json["trip"]
    assert trip == {
        "zone": None,
        "cause": "overcurrent",
        "stage": 1,
        "poles": "ABC",
        "time_s": pytest.approx(0.145, abs=0.01),
    }
    headline = f"Trip by overcurrent stage 1 at {trip['time_s']:.4f} s"
    assert shown.startswith(headline) and "ground over 150 A, 50 ms, forward" in shown
    page = Path("r.html").read_text(encoding="utf-8")
    assert headline in page and 'id="current-sizes"' in page and "overcurrent stage 1</h3>" in page
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert next(float(row["time_s"]) for row in rows if row["overcurrent_1_trip"] == "1") == trip["time_s"]
    written = read_record("o.cfg")
    flags = {each.name: each.values for each in written.digital}
    assert written.time_s[flags["MHO TRIP"]][0] == pytest.approx(trip["time_s"], abs=2e-4)
    assert "1 of 2 records trip" in mho(*command[:2], save(load_record(), "load"), *command[2:]).out


def test_measurements_are_read_at_the_time_asked_for(mho):
    record = save(frequency_record(lambda time_s: np.where(time_s < 0.3, 50, 49.8), 0.5))
    command = ("replay", record, "--settings", save_settings(measurements={}), *FIXED)
    early, middle, late = (
        mho(*command, "--json", "--at", at_s).json["measurements"] for at_s in ("0.05", "0.25", "0.45")
    )
    assert early["frequency_hz"] is None and early["ia_true_rms_a"] == pytest.approx(500, abs=1)
    assert [middle["frequency_hz"], late["frequency_hz"]] == pytest.approx([50, 49.8], abs=0.001)
    assert "-120.0°" in mho(*command, "--at", "0.25").out
    assert "no phasors --at 9" in mho(*command, "--at", "9").err


def test_the_figures_include_the_elements_that_are_set(mho):
    chosen = save_settings(**CLASSICAL, ct_restoration={}, high_impedance={})
    outcome = mho(
        "replay", save(fault_record()), "--settings", chosen, *FIXED, "--figures", "f", "--figure-format", "svg"
    )
    names = {path.stem for path in Path("f").iterdir()}
    assert outcome.status == 0 and {"harmonics", "frequency-rate", "restored-currents", "high-impedance"} < names


def test_a_board_without_the_element_refuses_its_settings(mho):
    outcome = mho("replay", save(load_record()), "--settings", save_settings(**CLASSICAL), "--board", "icebreaker")
    assert outcome.status == 2 and "overcurrent and frequency, which this build lacks" in outcome.err


def test_no_output_replaces_the_weights(mho):
    Path("w.json").write_bytes(shipped_weights("ct-restoration").read_bytes())
    chosen = save_settings(ct_restoration={"weights_file": "w.json"})
    outcome = mho("replay", save(load_record()), "--settings", chosen, *FIXED, "--trace", "w.json")
    assert outcome.status == 2 and Path("w.json").read_bytes() == shipped_weights("ct-restoration").read_bytes()
