import math

import numpy as np
import pytest

from mho.model.neural.network import run_network
from mho.model.neural.weights import ONE, UNIT_GAIN
from support.networks import EXACT, FIXED, network, random_network

LINEAR = "saturating-linear"
both = pytest.mark.parametrize("calc", [FIXED, EXACT], ids=["fixed", "exact"])


def outputs(calc, weights, rows, gain=UNIT_GAIN):
    """Of one lane, in units of ONE."""
    features = np.rint(np.reshape(rows, (len(rows), 1, -1)) * ONE).astype(np.int64)
    return run_network(calc, weights, features, gain)[:, 0] / ONE


@both
def test_two_layers_of_steps_make_an_exclusive_or(calc):
    either_and_both = {"activation": "step", "biases": [-0.5, -1.5], "weights": [[1, 1], [1, 1]]}
    weights = network([either_and_both, {"activation": "step", "biases": [-0.5], "weights": [[1, -1]]}], features=2)
    assert outputs(calc, weights, [[0, 0], [0, 1], [1, 0], [1, 1]]).tolist() == [0, 1, 1, 0]


@both
def test_a_linear_neuron_saturates_at_its_limits(calc):
    weights = network([{"activation": LINEAR, "limits": [0, 1], "biases": [0.5], "weights": [[1]]}])
    assert outputs(calc, weights, [-3, -0.5, 0, 0.25, 0.5, 7]).tolist() == [0, 0, 0.5, 0.75, 1, 1]


@pytest.mark.parametrize(("calc", "bound"), [(FIXED, 0.0021), (EXACT, 1e-12)])
def test_the_sigmoid_is_the_logistic_function(calc, bound):
    sums = np.arange(-32768, 32768, 7) / ONE
    found = outputs(calc, network([{"activation": "sigmoid", "biases": [0], "weights": [[1]]}]), sums)
    np.testing.assert_allclose(found, [(1 + math.tanh(each / 2)) / 2 for each in sums], atol=bound, rtol=0)
    assert ((found >= 0.5) == (sums >= 0)).all()


@both
def test_one_neuron_is_a_filter_whose_taps_are_a_stride_apart_for_each_lane(calc):
    features = np.random.default_rng(1).integers(-1000, 1000, (50_000, 3, 2))
    weights = network([{"activation": LINEAR, "biases": [0], "weights": [[1, 0, 2, 0, 0, -3]]}], 2, delays=3, stride=4)
    found = run_network(calc, weights, features, UNIT_GAIN)
    for lane in range(3):
        first, second = features[:, lane].T
        filtered = np.convolve(first, [1, 0, 0, 0, 2, 0, 0, 0, 0]) + np.convolve(second, [0] * 8 + [-3])
        np.testing.assert_array_equal(found[:, lane], filtered[:-8])


@both
def test_the_newest_gain_scales_the_older_inputs_too_and_they_saturate(calc):
    halved_older = network([{"activation": LINEAR, "biases": [0], "weights": [[0, 0.5]]}], delays=2)
    gain = np.array([[1], [2], [-3], [-20]]) * UNIT_GAIN
    assert outputs(calc, halved_older, [1, 1, 1, 1], gain).tolist() == [0, 1, -1.5, -4]


def test_fixed_point_stays_near_the_float_reference():
    rng = np.random.default_rng(1)
    weights = random_network(rng, 2, 8, 1, [(LINEAR, 12, 0.5), ("sigmoid", 6, 0.9), (LINEAR, 1, 1.1)])
    rows = rng.uniform(-1, 1, (2000, 2))
    exact = outputs(EXACT, weights, rows)
    assert np.abs(outputs(FIXED, weights, rows) - exact).max() < 0.01 < exact.std()


def test_an_empty_record_gives_nothing():
    weights = network([{"activation": LINEAR, "biases": [1], "weights": [[1, 1]]}], delays=2)
    assert run_network(FIXED, weights, np.zeros((0, 3, 1), int), UNIT_GAIN).shape == (0, 3)
