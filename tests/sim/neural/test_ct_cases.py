import numpy as np
import pytest

from mho.model.decimator import decimate_float
from mho.sim.neural.ct_cases import CYCLES, RANGES, STEPS_PER_CYCLE, front_end, simulate_batch, through_core
from mho.sim.neural.ct_classical import restore_by_least_squares, true_stretches
from mho.sim.neural.ct_restoration import training_settings
from mho.sim.neural.ct_scores import phasor_error

SETTINGS = training_settings(None)
ANGLE = 2 * np.pi * np.arange(CYCLES * STEPS_PER_CYCLE + 1) / STEPS_PER_CYCLE


def secondary(primary, knee, remanence=0.0, burden_deg=0.0):
    drawn = {"knee_pu": knee, "remanence": remanence, "burden_deg": burden_deg, "saturated_pu": 0.01}
    return through_core(primary[:, None], ANGLE[1], {name: np.array([each]) for name, each in drawn.items()}, 1e-3)[
        :, 0
    ]


@pytest.mark.parametrize(("remanence", "burden_deg"), [(0, 0), (0.5, 0), (-0.5, 0), (0, 50)])
def test_the_core_saturates_when_the_burdens_volt_seconds_reach_the_knee(remanence, burden_deg):
    primary, burden = 10 * (1 - np.cos(ANGLE)), np.radians(burden_deg)
    flux = 25 * remanence + 10 * (ANGLE - np.sin(ANGLE)) * np.cos(burden) + primary * np.sin(burden)
    lost = primary - secondary(primary, 25, remanence, burden_deg)
    assert abs(np.argmax(lost > 0.3) - np.argmax(flux > 25)) <= 1


def test_the_front_ends_matrix_is_the_front_end():
    waveform = np.random.default_rng(1).normal(size=len(ANGLE))
    direct = decimate_float(SETTINGS, 8, ANGLE / (100 * np.pi), waveform, np.arange(CYCLES * 32) / 1600)
    np.testing.assert_allclose(front_end(SETTINGS) @ waveform, direct, atol=1e-9)


def test_no_unseen_system_lies_in_a_range_that_is_trained_on():
    unseen = simulate_batch(SETTINGS, 1, 200, "unseen").parameters
    for name, bands in RANGES.items():
        assert not any(
            ((low < abs(unseen[name])) & (abs(unseen[name]) < high)).any() for low, high in bands["training"]
        )


def test_a_tenth_too_little_is_an_error_of_a_tenth():
    true = 1000 * np.sin(ANGLE[::4, None])
    assert phasor_error(0.9 * true, true, 32) == pytest.approx(0.1)


@pytest.mark.parametrize("is_told", [False, True])
def test_least_squares_restores_a_cleanly_cut_sinusoid(is_told):
    angle = ANGLE[::4, None]
    true = 1000 * np.sin(angle)
    measured = np.where((angle % (2 * np.pi) > 1.9) & (angle % (2 * np.pi) < 3) & (angle > 6), 0, true)
    stretches = true_stretches(measured, true, 32) if is_told else None
    restored, _ = restore_by_least_squares(measured, np.zeros(1), 32, stretches)
    assert phasor_error(restored, true, 32) < (0.001 if is_told else 0.04) < 0.1 < phasor_error(measured, true, 32)
