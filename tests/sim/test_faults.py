import numpy as np
import pytest

from support import cases

Z1, Z0 = 4 + 40j, 20 + 120j
SOURCE = abs(Z1) * np.exp(1j * np.radians(86))


def last_cycle(record):
    return np.array([np.fft.fft(channel.values[-512:])[1] / 256 / np.sqrt(2) for channel in record.analog])


def test_load_starts_in_steady_state():
    record = cases.fault_record(fault=None, every=1, load_angle_deg=20)
    expected = cases.RATED_VOLTS * (1 - np.exp(-1j * np.radians(20))) / (2 * SOURCE + 2 * Z1)
    assert last_cycle(record)[3] == pytest.approx(expected, rel=1e-3)
    np.testing.assert_allclose(record.analog[3].values[:512], record.analog[3].values[-512:], atol=1e-3)


def test_a_ground_fault_matches_symmetrical_components():
    record = cases.fault_record(position=0.3, every=1, load_angle_deg=0, ground_ohm=5, duration_s=0.6)
    near = np.array([1.5 * SOURCE + 0.3 * Z0, SOURCE + 0.3 * Z1, SOURCE + 0.3 * Z1])
    far = np.array([1.5 * SOURCE + 1.7 * Z0, SOURCE + 1.7 * Z1, SOURCE + 1.7 * Z1])
    in_each_sequence = cases.RATED_VOLTS / ((near * far / (near + far)).sum() + 3 * 5)
    assert last_cycle(record)[3] == pytest.approx((in_each_sequence * far / (near + far)).sum(), rel=1e-3)
