import numpy as np
import pytest

from mho.hw.formats import GUARD
from mho.hw.registers import logic_writes
from mho.hw.trip import TripLogic
from mho.model.formats import pack
from mho.model.relay import flags_stage
from mho.model.supervisor import Guard
from mho.model.timers import previous
from mho.model.trip import decide
from support.streams import check_core, every_case, payloads, random_logic

SHARES = {
    "selected": 0.4,
    "steady": 0.8,
    "carrying": 0.55,
    "polarised": 0.8,
    "measuring": 0.9,
    "weak": 0.3,
    "fresh": 0.5,
    "overdue": 0.4,
}
NEEDS = {
    "loss_of_potential": ["fuse_blown"],
    "switch_onto_fault": ["closing", "closed_onto_fault"],
    "fast_zone": ["fresh"],
    "cvt_security": ["weak", "faint", "overdue", "backward"],
    "negative_sequence": ["forward", "reverse"],
    "single_pole": ["open_poles"],
}


@pytest.mark.parametrize("level", [0, 1])
@every_case
def test_matches_the_model(parameters, source, level):
    count, words = 300, random_logic(parameters, source)
    absent = [name for element, names in NEEDS.items() if element not in words.elements for name in names]
    guard = Guard(
        **{
            name: source.lasting(count, *[field.width] * (field.width > 1), share=SHARES.get(name, 0.08))
            & (name not in absent)
            for name, field in GUARD
        }
    )
    inside = source.lasting(count, 6, parameters.areas, share=0.25)
    if "power_swing" in parameters.elements:
        inside[..., -3:] = source.lasting(count, 1, 3, share=0.6) & source.lasting(count, 6, 1, share=0.95)
    fast = source.flags(count, 6, share=0.01)
    levels = np.full(count, bool(level))
    pickup, trip, status = decide(inside, fast, guard.late(), previous(levels), levels, words, parameters.zones)
    assert pickup.any() and not trip.all()
    core = TripLogic(parameters)
    inputs = {
        "inside": payloads(core.inside, {"zones": pack(inside)}),
        "guard": payloads(core.guard, flags_stage(guard)),
    }
    inputs["fast"] = payloads(core.fast, {"loops": pack(fast)})
    expected = {"decision": {"pickup": pack(pickup), "trip": pack(trip)}, "status": flags_stage(status)}
    check_core(core, logic_writes(words), inputs, expected, source.rng, {"transfer": level, "received": level})
