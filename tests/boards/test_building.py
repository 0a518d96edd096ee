import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from mho.boards import building
from mho.hw import Relay
from mho.model.formats import ANCILLARY_ELEMENTS, BASIC_ELEMENTS, Parameters
from support import cases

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


@pytest.mark.parametrize(
    ("board", "multipliers", "spram", "preamble"),
    [
        ("icebreaker", 8, 4, ICE40_PREAMBLE),
        pytest.param("upduino", 8, 4, ICE40_PREAMBLE, marks=pytest.mark.second_board),
        pytest.param("orangecrab", 9, 0, ECP5_PREAMBLE, marks=pytest.mark.second_board),
    ],
    ids=["icebreaker", "upduino", "orangecrab"],
)
def test_the_device_fits_with_its_settings(mho, board, multipliers, spram, preamble):
    outcome = mho("build", "--board", board, "--design", "device", "--settings", cases.save_settings(), "--json")
    said, used = outcome.json, {kind: each["used"] for kind, each in outcome.json["resources"].items()}
    assert outcome.status == 0 and "blocked" not in outcome.err
    assert said["fmax_mhz"] >= said["clock_mhz"] == 24
    assert (used["dsp"], used.get("spram", 0)) == (multipliers, spram) and "fast_zone" in said["elements"]
    assert 0 < said["startup"]["words"] <= 512 and "convst" in said["pins"]
    assert preamble in Path(said["bitstream"]).read_bytes()[:200]


def test_a_device_without_settings_says_that_it_is_blocked(mho):
    outcome = mho("build", "--board", "ulx3s", "--design", "device")
    assert outcome.status == 0 and "stays blocked" in outcome.err
    assert "24 MHz; the design could run at" in outcome.out and "AD7606 convst  GP26" in outcome.out
    assert ECP5_PREAMBLE in Path("build/device-ulx3s.bit").read_bytes()[:200]


def test_two_builds_give_the_same_bitstream(tmp_path):
    """Each has its own folder, and its own order for Python's sets."""
    bitstreams = []
    for seed in "12":
        (folder := tmp_path / seed).mkdir()
        command = [sys.executable, "-m", "mho.cli", "build", "--board", "upduino", "--design", "meter"]
        done = subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True)
        assert done.returncode == 0 and b"jumper" in done.stderr and b"never used" not in done.stderr
        bitstreams.append((folder / "build/meter-upduino.bin").read_bytes())
    assert bitstreams[0] == bitstreams[1] and ICE40_PREAMBLE in bitstreams[0][:200]


def test_every_ancillary_element_meets_timing_on_an_ecp5(tmp_path):
    """Beside the basic distance elements, which take half the time of all."""
    relay = Relay(Parameters(elements=BASIC_ELEMENTS | set(ANCILLARY_ELEMENTS)))
    result = building.build(building.BOARDS["ulx3s"], relay, tmp_path)
    used = {kind: each["used"] for kind, each in result.resources.items()}
    assert result.fmax_mhz >= 100 and ECP5_PREAMBLE in result.bitstream[:200]
    assert used["dsp"] == 8 + 7 and used["ram"] <= 54, (
        "with every distance element and three lanes it needs 2 more, of 56"
    )


def test_the_transformer_differential_meets_timing_on_an_ecp5(mho):
    said = mho("build", "--board", "ulx3s", "--design", "transformer", "--json").json
    assert said["fmax_mhz"] >= said["clock_mhz"] == 100 and said["resources"]["dsp"]["used"] == 6
    assert ECP5_PREAMBLE in Path(said["bitstream"]).read_bytes()[:200]


def test_the_wave_element_meets_timing_on_an_ecp5(mho):
    said = mho("build", "--board", "ulx3s", "--design", "wave", "--json").json
    assert said["fmax_mhz"] >= said["clock_mhz"] == 100 and said["latency_cycles"] < 100
    assert said["resources"]["dsp"]["used"] == 8 and said["resources"]["logic"]["used"] <= 4200
    assert ECP5_PREAMBLE in Path(said["bitstream"]).read_bytes()[:200]
