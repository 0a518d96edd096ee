"""Fits a network by back-propagation, and keeps the weights that did best on cases that it did not learn from."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from ...model.errors import InputError
from ...model.formats import Flags, Floats
from ...model.neural.weights import HIGHEST, LOWEST, ONE, Layer, Use, Weights, first_problem

_HELD_OUT = 0.2
_LEAST_SPREAD = 0.03
"""An input that varies less is not magnified further, or its weights would outgrow their words."""
_LARGEST_ACTIVATION = 4
"""On the examples. The words hold twice as much."""
_DOUBLINGS = 4
_LEAST_PATIENCE_BATCHES = 200


@dataclass(frozen=True)
class Plan:
    use: Use
    features: tuple[str, ...]
    delays: int
    stride: int
    hidden: tuple[int, ...]
    activation: Literal["saturating-linear", "sigmoid"] = "saturating-linear"
    classifies: bool = True
    """The targets are 0 and 1, and the output is a sigmoid. Otherwise it is linear, within ±8."""
    penalty: float = 1e-4
    """On the squares of the weights."""
    most_epochs: int = 200
    patience: int = 4
    """After this many epochs with no gain on the held-out cases the batch is doubled, and in the end it stops."""
    batch: int = 256
    step: float = 3e-3
    decorrelates: bool = False
    """Learns on the inputs' principal components, which is far quicker where they are neighbouring samples."""
    robust_beyond: float = math.inf
    """A linear output's errors count by their square up to this size, and in proportion beyond it (Huber's loss)."""
    warm_up: int = 0
    """The first so many batches go by plain squares, with every example alike. Otherwise a robust fit to targets that
    are mostly zero can settle on zero for all."""


@dataclass(frozen=True)
class Examples:
    inputs: NDArray
    """[examples, delays · features], in words, as `scaled_inputs` gives them."""
    targets: NDArray
    """0 or 1, or the wanted output over ONE."""
    cases: NDArray
    """Which case each is from. A case is held out whole, because its own examples are much alike."""
    importance: NDArray | None = None


def fit(plan: Plan, examples: Examples, samples_per_cycle: int, seed: int) -> Weights:
    return fit_with_estimator(plan, examples, samples_per_cycle, seed)[0]


def fit_with_estimator(plan: Plan, examples: Examples, samples_per_cycle: int, seed: int) -> tuple[Weights, Any]:
    """Also gives scikit-learn's own model, as a function from inputs in words to its output."""
    from sklearn.neural_network import MLPClassifier, MLPRegressor

    is_held = _held_out(examples, plan.classifies, np.random.default_rng(seed))
    inputs = np.asarray(examples.inputs, np.float32) / ONE
    centre, basis = _conditioning(inputs[~is_held], plan.decorrelates)
    conditioned = (inputs - centre) @ basis
    estimator: Any = (MLPClassifier if plan.classifies else MLPRegressor)(
        hidden_layer_sizes=plan.hidden,
        activation="logistic" if plan.activation == "sigmoid" else "relu",
        alpha=plan.penalty,
        batch_size=min(plan.batch, int((~is_held).sum())),  # pyright: ignore[reportArgumentType]
        learning_rate_init=plan.step,
        random_state=np.random.RandomState(seed),  # a number would give every epoch the same order
    )
    epochs, loss = _descend(estimator, plan, conditioned, examples, is_held)
    matrices = [np.float64(1) * each for each in estimator.coefs_]
    biases = [np.float64(1) * each for each in estimator.intercepts_]
    matrices[0] = basis @ matrices[0]
    biases[0] -= centre @ matrices[0]
    if plan.activation == "saturating-linear":
        _scale_into_range(matrices, biases, inputs)
    try:
        weights = Weights(
            use=plan.use,
            samples_per_cycle=samples_per_cycle,
            features=list(plan.features),
            delays=plan.delays,
            stride=plan.stride,
            provenance={"seed": seed, "examples": len(inputs), "epochs": epochs, "held_out_loss": _short(loss)},
            layers=_layers(plan, matrices, biases),
        )
    except ValidationError as error:
        raise InputError(
            f"the trained network does not fit the core ({first_problem(error)}); try another seed"
        ) from None
    return weights, lambda words: _predict(estimator, plan, (np.asarray(words, np.float32) / ONE - centre) @ basis)


def _held_out(examples: Examples, classifies: bool, random: np.random.Generator) -> Flags:
    """A share of the cases of each class."""
    names, which = np.unique(examples.cases, return_inverse=True)
    is_positive = np.bincount(which, np.asarray(examples.targets) > 0.5, len(names)) > 0
    if classifies and len(np.unique(examples.targets)) < 2:
        raise InputError("the cases give examples of only one kind; training needs both")
    groups = [np.flatnonzero(is_positive), np.flatnonzero(~is_positive)] if classifies else [np.arange(len(names))]
    held = [random.permutation(group)[: math.ceil(_HELD_OUT * len(group))] for group in groups if len(group) > 1]
    if not held:
        raise InputError(f"only {len(names)} case(s) give examples, so none can be held out to stop on; give more")
    return np.isin(which, np.concatenate(held))


