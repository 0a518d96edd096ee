import codecs
from pathlib import Path

import pytest

from mho.model import InputError, Parameters, load_settings
from support import cases


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"line": {"x1_ohms": 3}}, "unknown key [line] x1_ohms: did you mean x1_ohm?"),
        ({"line": {"voltage_kv": 3}}, "belongs under [system]"),
        ({"system": {"frequency_hz": 55}}, "frequency_hz = 55: it should be 50 or 60"),
        ({"system": {"voltage_kv": "220"}}, "voltage_kv = '220'"),
        ({"system": {"current_a": True}}, "current_a = True"),
        ({"line": {"r1_ohm": float("nan")}}, "r1_ohm = nan"),
        ({"zone": []}, "zone"),
        ({"zone": [{"reach_percent": -5, "delay_ms": 0}]}, "[[zone]] 1 reach_percent = -5"),
        ({"zone": [{"reach_percent": 80}]}, "[[zone]] 1 delay_ms is missing"),
        ({"zone": [{"reach_percent": 80, "delay_ms": 50_000}]}, "[[zone]] 1 delay_ms is too large for its register"),
        ({"zone": cases.TABLES["zone"] * 3}, "9 [[zone]] tables"),
        ({"line": {"x0_ohm": 900}}, "k0"),
        ({"line": {"x1_ohm": 90_000, "x0_ohm": 90_000}}, "reach too large for its register"),
        ({"filter": {"harmonic": 2}}, "a relay protects on the fundamental"),
        ({"channels": {"va": 0}}, "number from 1"),
    ],
)
def test_a_bad_setting_is_named(mho, changes, words):
    outcome = mho("replay", "unread.cfg", "--settings", cases.save_settings(**changes))
    assert outcome.status == 2 and outcome.out == ""
    assert words in outcome.err and "relay.toml" in outcome.err


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "mark"), [("utf-8", codecs.BOM_UTF8), ("utf-16", b""), ("utf-16-be", b""), ("cp1252", b"")]
)
def test_any_editors_file_reads_the_same(tmp_path, encoding, mark, line_end):
    path = Path(cases.save_settings(tmp_path / "relay.toml"))
    path.write_bytes(mark + f"# Línea São João\n{path.read_text()}".replace("\n", line_end).encode(encoding))
    assert load_settings(path) == cases.settings()


def test_numbers_and_words_may_be_written_either_way():
    settings = cases.settings(system={"frequency_hz": 60.0, "phase_rotation": "acb"}, filter={"name": "Cosine"})
    assert (settings.rate_hz, settings.system.phase_rotation, settings.filter.name) == (1920, "ACB", "cosine")


def test_a_syntax_error_gives_its_line(tmp_path):
    (tmp_path / "relay.toml").write_text("[line]\nr1_ohm = 2,5\n")
    with pytest.raises(InputError, match="line 2"):
        load_settings(tmp_path / "relay.toml")


@pytest.mark.parametrize("changes", [{"max_taps": 100}, {"zones": 0}, {"tap_bits": 17}, {"phasor_bits": 24.0}])
def test_bad_parameters_are_refused(changes):
    with pytest.raises(ValueError, match=next(iter(changes))):
        Parameters(**changes)
