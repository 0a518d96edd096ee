import numpy as np
import pytest

from mho.sim import replay
from mho.sim.faults import FAULT_TYPES
from support import cases


def analyse(settings=None, **options):
    settings = settings or cases.settings()
    return replay(cases.fault_record(settings, **options), settings, "float")


@pytest.mark.parametrize("rotation", ["ABC", "ACB"])
@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_type_time_and_distance_of_a_fault_that_lasts_two_cycles(kind, rotation):
    rng = np.random.default_rng(FAULT_TYPES.index(kind))
    position, began_s = rng.uniform(0.02, 0.98), rng.uniform(0.08, 0.1)
    options = {"inception_s": began_s, "opens_s": began_s + 0.04, "line_side_voltage": rotation == "ABC"}
    fault = analyse(cases.settings(system={"phase_rotation": rotation}), fault=kind, position=position, **options).fault
    assert (fault.type, fault.direction) == (kind, "forward")
    assert fault.inception_s == pytest.approx(began_s, abs=0.001)
    assert fault.distance_km == pytest.approx(100 * position, abs=1)


@pytest.mark.parametrize("load_angle_deg", [-20, 20])
def test_load_does_not_turn_fault_resistance_into_distance(load_angle_deg):
    fault = analyse(ground_ohm=20, load_angle_deg=load_angle_deg).fault
    assert fault.distance_km == pytest.approx(50, abs=1)


@pytest.mark.parametrize("kind", ["BG", "CA", "ABC"])
def test_a_fault_behind_has_no_distance(kind):
    fault = analyse(fault=kind, position=-1).fault
    assert (fault.type, fault.direction, fault.distance_km) == (kind, "reverse", None)


@pytest.mark.parametrize(
    "options", [{}, {"off_nominal_hz": 2}, {"opens_s": 0.1}, {"opens_s": 0.1, "line_side_voltage": True}]
)
def test_load_and_switching_are_no_fault(options):
    assert analyse(fault=None, load_angle_deg=25, **options).fault is None


def test_a_fault_from_the_first_sample_has_no_inception():
    result = analyse(fault="BC", inception_s=0.001)
    assert (result.fault.type, result.fault.inception_s) == ("BC", None)
    assert any("before the filters had filled" in warning for warning in result.warnings)


def test_a_fault_cut_off_by_the_records_end_gets_no_distance():
    result = analyse(position=0.1, duration_s=0.1)
    assert result.trip.zone == 1 and result.fault.distance_km is None
