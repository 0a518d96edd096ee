import re
import shlex
from pathlib import Path

import pytest


def test_the_demo_trips_agrees_and_its_next_step_works(mho):
    outcome = mho("demo", "--out", "a demo")
    assert outcome.status == 0 and "Trip in zone 1" in outcome.out and "0 mismatches" in outcome.out
    assert float(re.search(r"Distance +(\S+) km", outcome.out)[1]) == pytest.approx(45, abs=0.5)
    assert "Trip in zone 1" in Path("a demo/report.html").read_text(encoding="utf-8")
    assert "Trip in zone 1" in mho(*shlex.split(outcome.out.splitlines()[-1])[1:]).out


def test_edited_settings_survive_another_demo(mho):
    mho("demo")
    Path("mho-demo/demo.toml").write_text("# mine")
    assert "kept" in mho("demo").err
    assert Path("mho-demo/demo.toml").read_text() == "# mine"
