import csv
from pathlib import Path

import pytest

from mho.sim import read_record
from support.cases import load_record, save, save_settings


@pytest.fixture
def command(mho):
    for name in ("fault", "inrush"):
        assert mho("simulate", f"transformer-{name}", "--out", f"{name}.cfg").status == 0
    return lambda name, *options: mho("replay", f"{name}.cfg", "--settings", f"{name}.toml", *options)


def test_a_fault_trips_in_every_output_and_inrush_says_what_held_it(command):
    trip = command("fault", "--engine", "fixed", "--json").json["trip"]
    began_s = read_record("fault.cfg").trigger_s
    assert (trip["zone"], trip["cause"]) == (None, "differential") and began_s < trip["time_s"] < began_s + 0.03
    shown = command("fault", "--engine", "float", "--report", "r.html", "--trace", "t.csv", "--out", "o.cfg").out
    assert shown.startswith("Trip by the differential") and shown.splitlines()[0] in Path("r.html").read_text("utf-8")
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert next(float(row["time_s"]) for row in rows if row["trip"] == "1") == pytest.approx(trip["time_s"], abs=1e-3)
    written = read_record("o.cfg")
    tripped = next(each.values for each in written.digital if each.name == "MHO TRIP")
    assert written.time_s[tripped][0] == pytest.approx(trip["time_s"], abs=1e-3)
    held = command("inrush", "--engine", "fixed").out
    assert held.startswith("No trip") and "Restraint" in held


def test_what_does_not_suit_the_differential_is_refused(mho, command):
    assert "--board" in command("fault", "--board", "ulx3s").err
    assert "--at" in command("fault", "--at", "0.1").err
    line = save_settings()
    assert "no [transformer]" in mho("replay", "fault.cfg", "--settings", line, "--design", "transformer").err
    outcome = mho("replay", save(load_record(), "line"), "--settings", "fault.toml", "--engine", "fixed")
    assert outcome.status == 2 and "winding" in outcome.err
    with Path("fault.toml").open("a", encoding="utf-8") as file:
        file.write("\n[[zone]]\nreach_percent = 80\ndelay_ms = 0\n")
    assert "choose one with --design" in command("fault").err


@pytest.mark.slow
def test_the_rtl_is_verified_and_dumped(mho, command):
    checked = mho("verify", "fault.cfg", "--settings", "fault.toml", "--json").json
    assert checked["mismatches"] == 0 and checked["stages"]["readings"]["values"] > checked["samples"] > 0
    assert command("fault", "--vcd", "t.vcd").status == 0 and "differential_a_value" in Path("t.vcd").read_text()
