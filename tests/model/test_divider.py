import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mho.model.divider import divide_fixed, divide_float
from mho.model.formats import Parameters

part = st.builds(lambda value, shift: value >> shift, st.integers(-(2**23), 2**23 - 1), st.integers(0, 23))


@given(st.lists(st.tuples(part, part, part, part), min_size=20, max_size=40))
def test_precision_is_the_same_at_every_size(rows):
    voltage, current = np.array(rows).reshape(-1, 2, 2).transpose(1, 0, 2)
    result = divide_fixed(voltage, current, Parameters())
    found = (result.mantissa @ [1, 1j] * 2.0 ** (result.exponent - 15))[~result.no_current]
    exact = (voltage @ [1, 1j])[~result.no_current] / (current @ [1, 1j])[~result.no_current]
    assert np.all(np.abs(found - exact) <= 4e-4 * np.abs(exact))  # the bound in docs/word-lengths.md
    assert np.abs(current[result.no_current]).max(initial=0) <= 4 * 64


def test_zero_current_is_no_measurement():
    result = divide_fixed(np.array([[1000, 0]]), np.array([[0, 0]]), Parameters())
    assert result.no_current.all() and not result.mantissa.any()
    assert np.isnan(divide_float(np.array([1000 + 0j]), np.array([0j]))).all()
