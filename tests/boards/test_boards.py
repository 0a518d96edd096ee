import re
from dataclasses import replace
from pathlib import Path

import pytest
import tomlkit

from mho.boards.building import BOARDS
from mho.boards.pll import Ecp5Pll, Ice40Pll
from mho.boards.startup import fit_startup
from mho.boards.top import Top, pinout
from mho.cli.build_choices import Choice, choose
from mho.hw import Device, Meter, device_writes
from mho.hw.device_settings import NOTE_WORDS, noted_settings
from mho.hw.register_map import NOTES
from mho.model import Parameters, load_settings
from support import cases
from support.ancillary import CLASSICAL

EVERY_PIN = Parameters(elements=frozenset({"single_pole", "teleprotection"}))
TRANSFORMER = {"rating_mva": 100, "vector_group": "YNd11", "lv_kv": 66, "lv_ct_a": 1000}


def constraints(board, design):
    """Each port's package pin."""
    files = board.platform().prepare(Top(board, design), emit_src=False).files
    if "top.pcf" in files:
        found = re.findall(r"set_io (\S+) (\S+)", files["top.pcf"])
    else:
        found = re.findall(r'LOCATE COMP "(\S+)" SITE "(\S+)"', files["top.lpf"])
    return {port.replace("_0__io", ""): pin for port, pin in found}


@pytest.mark.parametrize(
    ("board", "outputs", "scheme", "converter"),
    [
        ("icebreaker", "4 2 3 48 46 44", "43 38 34 31 42", "27 25 21 19 26 23 20"),
        ("upduino", "2 46 47 45 48 3", "4 44 6 9 11", "23 25 26 27 32 31 34"),
        ("ulx3s", "B11 A10 C11 A11 B10 C10", "A9 B9 A7 C8 C6", "D14 B13 D13 E14 C13 E13 C16"),
        ("orangecrab", "L4 N3 N4 H4 G4", "A8 H2 J2 N16 N15", "C10 C9 B10 B9 C8 B8 R17"),
    ],
)
def test_a_device_is_on_the_pins_that_people_have_wired(board, outputs, scheme, converter):
    pins = constraints(BOARDS[board], Device(EVERY_PIN))
    assert [pins[f"outputs[{bit}]"] for bit in range(len(outputs.split()))] == outputs.split()
    assert [*(pins[f"scheme[{bit}]"] for bit in range(4)), pins["received"]] == scheme.split()
    signals = ("cs_n", "convst", "dout", "sclk", "busy", "reset", "dout_b")
    assert [pins[f"adc_{name}"] for name in signals] == converter.split()


def test_the_upduino_keeps_its_flash_off_the_uart():
    pins = constraints(BOARDS["upduino"], Meter())
    assert (pins["rx"], pins["tx"], pins["held_high"], pins["clk12"]) == ("15", "14", "16", "20")
    assert not [port for port in pins if port.startswith(("adc", "scheme"))]


def test_the_differential_trips_on_the_relays_pin():
    board = BOARDS["ulx3s"]
    choice = choose("transformer", board, core="fir", max_taps=128, elements=None, lanes=None, settings=None)
    pins = constraints(board, choice.design())
    assert pins["outputs[0]"] == "B11" and not [port for port in pins if port.startswith(("adc", "scheme"))]


def test_the_pin_table_is_that_of_the_board_files():
    page = (Path(__file__).parents[2] / "docs/boards.md").read_text(encoding="utf-8")
    design = Device(EVERY_PIN)
    columns = [pinout(board, design) for board in BOARDS.values()]
    for signal in columns[0]:
        assert f"| `{signal}` | {' | '.join(column[signal] for column in columns)} |" in page


def test_the_dividers_are_those_of_icepll_and_ecppll():
    assert Ice40Pll("", 12, True).dividers(24) == {"DIVR": 0, "DIVF": 63, "DIVQ": 5, "FILTER_RANGE": 1}
    assert Ecp5Pll("", 25).dividers(100) == {"CLKI_DIV": 1, "CLKFB_DIV": 4, "CLKOP_DIV": 6}
    assert Ecp5Pll("", 48).dividers(96) == {"CLKI_DIV": 1, "CLKFB_DIV": 2, "CLKOP_DIV": 6}
    assert Ecp5Pll("", 25).dividers(24) == {"CLKI_DIV": 1, "CLKFB_DIV": 1, "CLKOP_DIV": 24, "CLKOS_DIV": 25}


