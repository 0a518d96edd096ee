import numpy as np
import pytest

from mho.model.calculation import Fixed
from mho.model.settings import MeterSettings
from mho.model.transformer.design import design_transformer
from mho.model.transformer.element import run_transformer
from mho.model.transformer.words import FINDINGS
from mho.sim.compare import compare
from mho.sim.transformer.replaying import transformer_rtl
from mho.sim.transformer.trials import simulated_trials
from support.transformers import FAULTS, HEALTHY, PLATE, SYSTEM, hard_trials, lingering_trials, noisy_trial, trials

pytestmark = pytest.mark.slow


def agreed(counts, design):
    model = run_transformer(Fixed(counts), counts, design)
    assert compare(model.stages(), transformer_rtl(counts, design).stages).first is None
    return {name for name, flags in model.findings.items() if flags.any()}


def test_every_event_is_the_same_in_the_rtl():
    ways = [{"inrush_network": {"restrain": True}}, {"voltage_side": None}, {"flux_restraint": {"enabled": False}}]
    seen = set()
    for trial in trials().values():
        for keys in ways:
            seen |= agreed(trial.counts, trial.with_keys(**keys).design)
    assert seen == set(FINDINGS)


def test_so_are_the_signs_in_a_first_cycle():
    tripped = [name for name, each in hard_trials().items() if "trip" in agreed(each.counts, each.design)]
    assert tripped == ["onto a fault"]


def test_so_is_what_lingers_after_a_healthy_event():
    for trial in lingering_trials().values():
        for each in (trial, trial.with_keys(voltage_side=None)):
            assert "trip" not in agreed(each.counts, each.design)


def test_so_is_the_end_of_a_long_restraint():
    assert "percentage_trip" in agreed(noisy_trial().counts, noisy_trial().design)


@pytest.mark.parametrize("cycle", [16, 48, 64])
def test_so_it_is_at_other_rates(cycle):
    like = MeterSettings.model_validate({"system": SYSTEM, "sampling": {"samples_per_cycle": cycle}})
    fault, inrush = simulated_trials([FAULTS["shorted turns"], HEALTHY["inrush"]], like)
    assert "trip" in agreed(fault.counts, fault.design) and "trip" not in agreed(inrush.counts, inrush.design)


@pytest.mark.parametrize("bits", [5, 9, 16])
def test_noise_up_to_full_scale_is_the_same_in_the_rtl(bits):
    table = PLATE | {"voltage_side": "lv", "lv_ct_a": 8000, "inrush_network": {}}
    design = design_transformer(MeterSettings.model_validate({"system": SYSTEM, "transformer": table}))
    rng, most = np.random.default_rng(bits), 1 << bits - 1
    waves = np.cos(2 * np.pi * np.arange(150)[:, None] / 32 + rng.uniform(0, 7, 9))
    counts = np.vstack([rng.integers(-most, most, (200, 9)), np.where(waves > 0, most - 1, -most)])
    assert "measuring" in agreed(counts, design)
