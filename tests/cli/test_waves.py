import csv
import shlex
import tomllib
from pathlib import Path

import pytest

from mho.cli.wave_settings import with_trained
from mho.model import load_settings
from mho.sim import read_record
from support import cases
from support.waves import trained


@pytest.fixture
def fault(mho):
    """The example's records, and trained settings in t.toml."""
    assert mho("simulate", "wave-two-lines", "--out", "w.cfg", "--remote-out", "far.cfg").status == 0
    text = Path("w.toml").read_text().replace("far_bus_nf = 30", "far_bus_nf = 10")
    Path("t.toml").write_text(with_trained(text, trained().wave.trained))


def edit(old, new, path="t.toml"):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new, 1))


def test_the_commands_that_simulate_suggests_work(mho):
    lines = mho("simulate", "wave-network", "--out", "a b/w.cfg").out.splitlines()
    training, replayed = (mho(*shlex.split(line)[1:], "--json").json for line in lines[1:])
    assert training["fronts"] > 4000 and (training["missed"], training["false_trips"]) == (0, 0)
    assert [each["kind"] for each in replayed["wave"]["fronts"]] == ["external"] and replayed["warnings"] == []
    assert Path(training["settings"]).read_text().startswith(Path("a b/w.toml").read_text())


def test_it_raises_its_output_and_trips_only_when_set_to(mho, fault):
    said = mho("replay", "w.cfg", "--settings", "t.toml", "--json").json
    assert said["trip"] is None and said["wave"]["internal"] and not said["zones_ran"]
    edit("trip = false", "trip = true")
    trip = mho("replay", "w.cfg", "--settings", "t.toml", "--json").json["trip"]
    assert (trip["zone"], trip["cause"]) == (1, "wave") and 0 < trip["time_s"] - (0.012 + 0.37 * 341e-6) < 6e-6
    assert mho("verify", "w.cfg", "--settings", "t.toml", "--json").json["mismatches"] == 0


def test_a_long_record_goes_through_the_zones_too(mho, fault):
    scenario = mho("simulate", "wave-two-lines", "--show").out.replace(
        "[wave]", "[wave]\nbefore_ms = 70\nafter_ms = 20"
    )
    Path("long.toml").write_text(scenario.replace("ground_ohm = 20", ""))
    mho("simulate", "long.toml", "--out", "l.cfg")
    said = mho("replay", "l.cfg", "--settings", "t.toml", "--engine", "fixed", "--json").json
    assert said["wave"]["internal"] and said["trip"]["zone"] == 1 and said["trip"]["cause"] != "wave"


def test_the_files(mho, fault):
    files = ["--trace", "t.csv", "--out", "o.cfg", "--report", "r.html", "--vcd", "s.vcd"]
    assert mho("replay", "w.cfg", "--settings", "t.toml", *files).status == 0
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    raised = {each.name: each.values for each in read_record("o.cfg").digital}["MHO WAVE INTERNAL"]
    assert [row["internal"] == "1" for row in rows] == raised.tolist() and raised.any()
    assert "a fault on the line" in Path("r.html").read_text(encoding="utf-8") and "mode_1" in Path("s.vcd").read_text()


def test_one_bad_record_does_not_stop_the_rest(mho, fault):
    mho("simulate", "ground-fault", "--out", "slow.cfg")
    outcome = mho("replay", "slow.cfg", "w.cfg", "--settings", "t.toml", "--engine", "float")
    assert outcome.status == 2 and "too slow" in outcome.err and "--design relay" in outcome.err
    assert "w.cfg: No trip" in outcome.out
    edit("trip = false", "trip = true")
    assert (
        "is left out here"
        in mho("replay", "slow.cfg", "--settings", "t.toml", "--design", "relay", "--engine", "float").err
    )


def test_it_says_why_it_could_not_judge(mho, fault):
    for before_ms, reason in ((1, "before the element has been quiet"), (2.5, "no zero crossing")):
        text = mho("simulate", "wave-two-lines", "--show").out.replace("[wave]", f"[wave]\nbefore_ms = {before_ms}")
        Path("s.toml").write_text(text)
        mho("simulate", "s.toml", "--out", "short.cfg")
        said = mho("replay", "short.cfg", "--settings", "t.toml", "--engine", "fixed", "--json").json
        assert not said["wave"]["internal"] and reason in said["warnings"][-1]


def test_changed_settings_need_training_again(mho, fault):
    edit("far_bus_nf = 10", "far_bus_nf = 5")
    assert (
        "trained for far_bus_nf = 10, not 5" in mho("replay", "w.cfg", "--settings", "t.toml", "--engine", "float").err
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "[wave.trained] version = 2"),
        ("offsets = [", "offsets = [1, ", "at most 16 items"),
        ("first = [\n    [", "first = [\n    [\"__import__('os')\", ", "[wave.trained] first"),
        ("travel_us = 341.0", "travel_us = 34.1", "which light crosses in 333.6"),
        ("trip = false", "current_range_pu = 400", "lower current_range_pu"),
    ],
)
def test_bad_settings_are_named(mho, fault, old, new, message):
    edit(old, new)
    outcome = mho("replay", "w.cfg", "--settings", "t.toml")
    assert outcome.status == 2 and "t.toml" in outcome.err and message in outcome.err


def test_untrained_settings_are_refused(mho, fault):
    assert "mho train wave" in mho("verify", "w.cfg", "--settings", "w.toml", "--design", "wave").err
    outcome = mho("train", "wave", "--settings", cases.save_settings(), "--out", "x.toml")
    assert outcome.status == 2 and "far_bus_nf" in outcome.err
    assert "is an input" in mho("train", "wave", "--settings", "w.toml", "--out", "w.toml").err
    assert "ECP5" in mho("build", "--board", "icebreaker", "--design", "wave").err


def test_with_no_capacitance_there_is_nothing_to_learn(mho, fault):
    edit("far_bus_nf = 30.0", "far_bus_nf = 0", "w.toml")
    edit("trip = false", "earth_ohm_m = 0", "w.toml")
    Path("w.toml").write_text(Path("w.toml").read_text().replace("r1_ohm = 3", "r1_ohm = 0 #"))
    outcome = mho("train", "wave", "--settings", "w.toml", "--out", "x.toml")
    assert outcome.status == 1 and "too alike" in outcome.err and not Path("x.toml").exists()


@pytest.mark.parametrize(
    "table",
    ["[wave] # mine\ntrip = true\n", "wave = {trip = true}\n", "wave.trip = true\n", "[wave]\r\ntrip = true\r\n"],
)
def test_training_keeps_the_user_s_text(table):
    text = with_trained(
        with_trained(f"# note\n{table}[system]\na = 1\n", trained().wave.trained), trained().wave.trained
    )
    assert text.startswith("# note\n") and text.count("first =") == 1
    assert tomllib.loads(text) == {
        "system": {"a": 1},
        "wave": {"trip": True, "trained": trained().wave.trained.model_dump()},
    }


def test_locate(mho, fault):
    for records in (["w.cfg", "far.cfg"], ["w.cfg"]):
        said = mho("locate", *records, "--settings", "w.toml", "--method", "wave", "--json").json
        assert said["distance_km"] == pytest.approx(37, abs=0.15)


def test_simulate_keeps_trained_settings(mho, fault):
    Path("w.toml").write_bytes(Path("t.toml").read_bytes())
    assert mho("simulate", "wave-two-lines", "--out", "w.cfg").err == "" and load_settings("w.toml").wave.trained
    assert "does not match" in mho("simulate", "wave-network", "--out", "w.cfg").err
