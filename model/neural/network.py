"""Evaluates a network over a whole record, in floating point or bit for bit as the core does.

Features, and the output, are 16-bit words in which ONE stands for 1.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..formats import LARGEST, Floats, Ints
from .weights import ONE, UNIT_GAIN, WEIGHT_FRACTIONS, Layer, Weights

SIGMOID_STEP = 64
"""The core's sigmoid is a table, with one value for this many neighbouring sums."""
_VALUES_AT_ONCE = 1 << 17


class Precision(Protocol):
    @property
    def is_fixed(self) -> bool: ...


@dataclass(frozen=True)
class LayerWords:
    fraction: int
    """Of the weights and biases: as many bits as the largest leaves room for."""
    limits: Ints
    biases: Ints
    weights: Ints


def layer_words(layer: Layer) -> LayerWords:
    largest = layer.largest
    fraction = max(bits for bits in WEIGHT_FRACTIONS if largest * 2**bits <= LARGEST)

    def rounded(values: list, unit: int) -> Ints:
        return np.minimum(np.rint(np.array(values) * unit), LARGEST).astype(np.int64)

    unit = 1 << fraction
    return LayerWords(fraction, rounded(layer.limits, ONE), rounded(layer.biases, unit), rounded(layer.weights, unit))


def delay_windows(features: NDArray, delays: int, stride: int) -> NDArray:
    """A view, [samples, lanes, delays, features], newest first. Before the first sample there are zeros."""
    reach = (delays - 1) * stride
    padded = np.concatenate([np.zeros((reach, *features.shape[1:]), features.dtype), features])
    return np.lib.stride_tricks.sliding_window_view(padded, reach + 1, axis=0)[..., ::-stride].swapaxes(-1, -2)


def scaled_inputs(windows: NDArray, gain: NDArray | float) -> Floats:
    """What the first layer sees of any part of `delay_windows`, in words: [..., delays · features]."""
    scaled = windows * (np.asarray(gain)[..., None, None] / UNIT_GAIN)
    return np.clip(scaled, -LARGEST - 1, LARGEST).reshape(*windows.shape[:-2], windows.shape[-2] * windows.shape[-1])


def run_network(calc: Precision, weights: Weights | None, features: NDArray, gain: NDArray | float) -> NDArray:
    """[samples, lanes], from features[samples, lanes, F] and gain[samples, lanes]. With no weights it is zero."""
    outputs = np.zeros(features.shape[:2], np.int64 if calc.is_fixed else np.float64)
    if weights is None or not outputs.size:
        return outputs
    if features.shape[2] != len(weights.features):
        raise ValueError(f"the network takes {len(weights.features)} features, not {features.shape[2]}")
    windows = delay_windows(features.astype(np.float64), weights.delays, weights.stride)
    gains = np.broadcast_to(gain, outputs.shape)
    layers = [(_FixedLayer if calc.is_fixed else _FloatLayer)(layer) for layer in weights.layers]
    step = max(_VALUES_AT_ONCE // (features.shape[1] * weights.inputs), 1)
    for start in range(0, len(outputs), step):
        rows = slice(start, start + step)
        values = scaled_inputs(windows[rows], gains[rows]).reshape(-1, weights.inputs)
        if calc.is_fixed:
            values = np.floor(values)
        for layer in layers:
            values = layer(values)
        outputs[rows] = values.reshape(-1, features.shape[1])
    return outputs


def _sigmoid(sums: Floats) -> Floats:
    return ONE / (1 + np.exp(-sums / ONE))


class _FloatLayer:
    def __init__(self, layer: Layer) -> None:
        self.activation, self.weights = layer.activation, np.array(layer.weights).T
        self.biases, self.limits = np.array(layer.biases) * ONE, np.array(layer.limits) * ONE

    def __call__(self, values: Floats) -> Floats:
        sums = np.clip(self.sums(values), *self.limits)
        if self.activation == "step":
            return np.where(sums >= 0, float(ONE), 0.0)
        return self.sigmoid(sums) if self.activation == "sigmoid" else sums

    def sums(self, values: Floats) -> Floats:
        return values @ self.weights + self.biases

    def sigmoid(self, sums: Floats) -> Floats:
        return _sigmoid(sums)


class _FixedLayer(_FloatLayer):
    """No sum has more than 40 bits, so doubles hold each exactly, and multiply far faster than integers."""

    def __init__(self, layer: Layer) -> None:
        words = layer_words(layer)
        self.activation, self.weights = layer.activation, words.weights.T / 2**words.fraction
        self.biases, self.limits = words.biases * ONE / 2**words.fraction, words.limits

    def sums(self, values: Floats) -> Floats:
        return np.floor(super().sums(values))

    def sigmoid(self, sums: Floats) -> Floats:
        return np.rint(_sigmoid((np.floor(sums / SIGMOID_STEP) + 0.5) * SIGMOID_STEP))
