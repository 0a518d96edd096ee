"""Records with known answers, which belong to other people and so are not in the repository."""

import json
from pathlib import Path

import pytest

from mho.model import load_settings
from mho.sim import read_record, replay, verify
from mho.sim.waves.locating import locate_by_waves
from support import cases

FOLDER = Path(__file__).parents[3] / "shared" / "records"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the records in ../shared are absent")


def answers(*kinds):
    return [
        pytest.param(path.parent / answer.get("record", f"{name}.cfg"), answer, id=name)
        for kind in kinds
        for path in FOLDER.glob(f"{kind}/answers.json")
        for name, answer in json.loads(path.read_text(encoding="utf-8")).items()
    ]


@pytest.mark.parametrize(("path", "answer"), answers("simulated", "field"))
def test_the_rtl_gives_the_known_answer_and_equals_the_model(path, answer):
    own = path.with_suffix(".toml")
    record, settings = read_record(path), load_settings(own if own.exists() else path.with_name("relay.toml"))
    result = replay(record, settings)
    assert (result.trip and result.trip.zone) == answer["zone"]
    if answer.get("type"):
        assert result.fault.type == answer["type"]
    assert verify(record, settings).mismatches == 0


@pytest.mark.parametrize(("path", "answer"), answers("formats"))
def test_vendors_files_read_as_an_independent_reader_says(mho, path, answer):
    said, known = mho("info", path, "--json").json, answer["channel"]
    channel = said["analog"][known["number"] - 1]
    assert said["samples"] in answer["samples"] and channel["name"] == known["name"]
    for end in ("min", "max"):
        assert channel[end] == pytest.approx(known[end], abs=1e-3 * (known["max"] - known["min"]))


@pytest.mark.parametrize(("path", "answer"), [each for each in answers("field") if "remote" in each.values[1]])
def test_two_ends_locate_a_real_fault(mho, path, answer):
    (remote,) = (each.values[0] for each in answers("field") if each.id == answer["remote"])
    settings = ("--settings", path.with_name("relay.toml"), "--remote-settings", remote.with_name("relay.toml"))
    said = mho("locate", path, remote, *settings, "--json").json
    assert said["method"] == "two-ended"
    assert said["distance_km"] == pytest.approx(answer["distance_km"], abs=0.03 * answer["length_km"])


def test_a_real_fault_is_located_by_its_waves():
    (near, answer), (far, _) = (each.values for each in answers("waves"))
    line = {"length_km": answer["length_km"], "r1_ohm": 8.407, "x1_ohm": 100.52, "r0_ohm": 106.887, "x0_ohm": 352.497}
    settings = cases.settings(line=line, system={"frequency_hz": 60, "voltage_kv": 525, "current_a": 2000})
    best = locate_by_waves(read_record(near), settings, (read_record(far), settings)).best
    assert best.distance_km == pytest.approx(answer["distance_km"], abs=1)