def test_a_clock_below_the_oscillators_is_exact():
    chosen = Ecp5Pll("", 48).dividers(24)
    inner_mhz = 48 * chosen["CLKFB_DIV"] * chosen["CLKOP_DIV"] / chosen["CLKI_DIV"]
    assert 400 <= inner_mhz <= 800 and inner_mhz / chosen["CLKOS_DIV"] == 24


@pytest.mark.parametrize("pll", [Ice40Pll("", 12, True), Ecp5Pll("", 25)])
def test_a_clock_that_would_be_only_near_is_refused(pll):
    with pytest.raises(ValueError, match="cannot make 37 MHz"):
        pll.dividers(37)


def test_start_up_settings_lose_their_note_only_when_they_must(mho):
    settings, parameters = load_settings(cases.save_settings()), Parameters()
    whole = fit_startup(settings, parameters, BOARDS["icebreaker"])
    assert not whole.is_brief and whole.writes == device_writes(settings, parameters)
    for room, is_brief in ((whole.words, False), (whole.words - 1, True)):
        fitted = fit_startup(settings, parameters, replace(BOARDS["icebreaker"], most_startup_words=room))
        assert fitted.words <= room and fitted.writes == device_writes(settings, parameters, brief=is_brief)


def test_start_up_settings_that_are_too_long_are_refused_before_synthesis(mho):
    settings = cases.save_settings(sampling={"samples_per_cycle": 92})
    outcome = mho("build", "--board", "upduino", "--design", "device", "--settings", settings)
    assert outcome.status == 2 and str(settings) in outcome.err and "has room for 512" in outcome.err
    assert "Synthesising" not in outcome.err


def test_a_build_gains_the_ancillary_elements_that_its_settings_use_and_warns_of_a_transformer(mho, capsys):
    path, board = Path(cases.save_settings(frequency=CLASSICAL["frequency"], transformer=TRANSFORMER)), BOARDS["ulx3s"]
    choice = choose("relay", board, core="fir", max_taps=128, elements=None, lanes=None, settings=path)
    assert choice.parameters.elements == board.parameters.elements | {"measurements", "frequency"}
    assert "the differential is a design of its own" in capsys.readouterr().err


def test_a_note_holds_neither_a_path_nor_a_transformer(mho):
    network = {"enabled": False, "weights_file": "mine.json"}
    settings = load_settings(cases.save_settings(ct_restoration=network, transformer=TRANSFORMER))
    note = [word for address, word in device_writes(settings) if 0 <= address - NOTES.base < NOTE_WORDS]
    noted = noted_settings(note)
    assert (noted.zone, noted.transformer, noted.ct_restoration.weights_file) == (settings.zone, None, None)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("", "give either --board"),
        ("--board ulx3s --asic cells.lib", "give either --board"),
        ("--board arty", "icebreaker, upduino, ulx3s, orangecrab"),
        ("--board ulx3s --design device --core walsh", "is for --design meter"),
        ("--board upduino --elements frequency", "has an iCE40, whose multipliers and memory the zones use up"),
        ("--board icebreaker --settings stages.toml", "stages.toml: the icebreaker has an iCE40"),
        ("--board icebreaker --design transformer", "needs an ECP5"),
        ("--board ulx3s --elements all --settings stages.toml", "the settings use measurements and overcurrent"),
        ("--board ulx3s --design device --elements all,ancillary", "no room for ct_restoration and high_impedance"),
        ("--board ulx3s --design device --settings arcs.toml", "arcs.toml: a device's recorder and settings leave"),
        ("--board ulx3s --design device --settings quick.toml", "quick.toml: a device with ancillary elements needs"),
        ("--board ulx3s --design transformer --lanes 2", "are for --design relay or device"),
        ("--board ulx3s --design transformer --settings stages.toml", "stages.toml has no [transformer]"),
        ("--board ulx3s --settings bank.toml", "add --design transformer"),
    ],
)
def test_bad_options_are_explained(mho, monkeypatch, options, said):
    monkeypatch.delattr(Choice, "design")  # so that a refusal which is lost fails at once, and builds nothing
    cases.save_settings("stages.toml", **CLASSICAL)
    cases.save_settings("arcs.toml", high_impedance={})
    quick = {"sampling": {"samples_per_cycle": 64}, "system": {"frequency_hz": 60}, "power_swing": {}}
    quick["zone"] = [{"shape": "quadrilateral", "reach_percent": 80, "resistance_ohm": 25, "delay_ms": 0}] * 4
    cases.save_settings("quick.toml", overcurrent=CLASSICAL["overcurrent"], **quick)
    Path("bank.toml").write_text(tomlkit.dumps({"system": cases.TABLES["system"], "transformer": TRANSFORMER}))
    outcome = mho("build", *options.split())
    assert outcome.status == 2 and said in outcome.err
