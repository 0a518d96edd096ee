"""The high-impedance fault detector's model, its training, and the weights that come with it."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from mho.model import InputError
from mho.model.calculation import Exact, Fixed
from mho.model.neural.high_impedance import confirmed
from mho.model.neural.high_impedance_features import FEATURES
from mho.model.neural.weights import ONE, load_weights
from mho.sim import Scenario, replay, simulate
from mho.sim.faults.scenario import EXAMPLES
from mho.sim.neural import high_impedance as trainer
from mho.sim.neural.high_impedance_events import Draw
from mho.sim.neural.labels import Labelled
from support import cases

CYCLE, RATED_COUNTS = 32, 327.67


def example(name, **changes):
    return Scenario.model_validate(tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")) | changes)


def feeder(**element):
    line = {"length_km": 15, "r1_ohm": 3, "x1_ohm": 5.5, "r0_ohm": 6, "x0_ohm": 20}
    return cases.settings(system={"voltage_kv": 20, "current_a": 300}, line=line, high_impedance=element)


@pytest.fixture(scope="module")
def arcing():
    return simulate(example("arcing-fault"))


def features_of(extra, phase=0, cycles=40, calc=Fixed):
    """Half the rated load, 10% more on phase C, and from the fifth cycle `extra(angle of its voltage)` on a phase."""
    angles = 2 * np.pi * (np.arange(cycles * CYCLE)[:, None] / CYCLE - np.arange(3) / 3)
    currents = np.cos(angles - 0.3) * [0.5, 0.5, 0.6]
    currents[5 * CYCLE :, phase] += extra(angles[5 * CYCLE :, phase])
    counts = np.rint(np.hstack([16383 * np.cos(angles), RATED_COUNTS * currents])).astype(np.int64)
    features, is_changed, _ = trainer.Case("", feeder(), counts, None).described(calc(counts))
    return dict(zip(FEATURES, features[-1] / ONE, strict=True)), is_changed


@pytest.mark.parametrize("phase", range(3))
def test_the_features_measure_the_change_alike_on_every_phase(phase):
    features, is_changed = features_of(lambda angle: np.cos(angle - 0.2) + 0.2 * np.cos(3 * (angle - 0.2)), phase)
    assert not is_changed[: 5 * CYCLE].any() and is_changed[6 * CYCLE :].all()
    assert features["size"] == pytest.approx(2, rel=0.01)
    assert complex(features["phase_re"], features["phase_im"]) == pytest.approx(np.exp(-0.6j), abs=0.01)
    # These counts have met no front end, whose loss of 2% at the third harmonic the filter makes up for.
    assert complex(features["third_re"], features["third_im"]) == pytest.approx(0.2 * 8 * 1.28 * 1.02, rel=0.03)
    assert max(features[name] for name in ("unrest_along", "unrest_across", "asymmetry")) < 0.02


def test_unrest_and_asymmetry_show_as_they_do_in_floating_point():
    def restless(angle):
        return np.cos(angle) * (1 + 0.05 * np.cos(angle / 2)) + 0.05 * np.cos(2 * angle)

    (fixed, _), (exact, _) = (features_of(restless, calc=calc) for calc in (Fixed, Exact))
    assert fixed == pytest.approx(exact, abs=0.02)
    assert fixed["unrest_along"] > 0.5 and fixed["asymmetry"] == pytest.approx(0.05 * 8 * 1.28, rel=0.05)


def test_a_heavy_fault_leaves_no_change_behind_and_a_small_load_becomes_standing():
    _, is_changed = features_of(lambda angle: 50 * np.cos(angle) * (angle < 2 * np.pi * 15), cycles=22)
    assert is_changed[10 * CYCLE] and not is_changed[20 * CYCLE :].any()
    _, is_changed = features_of(lambda angle: 0.02 * np.cos(angle), cycles=260)
    assert np.flatnonzero(is_changed)[-1] / CYCLE == pytest.approx(9 + 256 * np.log(2), rel=0.1)


def test_the_alarm_needs_a_lead_and_falls_when_it_is_gone():
    signs = np.array([int(each) for each in "1100011011000010"], dtype=bool)
    assert "".join(str(int(each)) for each in confirmed(signs, 3)) == "0000000001110000"


@pytest.mark.parametrize(("element", "trips"), [({}, False), ({"trip": True, "delay_ms": 400}, True)])
def test_an_arc_raises_the_alarm_after_its_delay_and_trips_only_if_allowed(arcing, element, trips):
    result = replay(arcing, feeder(**element), "fixed")
    flags = result.trace.ancillary.flags
    waited_s = result.trace.time_s[flags["high_impedance_pickup"]][0] - 0.2
    assert 0 < waited_s - element.get("delay_ms", 200) / 1000 < 0.2
    assert flags["high_impedance_trip"].any() == trips and not result.trace.pickup.any()


@pytest.mark.parametrize(
    "scenario",
    [
        example("capacitor-switching"),
        example("line-inrush"),
        example("line-inrush", inrush=None, load=[{"mw": 4}, {"mw": 0.35, "phases": "B", "on_s": 0.2}]),
    ],
    ids=["capacitor", "inrush", "load"],
)
def test_switching_raises_no_alarm(scenario):
    (case,) = trainer.recorded_cases(feeder(), Labelled(simulate(scenario), "other"))
    assert case.described(Fixed(case.counts))[1].any() and not case.alarm(load_weights("high-impedance")).any()


def test_no_draw_for_an_unseen_system_is_in_a_range_that_training_has():
    def bands(unseen):
        draw = Draw(0, 0, unseen=unseen)
        values = [each for _ in range(300) for each in (draw.within(0, 7), np.log2(draw.scaled(1, 128)))]
        return set(np.floor(values))

    assert bands(True) == {0, 3, 6} and bands(False) == {-1, 1, 2, 4, 5, 7}


def test_an_alarm_before_the_arc_is_a_false_one():
    case, samples = trainer.Case("arc", feeder(), np.zeros((9, 6)), 4), np.arange(9)
    batch = [case, case, case, replace(case, arc_from=None), replace(case, arc_from=None)]
    counted = trainer.tally(batch, [samples > first for first in (5, 1, 9, 5, 9)])
    assert counted == {"right_percent": 40, "faults": 3, "missed": 1, "false_alarms": 2}


def test_a_recorded_fault_needs_its_start(arcing):
    (case,) = trainer.recorded_cases(feeder(), Labelled(arcing, "fault", 0.2))
    assert case.arc_from == 320
    for start_s, words in ((None, "give start_s"), (200, "after its waveform ends")):
        with pytest.raises(InputError, match=words):
            trainer.recorded_cases(feeder(), Labelled(arcing, "fault", start_s))


@pytest.mark.slow
def test_training_at_another_rate_learns_to_find_arcs():
    settings = cases.settings(sampling={"samples_per_cycle": 20})
    simulated = trainer.simulated_cases(settings, 5, 192)
    weights = trainer.train(settings, simulated[:144], 5)
    assert weights.samples_per_cycle == 20 and trainer.score(settings, weights, simulated[144:])["right_percent"] > 75
