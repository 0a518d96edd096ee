from dataclasses import replace

import numpy as np
import pytest

from mho.model.errors import InputError
from mho.model.neural.network import delay_windows, run_network, scaled_inputs
from mho.model.neural.weights import ONE, UNIT_GAIN
from mho.sim.neural.fitting import Examples, Plan, fit, fit_with_estimator
from support.networks import EXACT, FIXED

PLAN = Plan("inrush", ("a", "b"), delays=2, stride=3, hidden=(8, 4), most_epochs=25, batch=64, step=0.03)


def drawn(seed, count=1500):
    """Features that are neither centred nor of one size, their inputs, and a function of both at two delays."""
    features = np.random.default_rng(seed).integers([-3 * ONE, 0], [3 * ONE, ONE], (count, 1, 2))
    inputs = scaled_inputs(delay_windows(features, PLAN.delays, PLAN.stride), UNIT_GAIN)[:, 0]
    return features, inputs, np.abs(inputs[:, 0]) / ONE - 3 * inputs[:, 3] / ONE


@pytest.mark.parametrize(
    "changes",
    [{}, {"activation": "sigmoid"}, {"classifies": False, "decorrelates": True, "robust_beyond": 0.1, "warm_up": 20}],
)
def test_the_model_gives_what_scikit_learn_predicts_and_it_has_learnt(changes):
    plan, (_, inputs, values) = replace(PLAN, **changes), drawn(1)
    examples = Examples(inputs, values > 0 if plan.classifies else values, np.arange(len(inputs)) // 10)
    weights, predict = fit_with_estimator(plan, examples, 32, seed=1)
    features, inputs, values = drawn(2)
    exact, fixed = (run_network(calc, weights, features, UNIT_GAIN)[:, 0] / ONE for calc in (EXACT, FIXED))
    # The model holds a sum within ±8, where a sigmoid is 0.0003 from its end.
    np.testing.assert_allclose(exact, predict(inputs), atol=5e-3 if plan.activation == "sigmoid" else 4e-4)
    np.testing.assert_allclose(fixed, exact, atol=0.03)
    assert np.mean((fixed > 0.5) == (values > 0) if plan.classifies else np.abs(fixed - values) < 0.2) > 0.9


def test_it_stops_on_whole_cases_so_that_remembering_them_does_not_pass_for_learning():
    rng = np.random.default_rng(1)
    inputs, labels = rng.uniform(-ONE, ONE, (40, 4)), rng.integers(0, 2, 40)
    copies, plan = np.repeat(np.arange(40), 30), replace(PLAN, hidden=(32,), most_epochs=40)
    by_case, by_example = (
        fit(plan, Examples(inputs[copies], labels[copies], cases), 32, 1).provenance
        for cases in (copies, np.arange(1200))
    )
    assert by_example["held_out_loss"] < 0.2 and by_example["epochs"] > 30
    assert by_case["held_out_loss"] > 0.4 and by_case["epochs"] < 20


def test_a_seed_gives_the_same_weights_again():
    _, inputs, values = drawn(1, 300)
    examples, plan = Examples(inputs, values > 0, np.arange(300)), replace(PLAN, most_epochs=2)
    first, again, other = (fit(plan, examples, 32, seed).layers for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("targets", "reason"), [([0, 0, 0, 0], "only one kind"), ([0, 0, 1, 1], "none can be held out")]
)
def test_too_little_to_learn_from_is_refused(targets, reason):
    with pytest.raises(InputError, match=reason):
        fit(PLAN, Examples(np.zeros((4, 4)), np.array(targets), np.array([0, 0, 1, 1])), 32, 1)
