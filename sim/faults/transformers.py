"""What current transformers and capacitive voltage transformers do to a waveform."""

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from .network import GROUND, Network
from .scenario import CapacitiveTransformer, CurrentTransformer
from .solver import Solver, Spectrum

_SATURATED_PU = 0.05
"""A saturated core's reactance over its burden."""
_MAGNETISING_PU = 30
_DAMPER_OHM_PU, _DAMPER_REACTANCE_PU = 0.5, 0.5


def through_ct(
    current: NDArray, steady: Spectrum, ct: CurrentTransformer, rated_peak: float, rated_hz: float, step_s: float
) -> NDArray[np.float64]:
    """A core that is ideal up to its knee, into a resistive burden. Flux is counted as the current that makes it."""
    knee, step = ct.knee_pu * rated_peak, 2 * np.pi * rated_hz * step_s
    secondary = current.copy()
    for phase, primary in enumerate(current.T):
        swings = [phasors[phase] * rated_hz / hz for hz, phasors in steady.items()]
        room = knee - sum(map(abs, swings))
        if room < 0:
            raise InputError(
                "the load alone saturates the CT, so there is no steady state to start from; raise [ct] knee_pu"
            )
        # A load that reached the knee would long since have worn the remanence down.
        flux = float(np.clip(ct.remanence_percent / 100 * knee, -room, room) + np.imag(sum(swings)))
        for index, mean in enumerate(((primary[1:] + primary[:-1]) / 2).tolist(), 1):
            flux += step * mean
            if (excess := abs(flux) - knee) > 0:
                # Solved implicitly, because the saturated core is far quicker than a step can be.
                magnetising = np.copysign(excess / (_SATURATED_PU + step), flux)
                flux -= step * magnetising
                secondary[index, phase] -= magnetising
    return secondary


def through_cvt(
    voltage: NDArray, steady: Spectrum, cvt: CapacitiveTransformer, rated_hz: float, step_s: float
) -> NDArray[np.float64]:
    """The divider's capacitance and its tuning reactor, into the step-down transformer, the burden and the damper.

    Impedances are in units of the burden. The tuning makes the output exact at the rated frequency.
    """
    network, each = Network(rated_hz), np.eye(3)
    tuned, output = network.nodes(), network.nodes()
    drives = network.source(tuned, 1j * cvt.burden_pu * each)
    network.capacitor(tuned, output, each / (network.omega * cvt.burden_pu))
    network.branch(output, GROUND, each)
    network.branch(output, GROUND, (1 + 1j * _MAGNETISING_PU) * each)
    if cvt.suppression == "active":
        # A tank tuned to the rated frequency keeps the damping resistor out until something else appears.
        damper = network.nodes()
        network.branch(output, damper, 1j * _DAMPER_REACTANCE_PU * each)
        network.capacitor(output, damper, each / (network.omega * _DAMPER_REACTANCE_PU))
        network.branch(damper, GROUND, _DAMPER_OHM_PU * each)
    return Solver(network, step_s, steady).run(voltage[:, drives], output)
