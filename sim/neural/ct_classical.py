"""The classical correction: a sinusoid and an offset are fitted to the unsaturated stretches, and fill in the rest.

It is causal, like the network. Arrays have a row for each sample and a column for each case.
"""

import numpy as np
from numpy.typing import NDArray

from ...model.calculation import cycle_sum
from ...model.formats import Flags, Floats

_SHORTFALL = 0.4
"""Of the RMS. A current that falls so far short of the fit, on the side of its flux, is saturated."""
_WINDOW_CYCLES, _TOLD_WINDOW_CYCLES = 2, 1.25
"""The best for each way of finding the stretches, on the training systems."""
_LEAST_CYCLES = 0.15
"""Of unsaturated current, for a fit that is good enough to find saturation with."""
_RIDGE = 0.01
"""On the offset, and a hundred times this on its slope. A short stretch cannot tell them from the sinusoid."""
_TERMS = 4


def true_stretches(measured: NDArray, true: NDArray, cycle: int) -> Flags:
    """What a perfect detector would find."""
    return np.abs(true - measured) > 0.1 * _rms(true, cycle) + 1


def restore_by_least_squares(
    measured: NDArray, inception: NDArray, cycle: int, stretches: Flags | None = None
) -> tuple[Floats, Flags]:
    """The restored current, and where it was saturated. It finds the `stretches` itself unless it is told them.

    `inception` is the fault's first sample in each case. What came before it is not fitted.
    """
    restored, rms = measured.astype(np.float64), _rms(measured, cycle)
    side = np.sign(np.cumsum(cycle * measured - cycle_sum(measured, cycle), axis=0))
    saturated, is_good = np.zeros(measured.shape, bool), np.arange(len(measured))[:, None] > inception
    window = round(cycle * (_WINDOW_CYCLES if stretches is None else _TOLD_WINDOW_CYCLES))
    for now in range(1, len(measured)):
        past = slice(max(now - window, 0), now)
        expected, good = _carried_on(measured[past], is_good[past], cycle), is_good[past].sum(axis=0)
        if stretches is None:
            is_short = side[now] * (expected - measured[now]) > _SHORTFALL * rms[now]
            saturated[now] = is_short & (side[now] * expected > 0) & (good >= _LEAST_CYCLES * cycle)
        else:
            saturated[now] = stretches[now]
        # The front end smears a stretch's start, so the sample before it is not trusted either.
        is_good[now - 1 : now + 1] &= ~saturated[now]
        restored[now] = np.where(saturated[now] & (good >= _TERMS), expected, measured[now])
    return restored, saturated


def _carried_on(past: NDArray, is_good: Flags, cycle: int) -> Floats:
    """The fit's value a sample after the last."""
    angle = 2 * np.pi * np.arange(-len(past), 0) / cycle
    terms = np.column_stack([np.cos(angle), np.ones(len(angle)), np.sin(angle), angle])
    products = (terms[:, :, None] * terms[:, None, :]).reshape(len(terms), -1)
    normal = (is_good.T @ products).reshape(-1, _TERMS, _TERMS) + np.diag([1e-6, _RIDGE, 1e-6, 100 * _RIDGE])
    return np.linalg.solve(normal, ((is_good * past).T @ terms)[..., None])[:, :2, 0].sum(axis=1)


def _rms(values: NDArray, cycle: int) -> Floats:
    return np.sqrt(cycle_sum(values**2, cycle) / cycle)
