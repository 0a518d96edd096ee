import shlex
from pathlib import Path

import pytest

from mho.sim.faults.scenario import EXAMPLES


@pytest.mark.parametrize(
    ("example", "kind", "km"),
    [
        ("ground-fault", "AG", 45),
        ("evolving-fault", "AG", 60),
        ("diaz-400kv", "ABC", 203),  # 199 km, and 2% for the charging current that one end cannot see
        *(
            (name, None, None)
            for name in ("parallel-line", "series-capacitor", "saturated-ct", "cvt-transient", "power-swing")
        ),
    ],
)
def test_each_example_replays_with_its_own_settings(mho, example, kind, km):
    assert example in mho("simulate").out and (EXAMPLES / f"{example}.toml").exists()
    outcome = mho(*shlex.split(mho("simulate", example, "--out", "a b/f.cfg").out.splitlines()[-1])[1:], "--json")
    assert outcome.status == 0
    if kind:
        assert (outcome.json["fault"]["type"], outcome.json["fault"]["distance_km"]) == (
            kind,
            pytest.approx(km, rel=0.015),
        )


def test_a_scenario_is_not_overwritten_by_its_settings(mho):
    text = mho("simulate", "ground-fault", "--show").out
    Path("mine.toml").write_text(text)
    said = mho("simulate", "mine.toml", "--out", "mine.cfg", "--remote-out", "far.cff", "--json").json
    assert Path("mine.toml").read_text() == text and said["settings"] == "mine-relay.toml"
    assert mho("replay", "far.cff", "--settings", said["settings"], "--json").json["fault"][
        "distance_km"
    ] == pytest.approx(55, abs=1)


def test_settings_follow_the_scenario_until_they_are_edited(mho):
    mho("simulate", "diaz-400kv", "--out", "f")
    mho("simulate", "ground-fault", "--out", "f")
    edited = Path("f.toml").read_text().replace("= 80", "= 75")
    assert "voltage_kv = 220\n" in edited
    Path("f.toml").write_text(edited)
    assert mho("simulate", "evolving-fault", "--out", "f").err == ""
    assert "does not match" in mho("simulate", "diaz-400kv", "--out", "f").err
    assert Path("f.toml").read_text() == edited


def test_a_transformer_and_a_line_replace_each_others_settings_until_they_are_edited(mho):
    mho("simulate", "ground-fault", "--out", "f")
    assert mho("simulate", "transformer-fault", "--out", "f").err == ""
    written = Path("f.toml").read_text()
    assert 'vector_group = "YNd11"' in written
    assert "not a transformer's scenario" in mho("simulate", "f.toml", "--out", "g").err
    assert "leave out --remote-out" in mho("simulate", "transformer-fault", "--out", "g", "--remote-out", "h").err
    assert mho("simulate", "ground-fault", "--out", "f").err == "" and "[line]" in Path("f.toml").read_text()
    for group, is_other in (("YNd11", False), ("YNd1", True)):
        Path("f.toml").write_text(edited := written.replace("YNd11", group) + "pickup_percent = 30\n")
        assert ("does not match" in mho("simulate", "transformer-fault", "--out", "f").err) == is_other
        assert Path("f.toml").read_text() == edited
