import json
import pickle
import tomllib

import numpy as np
import pytest

from mho.model.errors import InputError
from mho.model.neural.settings import CtRestoration
from mho.model.neural.weights import load_weights
from mho.model.schema import load_toml, validate
from support.networks import random_network

GOOD = random_network(np.random.default_rng(1), 2, 3, 2, [("sigmoid", 4, 2), ("step", 1, 2)])


def layer(neurons, inputs, weight=0.5, **more):
    return {"activation": "step", "biases": [0] * neurons, "weights": [[weight] * inputs] * neurons} | more


def test_weights_come_back_from_their_file_unchanged(tmp_path):
    (path := tmp_path / "w.json").write_text(GOOD.to_json())
    assert load_weights("inrush", path, features=("feature 0", "feature 1"), samples_per_cycle=32) == GOOD


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"version": 2}, "version 2 of the format"),
        ({"format": "other"}, "not a file of weights"),
        ({"use": "high-impedance"}, "for high-impedance, not inrush"),
        ({"samples_per_cycle": 64}, "trained at 64 samples per cycle, and the settings have 32"),
        ({"features": ["a", "b", "c"], "delays": 2}, r"takes 3 feature\(s\) .* gives 2"),
        ({"features": ["feature 1", "feature 0"]}, r"\(feature 1, feature 0\)"),
        ({"stride": 256}, "reaches back 512 samples"),
        ({"delays": 129, "stride": 1}, "258 inputs"),
        ({"layers": [layer(257, 6), layer(1, 257)]}, "layer 1: it has 257 neurons"),
        ({"layers": [layer(256, 6), layer(1, 256)]}, "needs 2057 words"),
        ({"layers": [layer(1, 6)] + [layer(1, 1)] * 8}, "9 layers"),
        ({"layers": [layer(2, 6)]}, "last layer has 2 neurons"),
        ({"layers": [layer(2, 6), layer(1, 3)]}, "layer 2 has 2 inputs"),
        ({"layers": [layer(1, 6, biases=[0, 0])]}, "2 biases and 1 rows"),
        ({"layers": [layer(1, 6, -128)]}, "size 128"),
        ({"layers": [layer(1, 6, float("nan"))]}, "layer 1 weights 1 1: it should be a finite number"),
        ({"layers": [layer(1, 6, "1")]}, "valid number"),
        ({"layers": [layer(1, 6, limits=[1, 0])]}, "limits should rise"),
        ({"layers": [layer(1, 6, activation="tanh")]}, "'sigmoid'"),
        ({"layers": []}, "at least 1"),
        ({"dropout": 0.1}, "dropout"),
    ],
)
def test_weights_that_do_not_fit_are_refused_with_the_reason(tmp_path, changes, reason):
    (path := tmp_path / "w.json").write_text(json.dumps(json.loads(GOOD.to_json()) | changes))
    with pytest.raises(InputError, match=rf"w\.json.*{reason}.*mho train inrush"):
        load_weights("inrush", path, features=("feature 0", "feature 1"), samples_per_cycle=32)


@pytest.mark.parametrize(
    "content", [b"", GOOD.to_json()[:400].encode(), pickle.dumps([1.0]), b"[" * 100_000, b"[1]"], ids=range(5)
)
def test_a_damaged_file_is_refused(tmp_path, content):
    (path := tmp_path / "w.json").write_bytes(content)
    with pytest.raises(InputError, match=r"w\.json"):
        load_weights("inrush", path)


def test_a_weights_file_is_looked_for_beside_the_settings(tmp_path):
    (path := tmp_path / "table.toml").write_text(text := 'weights_file = "own/w.json"')
    assert load_toml(CtRestoration, path).weights_file == str(tmp_path / "own" / "w.json")
    with pytest.raises(InputError, match="only for settings that come from a file"):
        validate(CtRestoration, tomllib.loads(text), "uploaded settings")
