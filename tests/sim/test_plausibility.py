import numpy as np
import pytest

from mho.sim import replay
from support import cases

ABC, VOLTS = cases.ABC, cases.RATED_VOLTS


@pytest.mark.parametrize(
    ("voltages", "currents", "options", "words"),
    [
        (63.5 * ABC, ABC, {}, "implausible: 0.11 kV"),
        (np.sqrt(3) * VOLTS * ABC, 500 * ABC, {}, "implausible: 381"),
        (VOLTS * ABC.conj(), 500 * ABC.conj(), {}, 'phase_rotation = "ACB"'),
        (VOLTS * ABC, 500 * ABC.conj(), {}, "currents rotate against"),
        (VOLTS * ABC * [1, -1, 1], 500 * ABC, {}, "(VB) has the opposite polarity"),
        (VOLTS * ABC, 500 * ABC * [1, 1, -1], {}, "(IC) has the opposite polarity"),
        (VOLTS * ABC, 500 * ABC, {"frequency_hz": 45}, "runs at 45.0 Hz"),
    ],
)
def test_a_record_that_does_not_fit_its_settings_says_so(voltages, currents, options, words):
    warnings = replay(cases.steady_record([*voltages, *currents], **options), cases.settings(), "float").warnings
    assert words in warnings[0]


@pytest.mark.parametrize("fault", ["AG", "BC", "ABC"])
def test_a_long_close_fault_is_plausible(fault):
    assert (
        replay(
            cases.fault_record(fault=fault, position=0.01, duration_s=3, every=16), cases.settings(), "float"
        ).warnings
        == []
    )
