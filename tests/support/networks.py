"""Random networks, and the two kinds of arithmetic as a network sees them."""

from types import SimpleNamespace

from mho.model.neural.weights import Layer, Weights

FIXED, EXACT = SimpleNamespace(is_fixed=True), SimpleNamespace(is_fixed=False)


def network(layers, features=1, delays=1, stride=1, use="inrush"):
    names = [f"feature {number}" for number in range(features)]
    layers = [Layer(**layer) for layer in layers]
    return Weights(use=use, samples_per_cycle=32, features=names, delays=delays, stride=stride, layers=layers)


def random_network(rng, features, delays, stride, layers):
    """Each layer is its activation, its neurons and its largest weight."""
    made, width = [], features * delays
    for activation, neurons, size in layers:
        limits = [-8.0, 8.0] if size > 1 else [float(rng.uniform(-2, 0)), float(rng.uniform(0.2, 2))]
        biases, weights = (rng.uniform(-size, size, shape).tolist() for shape in (neurons, (neurons, width)))
        made.append({"activation": activation, "limits": limits, "biases": biases, "weights": weights})
        width = neurons
    return network(made, features, delays, stride)
