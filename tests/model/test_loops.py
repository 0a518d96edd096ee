import numpy as np
import pytest

from mho.model.design import design_relay
from mho.model.formats import Parameters, to_ints
from mho.model.loops import loops_fixed, loops_float
from support import cases

TURN = np.exp(2j * np.pi * np.arange(400) / 32)[:, None]


def both(phasors, rotation="ABC"):
    design, phasors = (
        design_relay(cases.settings(system={"phase_rotation": rotation})),
        np.pad(phasors, ((0, 0), (0, 1))),
    )
    words, fills = design.quantise(Parameters()), np.arange(len(phasors)) == 0
    fixed, saturated = loops_fixed(to_ints(phasors * 64), fills, words.loops, words.selector, Parameters())
    assert not saturated.any()
    parts = (
        getattr(fixed, name) @ [1, 1j] / 64 for name in ("voltage", "current", "compensated", "polarising", "tilt")
    )
    return [loops_float(phasors, fills, design.loops, design.selector), type(fixed)(*parts, {})]


def test_every_loop_measures_the_positive_sequence_impedance():
    """Whatever currents flow in a line that is shorted at its far end."""
    z1, z0 = 0.04 + 0.4j, 0.2 + 1.2j
    currents = np.array([3000, -1000 + 2000j, 500j])
    voltages = (z1 * np.eye(3) + (z0 - z1) / 3) @ currents
    for loops in both(np.concatenate([voltages, currents]) * TURN):
        np.testing.assert_allclose(loops.voltage / loops.current, z1, rtol=2e-4)


@pytest.mark.parametrize("off_hz", [0, -3, 2])
@pytest.mark.parametrize(("rotation", "order"), [("ABC", cases.ABC), ("ACB", cases.ABC.conj())])
def test_the_memory_keeps_each_loops_voltage_turning_after_a_collapse(rotation, order, off_hz):
    """A memory that turned at the rated frequency would be 40° out at 2 Hz."""
    healthy = (
        np.concatenate([16000 * order, np.zeros(3)])
        * np.exp(2j * np.pi * (50 + off_hz) * np.arange(600) / 1600)[:, None]
    )
    collapsed = healthy * (np.arange(600) < 500)[:, None]
    for before, after in zip(both(healthy, rotation), both(collapsed, rotation), strict=True):
        kept = after.polarising[548] / before.voltage[548]
        np.testing.assert_allclose(np.angle(kept), 0, atol=0.02 if off_hz else 0.01)
        np.testing.assert_allclose(np.abs(kept[:3]), 1 / np.e, rtol=0.02)  # 48 samples is one time constant
