import numpy as np
import pytest

from mho.model.design import design_relay
from mho.model.formats import Parameters, to_ints
from mho.model.loops import loops_fixed, loops_float
from support import cases

TURN = np.exp(2j * np.pi * np.arange(400) / 32)[:, None]


def both(phasors, rotation="ABC"):
    design = design_relay(cases.settings(system={"phase_rotation": rotation})).loops
    fixed, saturated = loops_fixed(to_ints(phasors * 64), design.quantise(), Parameters())
    assert not saturated.any()
    return [loops_float(phasors, design), type(fixed)(*(values @ [1, 1j] / 64 for values in vars(fixed).values()))]


def test_every_loop_measures_the_positive_sequence_impedance():
    """Whatever currents flow in a line that is shorted at its far end."""
    z1, z0 = 0.04 + 0.4j, 0.2 + 1.2j
    currents = np.array([3000, -1000 + 2000j, 500j])
    voltages = (z1 * np.eye(3) + (z0 - z1) / 3) @ currents
    for loops in both(np.concatenate([voltages, currents]) * TURN):
        np.testing.assert_allclose(loops.voltage / loops.current, z1, rtol=2e-4)


@pytest.mark.parametrize(("rotation", "order"), [("ABC", cases.ABC), ("ACB", cases.ABC.conj())])
def test_the_memory_keeps_each_loops_voltage_turning_after_a_collapse(rotation, order):
    healthy = np.concatenate([16000 * order, np.zeros(3)]) * TURN
    collapsed = healthy * (np.arange(400) < 300)[:, None]
    for before, after in zip(both(healthy, rotation), both(collapsed, rotation), strict=True):
        kept = after.polarising[348] / before.voltage[348]
        np.testing.assert_allclose(np.angle(kept), 0, atol=0.01)
        np.testing.assert_allclose(np.abs(kept[:3]), 1 / np.e, rtol=0.02)  # 48 samples is one time constant
