import numpy as np

from mho.hw.registers import trip_writes
from mho.hw.trip import TripLogic
from mho.model.formats import pack
from mho.model.relay import selection_stage
from mho.model.selector import Selection
from mho.model.trip import TripWords, decide
from support.streams import check_core, every_case, payloads


@every_case
def test_matches_the_model(parameters, source):
    count = 200

    def lasting(*shape, share):
        """Flags that mostly hold for ten samples, so that counts and timers run out."""
        return np.repeat(source.flags(count // 10, *shape, share=share), 10, 0) ^ source.flags(
            count, *shape, share=0.02
        )

    words = TripWords(int(source.rng.integers(1, 5)), tuple(source.rng.integers(0, 12, parameters.zones).tolist()))
    inside, fills = lasting(6, parameters.zones, share=0.25), lasting(share=0.1)
    selection = Selection(lasting(6, share=0.6), lasting(6, share=0.8), lasting(3, share=0.55), lasting(share=0.8))
    pickup, trip = decide(inside, selection, fills, words)
    assert trip.any() and not trip.all()
    core = TripLogic(parameters)
    inputs = {
        "inside": payloads(core.inside, {"zones": pack(inside)}),
        "selection": payloads(core.selection, selection_stage(selection, fills)),
    }
    check_core(core, trip_writes(words), inputs, {"decision": {"pickup": pack(pickup), "trip": pack(trip)}}, source.rng)
