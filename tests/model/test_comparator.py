import numpy as np
import pytest

from mho.model.comparator import ComparatorDesign, compare_fixed, compare_float
from mho.model.formats import Parameters, to_ints


@pytest.mark.parametrize("reach", [0.3 + 4j, 2 + 30j, -0.1 - 1j])
@pytest.mark.parametrize(("radius", "inside"), [(0.995, True), (1.005, False)])
def test_a_self_polarised_mho_is_the_circle_on_its_reach(reach, radius, inside):
    impedance = reach / 2 * (1 + radius * np.exp(1j * np.radians(np.arange(-150, 150, 50 / 3)))).reshape(-1, 6)
    current = np.full(impedance.shape, 15000 / abs(reach) * np.exp(0.7j))
    voltage, design = impedance * current, ComparatorDesign.mho([reach])
    operands = [to_ints(values * 64) for values in (voltage, current, voltage)]
    fixed = compare_fixed(*operands, design.quantise(Parameters()), Parameters())
    assert (compare_float(voltage, current, voltage, design, zones=1) == inside).all()
    assert (fixed[..., 0] == inside).all() and not fixed[..., 1:].any()
