from dataclasses import replace

import numpy as np
import pytest

from mho.sim import simulate
from mho.sim.faults.scenario import FAULT_TYPES
from mho.sim.locating import locate
from support import cases


def two_ends(settings, kind, percent, ohm, rng, **tables):
    """The far end's recorder has another rate, and starts at another time."""
    resistance = {"ground_ohm": ohm} if kind.endswith("G") else {"phase_ohm": ohm / 2}
    content = {
        "fault": [{"type": kind, "position_percent": percent, "time_s": rng.uniform(0.09, 0.11), **resistance}],
        "local": {
            "ratio": 10 ** rng.uniform(-0.7, 0.3),
            "angle_deg": rng.choice([-20, 20]),
            "impedance_angle_deg": rng.uniform(70, 88),
        },
        "remote": {"ratio": 10 ** rng.uniform(-0.7, 0.3), "impedance_angle_deg": rng.uniform(70, 88)},
        "record": {"duration_s": 0.2, "samples_per_cycle": 512},
    }
    scenario = cases.scenario(settings, **content | tables)
    far = cases.thinned(simulate(scenario, "remote"), slice(int(rng.integers(700)), None, 3))
    return cases.thinned(simulate(scenario), slice(None, None, 2)), replace(far, time_s=far.time_s - far.time_s[0])


@pytest.mark.parametrize("line", [{}, {"model": "pi", "c1_nf": 900}], ids=["R-L", "pi"])
@pytest.mark.parametrize("ohm", [0, 10, 50])
@pytest.mark.parametrize("kind", FAULT_TYPES)
def test_two_ends_are_within_half_a_per_cent_through_any_resistance_under_load(kind, ohm, line):
    rng = np.random.default_rng([FAULT_TYPES.index(kind), ohm, len(line)])
    settings, percent = cases.settings(system={"phase_rotation": str(rng.choice(["ABC", "ACB"]))}), rng.uniform(2, 98)
    near, far = two_ends(settings, kind, percent, ohm, rng, line=line)
    best = locate(near, settings, (far, settings)).best
    assert (best.method, best.distance_km) == ("two-ended", pytest.approx(percent, abs=0.5))


@pytest.mark.parametrize("percent", np.arange(40, 50, 0.75).tolist())
def test_ringing_that_would_alias_does_not_move_the_result(percent):
    rng, settings = np.random.default_rng([77, 5]), cases.settings()
    near, far = two_ends(settings, "CA", percent, 0, rng, line={"model": "pi", "c1_nf": 900})
    assert locate(near, settings, (far, settings)).best.distance_km == pytest.approx(percent, abs=0.2)


def test_two_ends_allow_for_a_long_lines_charging_current():
    settings = cases.settings(line={"length_km": 300, "r1_ohm": 10, "x1_ohm": 120, "r0_ohm": 60, "x0_ohm": 360})
    near, far = two_ends(settings, "AG", 15, 30, np.random.default_rng(1), line={"model": "distributed", "c1_nf": 2800})
    assert locate(near, settings, (far, settings)).best.distance_km == pytest.approx(45, abs=0.6)


def test_one_end_is_less_sure_of_a_resistive_fault_and_reactance_alone_is_wrong():
    solid, resistive = (
        locate(cases.fault_record(ground_ohm=ohm, load_angle_deg=25), cases.settings()) for ohm in (0, 30)
    )
    assert resistive.best.method == "Takagi" and resistive.best.uncertainty_km > solid.best.uncertainty_km
    assert abs(resistive.best.distance_km - 50) < resistive.best.uncertainty_km
    assert resistive.others[0].method == "reactance" and abs(resistive.others[0].distance_km - 50) > 5


@pytest.mark.parametrize(
    ("place", "words"), [("local-bus", "behind this end"), ("remote-bus", "behind the remote end")]
)
def test_a_fault_off_the_line_gets_no_distance(place, words):
    near, far = two_ends(cases.settings(), "AG", 0, 0, np.random.default_rng(0), fault=[{"type": "BC", "on": place}])
    result = locate(near, cases.settings(), (far, cases.settings()))
    assert result.best is None and words in result.explanation


@pytest.mark.parametrize(
    "event",
    [
        {"load": [{"mw": 400, "on_s": 0.1}]},
        {"breaker": [{"at": end, "opens_s": 0.1} for end in ("local", "remote")]},
        {"breaker": [{"at": end, "closes_s": 0.1} for end in ("local", "remote")]},
        {"breaker": [{"phases": "A", "opens_s": 0.1}]},
    ],
    ids=["load", "opening", "closing", "one pole"],
)
def test_switching_is_not_located(event):
    near, far = two_ends(cases.settings(), "AG", 0, 0, np.random.default_rng(0), fault=[], **event)
    assert locate(near, cases.settings(), (far, cases.settings())).best is None


def test_the_command(mho):
    near, far = map(cases.save, two_ends(cases.settings(), "CG", 70, 20, np.random.default_rng(0)), ("near", "far"))
    settings = ("--settings", cases.save_settings())
    assert mho("locate", near, far, *settings).out.startswith("CG fault at 70.0 km ± ")
    assert mho("locate", cases.save(cases.load_record(), "load"), *settings, "--json").json["distance_km"] is None
    assert "only one end" in mho("locate", near, "load.cfg", *settings).err
    for other, words in ((near, "same waveforms"), (cases.save(cases.fault_record(fault="AB")), "different faults")):
        outcome = mho("locate", near, other, *settings)
        assert outcome.status == 2 and words in outcome.err
