from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from mho.model import InputError
from mho.sim import read_record, simulate_waves
from mho.sim.records.writer import comtrade_pair
from mho.sim.waves.locating import locate_by_waves
from mho.sim.waves.systems import settings_of
from mho.sim.waves.trials import random_fault
from support.waves import system


def ends(name="two-lines", nf=30, recorder=None, **fault):
    scenario = system(name, nf, **{"before_ms": 0.5, "after_ms": 3.0} | (recorder or {}))
    scenario = scenario.with_fault(**{"type": "AG", "distance_km": 23.4} | fault)
    return simulate_waves(scenario), settings_of(scenario), simulate_waves(scenario, "remote")


def both(near, settings, far):
    return locate_by_waves(near, settings, (far, settings))


def untimed(settings):
    return settings.model_copy(update={"wave": settings.wave.model_copy(update={"travel_us": None})})


@pytest.mark.parametrize("name", ["two-lines", "network"])
@pytest.mark.parametrize("count", [12, pytest.param(200, marks=pytest.mark.slow)])
def test_random_faults_are_placed_within_150_m(name, count):
    rng, errors, alone = np.random.default_rng(5), [], []
    for _ in range(count):
        buses = {end: {"nf": 10 ** rng.uniform(0, 2)} for end in ("local", "remote")}
        varied = system(name, before_ms=0.5, after_ms=3.5, noise_percent=0.1).with_changes(**buses)
        case = random_fault(varied, rng, "line")
        near, settings = simulate_waves(case), settings_of(case)
        for found, best in (
            (errors, both(near, settings, simulate_waves(case, "remote"))),
            (alone, locate_by_waves(near, settings)),
        ):
            found += [abs(best.best.distance_km - case.fault.distance_km)] if best.best else []
    assert len(errors) >= 0.9 * count and max(errors) < 0.15
    assert len(alone) >= 0.3 * count and max(alone) < 1


def test_the_echoes_give_the_speed():
    near, settings, far = ends()
    wrong = untimed(settings).model_copy(update={"line": settings.line.model_copy(update={"length_km": 102})})
    assert both(near, wrong, far).best.distance_km / 102 == pytest.approx(0.234, abs=5e-4)


def test_the_ends_may_differ_in_rate_and_start_to_the_nanosecond(tmp_path):
    near, settings, _ = ends()
    far = ends(recorder={"rate_mhz": 5, "before_ms": 0.3996})[2]
    config, data = comtrade_pair(far)
    (tmp_path / "far.cfg").write_bytes(config.replace(b"00:00:00.000000", b"00:00:00.000100400"))
    (tmp_path / "far.dat").write_bytes(data)
    far = read_record(tmp_path / "far.cfg")
    assert far.start_rest_s == pytest.approx(4e-7) and both(near, settings, far).best.distance_km == pytest.approx(
        23.4, abs=0.04
    )


def test_currents_alone_will_do_when_the_voltages_are_filtered_away():
    near, settings, far = ends()
    deaf = [
        replace(each, analog=[replace(one, values=one.values * (one.unit == "A")) for one in each.analog])
        for each in (near, far)
    ]
    assert both(deaf[0], settings, deaf[1]).best.distance_km == pytest.approx(23.4, abs=0.15)


def test_a_clock_that_is_a_little_out_is_noticed():
    near, settings, far = ends()
    result = both(near, settings, replace(far, start=far.start - timedelta(microseconds=40)))
    assert "No echoes confirm" in result.explanation and "may not be synchronised" in result.warnings[-1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda far: {"start": far.start + timedelta(milliseconds=1)}, "cannot be one event"),
        (lambda far: {"start": far.start - timedelta(hours=1)}, "time zone"),
        (lambda far: {"start": None}, "does not say when it starts"),
        (lambda far: {"time_s": far.time_s * 2}, "too slow for travelling waves: it has 500,000"),
        (lambda far: {"analog": far.analog[3:]}, "voltages were not found"),
        (lambda far: {"analog": ends()[0].analog}, "the same samples"),
    ],
)
def test_records_that_cannot_serve_are_refused(change, message):
    near, settings, far = ends()
    with pytest.raises(InputError, match=message):
        both(near, settings, replace(far, **change(far)))


def test_a_fault_off_the_line_has_no_distance():
    near, settings, far = ends(on="next-line")
    assert "from behind" in both(near, settings, far).explanation
    assert both(near, settings, far).best is None and locate_by_waves(far, settings).best is None


def test_noise_alone_is_no_wave():
    near, settings, far = ends(angle_deg=0, recorder={"noise_percent": 1.0})
    assert "No wave stands out" in both(near, settings, far).explanation
