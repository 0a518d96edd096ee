import re
import tomllib
from dataclasses import replace
from pathlib import Path

from support import cases


def filled_in(text):
    values = cases.TABLES["system"] | cases.TABLES["line"]
    return re.sub(r"(?m)^# (\w+) = \?", lambda line: f"{line[1]} = {values[line[1]]}", text)


def test_it_fills_in_what_the_record_shows_and_makes_nothing_up(mho):
    settings = cases.settings(system={"frequency_hz": 60, "phase_rotation": "ACB"})
    record = cases.save(replace(cases.fault_record(settings, load_angle_deg=0), frequency_hz=None))
    assert "x1_ohm" in mho("init", record).out
    text = Path("relay.toml").read_text()
    content = tomllib.loads(text)
    assert content["system"] == {"frequency_hz": 60, "voltage_kv": 220, "phase_rotation": "ACB"}
    assert (content["line"], list(content["channels"].values())) == ({}, [1, 2, 3, 4, 5, 6])
    unfinished = mho("replay", record, "--settings", "relay.toml")
    assert unfinished.status == 2 and "length_km is missing" in unfinished.err
    Path("relay.toml").write_text(filled_in(text))
    assert mho("replay", record, "--settings", "relay.toml", "--json").json["trip"]["zone"] == 1


def test_with_no_record_it_is_a_blank_form(mho):
    Path("relay.toml").write_text(filled_in(mho("init", "--out", "-").out))
    assert mho("replay", cases.save(cases.fault_record()), "--settings", "relay.toml").status == 0


def test_several_bays_are_offered_and_none_is_chosen(mho):
    record = cases.load_record()
    spare = [replace(channel, name=f"Spare {channel.name}") for channel in record.analog[3:]]
    said = mho("init", cases.save(replace(record, analog=record.analog + spare)), "--json").json
    assert "ia" not in tomllib.loads(said["text"])["channels"] and "ia" in said["to_fill_in"]
    assert "# ia = 7  # Spare IA" in said["text"]


def test_settings_are_not_overwritten_unasked(mho):
    Path("relay.toml").write_text("# mine")
    assert mho("init").status == 2 and Path("relay.toml").read_text() == "# mine"
    assert mho("init", "--force").status == 0 and "[line]" in Path("relay.toml").read_text()
