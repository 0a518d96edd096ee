"""Steps many circuits at once, by Gear's second-order rule, which does not ring after a switch acts."""

import numpy as np
from numpy.typing import NDArray

from .circuit import BREAKERS, LIMBS, NODES, Circuit

KNEE_WIDTH = 0.02
"""The flux over which the core's curve bends."""
_LEAK = 1e-6
"""From every node to ground, so that none floats."""
_CORE_LOSS = 0.001
_TOLERANCE, _MOST_ITERATIONS = 1e-4, 40
_METERED = np.concatenate(list(BREAKERS.values()))


def solve(circuits: list[Circuit], step: float, swell: NDArray, watched: NDArray) -> NDArray[np.float64]:
    """[step, circuit, channel]: the voltages of each circuit's `watched` nodes, then both breakers' currents.

    `swell` multiplies the sources, [step, circuit].
    """
    batch = _Batch(circuits, step)
    results = np.empty((*swell.shape, watched.shape[1] + len(_METERED)))
    each = np.arange(len(circuits))[:, None]
    for index, factor in enumerate(swell):
        voltages, currents = batch.advance(index * step, factor)
        results[index] = np.hstack([voltages[each, watched], currents[:, _METERED]])
    return results


def _times(matrices: NDArray, vectors: NDArray) -> NDArray:
    return (matrices @ vectors[..., None])[..., 0]


class _Batch:
    def __init__(self, circuits: list[Circuit], step: float) -> None:
        def stacked(name: str) -> NDArray:
            return np.array([getattr(circuit, name) for circuit in circuits])

        self.step, self.weights, self.emf = step, stacked("weights"), stacked("emf")
        self.resistance, self.inductance = np.real(stacked("impedance")), np.imag(stacked("impedance"))
        self.speed = stacked("speed")[:, None]
        self.closes, self.opens = stacked("closes"), stacked("opens")
        self.knee, self.reactance = stacked("knee")[:, None], stacked("saturated_reactance")[:, None]
        self.is_closed = self.closes < 0
        self.conductance = np.zeros(self.emf.shape)
        self.response = np.zeros(self.weights.swapaxes(1, 2).shape)
        """The nodes' voltages for a current in each branch's own source."""
        self.limb_response = np.zeros((len(circuits), NODES, len(LIMBS)))
        self._factorise(np.arange(len(circuits)))
        self.currents, self.fluxes = self._steady_state(stacked("residual_flux"))
        """The last two steps', newest first."""

    def _admittances(self, which: NDArray | slice, conductance: NDArray) -> NDArray:
        weights = self.weights[which]
        shunts = np.diag(np.where(np.isin(np.arange(NODES), LIMBS), _CORE_LOSS, _LEAK))
        return weights.swapaxes(1, 2) @ (conductance[..., None] * weights) + shunts

    def _factorise(self, which: NDArray) -> None:
        self.conductance[which] = self.is_closed[which] / (
            self.resistance[which] + 1.5 / self.step * self.inductance[which]
        )
        inverse = np.linalg.inv(self._admittances(which, self.conductance[which]))
        self.response[which] = inverse @ self.weights[which].swapaxes(1, 2)
        self.limb_response[which] = inverse[:, :, LIMBS]

    def _steady_state(self, residual_flux: NDArray) -> tuple[list[NDArray], list[NDArray]]:
        """Of the rule itself, with the core unsaturated."""
        back = np.exp(-1j * self.speed * self.step)
        derivative = (1.5 - 2 * back + back**2 / 2) / self.step
        admittance = self.is_closed / (self.resistance + derivative * self.inductance)
        driven = _times(self.weights.swapaxes(1, 2), admittance * self.emf)
        voltages = np.linalg.solve(self._admittances(slice(None), admittance), driven[..., None])[..., 0]
        currents, fluxes = admittance * (_times(self.weights, voltages) - self.emf), voltages[:, LIMBS] / derivative
        return [np.real(currents * back**n) for n in (1, 2)], [
            np.real(fluxes * back**n) + residual_flux for n in (1, 2)
        ]

    def _switch(self, now: float) -> None:
        last, before = self.currents
        closing = self.closes <= now
        opening = (self.opens <= now) & (last * (2 * last - before) <= 0) & ~closing
        changed = np.flatnonzero(((closing & ~self.is_closed) | opening).any(axis=1))
        self.is_closed = (self.is_closed | closing) & ~opening
        self.closes[closing], self.opens[opening] = np.inf, np.inf
        if len(changed):
            self._factorise(changed)

    def advance(self, now: float, swell: NDArray) -> tuple[NDArray, NDArray]:
        self._switch(now)
        emf = np.real(self.emf * (swell[:, None] * np.exp(1j * self.speed * now)))
        remembered = self.inductance * (2 * self.currents[0] - self.currents[1] / 2) / self.step
        driven = self.conductance * (emf - remembered)
        voltages = _times(self.response, driven)
        span = self.step / 1.5
        unsaturated = (4 * self.fluxes[0] - self.fluxes[1]) / 3 + span * voltages[:, LIMBS]
        flux, magnetising = self._saturate(unsaturated, span * self.limb_response[:, LIMBS])
        voltages -= _times(self.limb_response, magnetising)
        currents = self.conductance * _times(self.weights, voltages) - driven
        self.currents, self.fluxes = [currents, self.currents[0]], [flux, self.fluxes[0]]
        return voltages, currents

    def _saturate(self, unsaturated: NDArray, inductance: NDArray) -> tuple[NDArray, NDArray]:
        """Solves flux + inductance · current(flux) = unsaturated by Newton's method."""
        flux = 2 * self.fluxes[0] - self.fluxes[1]
        for _ in range(_MOST_ITERATIONS):
            excess = (np.abs(flux) - self.knee) / KNEE_WIDTH
            current = np.copysign(np.logaddexp(0, excess), flux) * KNEE_WIDTH / self.reactance
            slope = (1 + np.tanh(excess / 2)) / (2 * self.reactance)
            error = unsaturated - flux - _times(inductance, current)
            change = np.linalg.solve(np.eye(3) + inductance * slope[:, None], error[..., None])[..., 0]
            flux += change
            if np.abs(change).max() < _TOLERANCE:
                return flux, current + slope * change
        raise ArithmeticError("the core's flux did not converge")
