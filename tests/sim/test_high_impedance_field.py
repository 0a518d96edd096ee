"""The detector on real records, which belong to other people and are not in the repository."""

import json
from pathlib import Path

import pytest

from mho.model import load_settings
from mho.model.neural.weights import load_weights
from mho.sim import read_record
from mho.sim.neural.high_impedance import recorded_cases
from mho.sim.neural.labels import Labelled

FOLDER = Path(__file__).parents[3] / "shared" / "records" / "field"


@pytest.mark.slow
@pytest.mark.skipif(not FOLDER.is_dir(), reason="the records in ../shared are absent")
def test_no_ordinary_fault_in_the_field_raises_the_alarm():
    answers = json.loads((FOLDER / "answers.json").read_text(encoding="utf-8"))
    paths = [FOLDER / answer["record"] for name, answer in answers.items() if not name.endswith("-hif")]
    assert paths
    for path in paths:
        cases = recorded_cases(load_settings(path.with_name("relay.toml")), Labelled(read_record(path), "other"))
        assert not any(case.alarm(load_weights("high-impedance")).any() for case in cases), path
