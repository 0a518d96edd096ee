import json
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import comtrade
import numpy as np
import pytest

from mho.cli import outputs, tables
from mho.sim import read_record
from mho.sim.records.record import DigitalChannel
from support import cases


@pytest.fixture
def replay(mho):
    record = cases.fault_record(opens_s=0.14)
    cases.save(replace(record, digital=[DigitalChannel("52A", record.time_s < 0.15)]))
    return lambda *options: mho(
        "replay", "fault.cfg", *options, "--settings", cases.save_settings(), "--engine", "fixed"
    )


@pytest.mark.parametrize(("given", "written"), [("result.cfg",) * 2, ("result.cff",) * 2, ("result", "result.cfg")])
def test_out_adds_the_decisions_to_the_record(replay, given, written):
    trip_s = replay("--out", given, "--json").json["trip"]["time_s"]
    theirs, original = comtrade.load(written, use_numpy_arrays=True, ignore_warnings=True), read_record("fault.cfg")
    bits = dict(zip(theirs.status_channel_ids, theirs.status, strict=True))
    assert list(bits)[:4] == ["52A", "MHO TRIP", "MHO Z1 PICKUP", "MHO Z1 TRIP"]
    assert theirs.time[bits["MHO Z1 TRIP"].argmax()] == pytest.approx(trip_s, abs=1e-6)
    assert bits["MHO Z2 PICKUP"].any() and not bits["MHO Z2 TRIP"].any() and not bits["MHO TRIP"][-1]
    np.testing.assert_allclose(theirs.analog[3], original.analog[3].values, atol=0.1)


@pytest.mark.parametrize(
    "options", [("--out", "fault"), ("--out", "a.cfg", "--trace", "a.dat"), ("--report", "fault.dat/x")]
)
def test_clashing_outputs_are_refused_before_anything_is_written(replay, options):
    assert replay(*options).status == 2
    assert {path.name for path in Path().iterdir()} == {"fault.cfg", "fault.dat", "relay.toml"}


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "trace.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), outputs.open_text(path) as file:
        file.write("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_figures_for_print(replay):
    assert (
        replay("--figures", "png").status
        == replay("--figures", "svg", "--figure-format", "svg", "--at", 0.05).status
        == 0
    )
    assert Path("png/ground-loops.png").read_bytes().startswith(b"\x89PNG")
    texts = {
        name: list(ElementTree.parse(f"svg/{name}.svg").getroot().itertext())
        for name in ("timeline", "voltage-phasors")
    }
    assert "52A" in texts["timeline"] and "Voltage phasors at 0.0500 s" in texts["voltage-phasors"]


def test_a_missing_extra_says_how_to_get_it(replay, monkeypatch):
    monkeypatch.delitem(sys.modules, "mho.cli.report.printed", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outcome = replay("--figures", "png")
    assert outcome.status == 2 and 'pip install ".[figures]"' in outcome.err


@pytest.mark.parametrize("at", [0.001, 9, "nan"])
def test_phasors_at_a_time_that_has_none_are_refused(replay, at):
    outcome = replay("--report", "r.html", "--at", at)
    assert outcome.status == 2 and "no phasors" in outcome.err


def test_one_bad_record_does_not_stop_the_rest(replay):
    Path("bad.cff").write_text("rubbish")
    Path("other").mkdir()
    records = ["fault.dat", "bad.cff", cases.save(cases.load_record(), "other/fault")]
    outcome = replay(*records, "--json", "--report", "all.html", "--trace", "t.csv")
    first, bad, last = map(json.loads, outcome.out.splitlines())
    assert (outcome.status, first["trip"]["zone"], last["trip"]) == (2, 1, None)
    assert "bad.cff" in bad["error"] and "3 of 3" in outcome.err
    assert {"t-fault-1.csv", "t-fault-3.csv", "all-fault-1.html", "all.html"} <= {
        path.name for path in Path().iterdir()
    }
    table = replay(*records).out.splitlines()
    assert table[0] == "1 of 3 records trip; 1 could not be replayed" and "zone 1" in table[2]


def test_names_stay_text_on_the_terminal(mho):
    Path("r.csv").write_text("t (s),[bold]x\x1b[2J (V)\n0,1\n1,2\n")
    assert "[bold]x\\x1b[2J" in mho("info", "r.csv").out


def test_names_stay_text_in_csv(tmp_path):
    tables.write_rows(tmp_path / "t.csv", ["=cmd()", "a,b"], [("@x", -1.5)])
    assert (tmp_path / "t.csv").read_text() == "'=cmd(),\"a,b\"\n'@x,-1.5\n"
