from dataclasses import replace
from pathlib import Path

import pytest

from mho.boards import building

pytestmark = pytest.mark.slow

ICE40_PREAMBLE, ECP5_PREAMBLE = bytes.fromhex("7eaa997e"), bytes.fromhex("ffffbdb3")


@pytest.mark.parametrize(
    ("board", "least_mhz", "most_cells", "most_clocks", "most_us", "preamble"),
    [("icebreaker", 28, 4488, 260, 25, ICE40_PREAMBLE), ("ulx3s", 100, 8500, 200, 2, ECP5_PREAMBLE)],
    ids=["up5k", "ecp5"],
)
def test_the_relay_keeps_to_its_budget(mho, board, least_mhz, most_cells, most_clocks, most_us, preamble):
    outcome = mho("build", "--board", board, "--json")
    said, resources = outcome.json, outcome.json["resources"]
    assert outcome.status == 0
    assert said["fmax_mhz"] >= max(said["clock_mhz"], least_mhz)
    assert said["latency_cycles"] <= min(most_clocks, most_us * said["clock_mhz"])
    assert resources["logic"]["used"] <= most_cells and "fast_zone" in said["elements"]
    assert resources["logic"]["used"] <= 0.85 * resources["logic"]["available"]
    assert resources["dsp"]["used"] >= 8, "a missing multiplier means that a core was optimised away"
    assert preamble in Path(said["bitstream"]).read_bytes()[:200]


def test_the_meter_builds_alone(mho):
    said = mho("build", "--board", "icebreaker", "--design", "meter", "--out", "a folder", "--json").json
    assert said["resources"]["dsp"]["used"] == 2
    assert ICE40_PREAMBLE in Path(said["bitstream"]).read_bytes()[:200]


def test_a_timing_miss_fails_and_gives_no_bitstream(mho, monkeypatch):
    monkeypatch.setitem(building.BOARDS, "icebreaker", replace(building.BOARDS["icebreaker"], clock_mhz=192))
    outcome = mho("build", "--board", "icebreaker", "--design", "meter")
    assert outcome.status == 1 and "timing is missed" in outcome.err
    assert not list(Path("build").glob("*.bin"))
