import numpy as np

from mho.model.fir import FirDesign, fir_fixed
from mho.model.formats import Parameters


def test_an_impulse_gives_the_taps():
    words = FirDesign(np.array([[0.5, -0.25j, 1 + 1j]] * 2), settle=0).quantise(Parameters())
    phasors, saturated = fir_fixed(np.array([[100], [0], [0], [0]]), words, (0,), Parameters())
    assert (phasors[:, 0] / 64).tolist() == [[50, 0], [0, -25], [100, 100], [0, 0]]
    assert not saturated.any()


def test_an_overflow_saturates_and_is_flagged():
    words = FirDesign(np.array([[3 - 3j, 3 - 3j]] * 2), settle=0).quantise(Parameters())
    phasors, saturated = fir_fixed(np.array([[32767], [32767]]), words, (0,), Parameters())
    assert phasors[1, 0].tolist() == [2**23 - 1, -(2**23)]
    assert saturated[:, 0].tolist() == [False, True]