def _conditioning(inputs: NDArray, decorrelates: bool) -> tuple[NDArray, NDArray]:
    """What to take from the inputs, and then multiply them by, to bring them to unit variance."""
    if decorrelates:
        variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(inputs, rowvar=False, bias=True)))
    else:
        variances, directions = inputs.var(axis=0, dtype=np.float64), np.eye(inputs.shape[1])
    basis = directions / np.sqrt(np.maximum(variances, _LEAST_SPREAD**2))
    return inputs.mean(axis=0, dtype=np.float64).astype(np.float32), basis.astype(np.float32)


def _predict(estimator: Any, plan: Plan, conditioned: NDArray) -> Floats:
    outputs = estimator.predict_proba(conditioned)[:, 1] if plan.classifies else estimator.predict(conditioned)
    return outputs.astype(np.float64)


def _descend(estimator: Any, plan: Plan, inputs: NDArray, examples: Examples, is_held: Flags) -> tuple[int, float]:
    """Leaves the best epoch's weights in the estimator, and gives its number and its loss on the held-out cases."""
    targets = np.asarray(examples.targets, np.int8 if plan.classifies else np.float32)
    importance = np.ones(len(targets)) if examples.importance is None else examples.importance
    importance = (importance / importance.mean()).astype(np.float32)
    learning, held = ((inputs[rows], targets[rows], importance[rows]) for rows in (~is_held, is_held))
    best, best_epoch, least_loss, changed, doublings = None, 0, math.inf, 0, 0
    classes = {"classes": [0, 1]} if plan.classifies else {}
    patience = max(plan.patience, _LEAST_PATIENCE_BATCHES * plan.batch / len(targets))
    for _ in range(min(math.ceil(plan.warm_up * plan.batch / len(learning[0])), plan.most_epochs)):
        estimator.partial_fit(*learning[:2], **classes)
    for epoch in range(1, plan.most_epochs + 1):
        emphasis = learning[2]
        if plan.robust_beyond < math.inf and (epoch > 1 or plan.warm_up):
            misses = np.abs(estimator.predict(learning[0]) - learning[1])
            emphasis = emphasis * plan.robust_beyond / np.maximum(misses, plan.robust_beyond)
        estimator.partial_fit(*learning[:2], emphasis, **classes)
        errors = np.abs(_predict(estimator, plan, held[0]) - held[1])
        near = np.minimum(errors, plan.robust_beyond)
        losses = -np.log(np.maximum(1 - errors, 1e-6)) if plan.classifies else near * (2 * errors - near)
        if (loss := float(np.average(losses, weights=held[2]))) < least_loss:
            best = [[each.copy() for each in arrays] for arrays in (estimator.coefs_, estimator.intercepts_)]
            best_epoch, least_loss, changed = epoch, loss, epoch
        elif epoch - changed >= patience:
            if doublings == _DOUBLINGS:
                break
            changed, doublings = epoch, doublings + 1
            # This calms the descent as a smaller step would, which scikit-learn's Adam cannot be given once begun.
            estimator.set_params(batch_size=min(2 * estimator.batch_size, len(learning[0])))
    if best is None:
        raise InputError("training did not converge; check the cases, or try another seed")
    estimator.coefs_, estimator.intercepts_ = best
    return best_epoch, least_loss


def _scale_into_range(matrices: list[Floats], biases: list[Floats], inputs: NDArray) -> None:
    """A rectifier's output may be scaled if the next layer undoes it. So none reaches its upper limit."""
    values = inputs
    for index in range(len(matrices) - 1):
        values = np.maximum(values @ matrices[index] + biases[index], 0)
        scale = np.minimum(_LARGEST_ACTIVATION / np.maximum(values.max(axis=0), 1e-9), 1)
        values *= scale
        matrices[index] *= scale
        biases[index] *= scale
        matrices[index + 1] /= scale[:, None]


def _layers(plan: Plan, matrices: list[Floats], biases: list[Floats]) -> list[Layer]:
    hidden = plan.activation, 0.0 if plan.activation == "saturating-linear" else LOWEST
    kinds: Any = [hidden] * len(plan.hidden) + [("sigmoid" if plan.classifies else "saturating-linear", LOWEST)]
    return [
        Layer(
            activation=activation,
            limits=[low, HIGHEST],
            biases=[_short(value) for value in bias],
            weights=[[_short(value) for value in row] for row in matrix.T],
        )
        for (activation, low), matrix, bias in zip(kinds, matrices, biases, strict=True)
    ]


def _short(value: float) -> float:
    """Finer than the core's words, and short enough to read."""
    return round(float(value), 6)
