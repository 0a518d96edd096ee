import itertools
from dataclasses import replace

import numpy as np
import pytest

from mho.model.errors import InputError
from mho.model.neural.weights import load_weights
from mho.sim.neural import inrush
from mho.sim.neural.labels import Labelled
from mho.sim.studies.inrush import UNSEEN
from mho.sim.transformer.charts import CHART_NAMES, replay_charts
from mho.sim.transformer.examples import settings_of
from mho.sim.transformer.replaying import replay_transformer, transformer_counts
from mho.sim.transformer.simulation import simulate_transformers
from support.transformers import FAULTS, HEALTHY, loaded_record, scenario, with_values


def replayed(record=None, **keys):
    return replay_transformer(record or loaded_record(), settings_of(scenario(), **keys), "fixed")


def test_a_sound_transformer_gives_its_load_and_no_warning():
    result = replayed()
    assert (result.trip_s, result.cause, result.warnings) == (None, None, [])
    load = 1 / abs(60 / 45 * np.exp(1j * np.arccos(0.9)) + 0.004 + 0.12j + 0.03 * np.exp(1j * np.arctan(15)))
    assert result.readings["restraint_a_pu"][-1] == pytest.approx(load, rel=0.01)
    assert result.readings["differential_a_pu"][-1] < 0.01
    assert tuple(chart.name for chart in replay_charts(result)) == CHART_NAMES


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"vector_group": "YNd1"}, "the clock number 11, and vector_group is YNd1"),
        ({"channels": {"lv_ratio": -1}}, "polarity is reversed"),
        ({"channels": {"hv_ratio": 2}}, "check the ratios"),
        ({"channels": {"lv_ia": "LV IA", "lv_ib": "LV IC", "lv_ic": "LV IB"}}, "rotate in opposite ways"),
        ({"channels": {"voltage_ratio": 0.001}}, "Check voltage_side"),
    ],
)
def test_a_wrong_setting_is_named(keys, said):
    assert said in " ".join(replayed(**keys).warnings)


def test_one_reversed_ct_is_named():
    record = with_values(loaded_record(), lambda values: values * [1, 1, 1, 1, 1, 1, 1, -1, 1])
    assert (
        "only the HV currents" not in (said := " ".join(replayed(record).warnings))
        and "LV currents are unbalanced" in said
    )


def test_a_missing_winding_is_refused_with_the_channels_that_there_are():
    record = loaded_record()
    with pytest.raises(InputError, match=r"LV winding's three currents were not found; give lv_ia.* 6 HV IC \(A\)"):
        replayed(replace(record, analog=record.analog[:6]))
    with pytest.raises(InputError, match="hv_ia and lv_ia are both channel 4"):
        replayed(channels={"lv_ia": 4})
    with pytest.raises(InputError, match="or remove voltage_side"):
        replayed(replace(record, analog=record.analog[3:]))
    assert replayed(replace(record, analog=record.analog[3:]), voltage_side=None).warnings == []


def test_windings_that_their_names_do_not_tell_apart_are_never_guessed():
    record = loaded_record()
    names = [each.name.replace("HV", "Bay 1").replace("LV", "Bay 2") for each in record.analog]
    record = replace(record, analog=[replace(each, name=name) for each, name in zip(record.analog, names, strict=True)])
    with pytest.raises(InputError, match="HV winding's three currents"):
        replayed(record)
    assert replayed(record, channels={"hv_ia": 4, "lv_ia": 7}).warnings == []


def test_the_stand_in_for_a_record_is_a_fault_in_the_settings_own_transformer():
    settings, warnings = settings_of(scenario(), vector_group="Dzn0", voltage_side=None, channels={"hv_ia": "x"}), []
    counts = transformer_counts(None, settings, warnings)
    assert (
        warnings == []
        and not counts[:, :3].any()
        and np.abs(counts[-32:, 3]).max() > 3 * np.abs(counts[32:64, 3]).max()
    )


def test_labelled_records_are_scored_and_one_with_no_event_is_refused():
    events = {"fault": FAULTS["energised onto a short"], "inrush": HEALTHY["inrush"]}
    settings, records = settings_of(scenario()), simulate_transformers(list(events.values()))
    for labels, right in ((["fault", "inrush"], 100), (["inrush", "fault"], 0)):
        cases = [inrush.recorded_cases(settings, Labelled(*each))[0] for each in zip(records, labels, strict=True)]
        assert inrush.score(settings, load_weights("inrush"), cases)["right_percent"] == right
    with pytest.raises(InputError, match="not picked up"):
        inrush.recorded_cases(settings, Labelled(loaded_record(), "fault"))


def test_the_unseen_transformers_share_no_range_with_the_training():
    for fleet, training in itertools.product(UNSEEN.values(), inrush.FLEETS):
        for name, (low, high) in vars(fleet).items():
            trained = getattr(training, name)
            assert name == "remanence_percent" or high < trained[0] or low > trained[1]


@pytest.mark.slow
def test_a_network_learns_at_another_rate():
    settings = settings_of(scenario())
    settings = settings.model_copy(update={"sampling": settings.sampling.model_copy(update={"samples_per_cycle": 48})})
    cases = inrush.simulated_cases(settings, 3, 168)
    assert inrush.score(settings, inrush.train(settings, cases[:120], 0), cases[120:])["right_percent"] > 75
