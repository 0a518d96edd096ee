import numpy as np
import pytest

from mho.model.errors import InputError
from mho.model.schema import validate
from mho.sim.transformer.scenario import TransformerScenario
from mho.sim.transformer.simulation import simulate_transformer, simulate_transformers
from support.transformers import HV_PEAK_AMPS, fault, scenario

STIFF = {"source_mva": 1e9}
GROUPS = ("YNd1", "YNd11", "Yd5", "Dyn1", "Dyn7", "Dyn11", "YNyn0", "YNyn6", "Dd0", "Dd4")


def channel(record, name):
    return next(each.values for each in record.analog if each.name == name)


def phasor(record, name):
    return 2 / 128 * channel(record, name)[-128:] @ np.exp(-2j * np.pi * 50 * record.time_s[-128:])


def test_each_vector_group_shifts_by_its_clock_and_the_tap_changes_the_ratio():
    scenarios = [scenario(0.04, transformer={"vector_group": group, "tap_percent": 10}) for group in GROUPS]
    for group, record in zip(GROUPS, simulate_transformers(scenarios), strict=True):
        clock = int(group.lstrip("YNDynd"))
        expected = 1.1 * 132 / 33 * np.exp(-1j * np.radians(30 * clock))
        assert -phasor(record, "LV IA") / phasor(record, "HV IA") == pytest.approx(expected, rel=0.006), group


def test_short_circuits_draw_what_the_impedances_allow():
    lossy = {"transformer": {"x_over_r": 5, "vector_group": "Dyn1"}, "hv": {"source_mva": 1000, "x_over_r": 5}}
    shorts = [
        scenario(0.2, **lossy, lv={"load_mva": 0}, fault=[fault("lv", "bus", type=kind)])
        for kind in ("ABC", "BC", "AG")
    ]
    three, two, one = simulate_transformers(shorts)
    own, source, base = 0.12 * abs(1j + 0.2), 60 / 1000, HV_PEAK_AMPS * 132 / 33
    assert abs(phasor(three, "LV IA")) == pytest.approx(base / (own + source), rel=0.005)
    assert abs(phasor(two, "LV IB")) == pytest.approx(base * np.sqrt(3) / 2 / (own + source), rel=0.005)
    # The delta keeps the source out of the zero sequence, and shows the fault in two lines.
    assert abs(phasor(one, "LV IA")) == pytest.approx(3 * base / (3 * own + 2 * source), rel=0.01)
    sizes = sorted(abs(phasor(one, f"HV I{phase}")) / abs(phasor(one, "LV IA")) * 132 / 33 for phase in "ABC")
    assert sizes == pytest.approx([0, 1 / np.sqrt(3), 1 / np.sqrt(3)], abs=0.005)


def test_a_winding_fault_behind_a_neutral_resistor_draws_the_square_of_its_place():
    ohm, shares = 200, (0.3, 0.6)
    tables = {
        "transformer": {"vector_group": "Dyn1", "magnetising_percent": 0.02},
        "hv": STIFF,
        "lv": {"load_mva": 0, "neutral_ohm": ohm / 16},
    }
    faults = [scenario(**tables, fault=[fault("lv", "winding", percent=100 * share)]) for share in shares]
    for share, record in zip(shares, simulate_transformers(faults), strict=True):
        at_the_terminal = 33e3 * np.sqrt(2 / 3) / (ohm / 16)
        largest = max(abs(phasor(record, f"HV I{phase}")) for phase in "ABC")
        assert largest == pytest.approx(share**2 * at_the_terminal * 33 / 132 / np.sqrt(3), rel=0.03)


def test_the_first_peak_of_inrush_is_the_flux_beyond_the_knee_over_the_air_core_reactance():
    bank = {"vector_group": "YNyn0", "core": "bank", "x_over_r": 200, "knee_pu": 1.2, "air_core_ratio": 2}
    closings = [(0, 0.8), (0, -0.3), (60, 0.5), (90, 0)]
    scenarios = [
        scenario(
            0.045,
            transformer=bank,
            hv=STIFF,
            record={"samples_per_cycle": 512},
            energising={"time_s": 0.01, "angle_deg": angle, "residual_flux_pu": [flux, 0, 0]},
        )
        for angle, flux in closings
    ]
    for (angle, flux), record in zip(closings, simulate_transformers(scenarios), strict=True):
        expected = max(1 + np.cos(np.radians(angle)) + flux - 1.2, 0) / 0.24
        assert channel(record, "HV IA").max() / HV_PEAK_AMPS == pytest.approx(expected, rel=0.03, abs=0.02)


def test_a_fault_goes_out_at_a_current_zero_and_leaves_the_load():
    record = simulate_transformer(scenario(0.16, fault=[fault("lv", "bus", type="BC", ohm=1, lasts_ms=30)]))
    current = channel(record, "LV IB")
    assert np.abs(current[-128:]).max() == pytest.approx(np.abs(current[:128]).max(), rel=0.02)
    assert np.abs(np.diff(current)).max() < 0.07 * np.abs(current).max()


def test_a_ct_passes_on_no_more_charge_than_its_knee_holds():
    tables = {"transformer": {"vector_group": "YNyn0", "core": "bank"}, "energising": {"residual_flux_pu": [0.8, 0, 0]}}
    cts = [{}, {"hv_ct": {"knee_pu": 5}}, {"hv_ct": {"knee_pu": 5, "knee": "rounded"}}]
    records = simulate_transformers([scenario(**tables, **ct) for ct in cts])
    true, sharp, rounded = (channel(record, "HV IA") / (300 * np.sqrt(2)) for record in records)
    fluxes = [np.cumsum(each).max() * 2 * np.pi / 128 for each in (true, sharp, rounded)]
    assert fluxes[0] > 30 and fluxes[1:] == pytest.approx([5, 5], rel=0.15)
    assert true.min() > -0.01 and rounded.min() < -0.3


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"hv": {}}, "there is no source"),
        ({"energising": {"side": "lv"}}, "dead bus"),
        ({"fault": [fault("hv", "turns")]}, "percent is needed"),
        ({"fault": [fault("hv", "bus", time_s=1)]}, "raise .record. duration_s"),
    ],
)
def test_a_scenario_that_cannot_happen_is_refused(change, said):
    with pytest.raises(InputError, match=said):
        validate(TransformerScenario, scenario().model_dump(exclude_none=True) | change, "mine.toml")
