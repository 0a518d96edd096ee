"""The whole relay, from converter counts to trips."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .comparator import compare_fixed, compare_float
from .design import RelayDesign, RelayWords
from .fir import RELAY_BANKS, filling, fir_fixed, fir_float
from .formats import LOOPS, Flags, Ints, Parameters, Stage, pack, unpack
from .loops import loops_fixed, loops_float
from .meter import Measurements, impedance_stage, measure_float, read_measurements, stage
from .selector import Selection, select_fixed, select_float
from .trip import decide


@dataclass(frozen=True)
class Verdicts:
    """A row per sample."""

    selected: Flags
    """Per loop."""
    inside: Flags
    """Per loop and zone, whether the loop is selected or not."""
    pickup: Flags
    """Per zone."""
    trip: Flags


def relay_float(samples: NDArray, design: RelayDesign) -> tuple[Measurements, Verdicts]:
    phasors = fir_float(samples, design.fir, RELAY_BANKS)
    loops = loops_float(phasors, design.loops)
    measurements = measure_float(phasors, loops.voltage, loops.current, design.fir)
    selection = select_float(loops.sequence, design.selector)
    inside = compare_float(loops.voltage, loops.current, loops.polarising, design.comparator, len(design.trip.delays))
    return measurements, Verdicts(
        selection.selected, inside, *decide(inside, selection, measurements.filling, design.trip)
    )


def relay_fixed(samples: Ints, words: RelayWords, parameters: Parameters) -> dict[str, Stage]:
    """Every core's output, in the order of the signal's way."""
    phasors, phasor_saturated = fir_fixed(samples, words.fir, RELAY_BANKS, parameters)
    fills = filling(len(samples), words.fir.settle)
    loops, loop_saturated = loops_fixed(phasors, words.loops, parameters)
    saturated = loop_saturated | phasor_saturated.any(axis=1)
    selection = select_fixed(loops.sequence, words.selector, parameters)
    inside = compare_fixed(loops.voltage, loops.current, loops.polarising, words.comparator, parameters)
    pickup, trip = decide(inside, selection, fills, words.trip)
    return {
        "phasors": stage(phasors, filling=fills, saturated=phasor_saturated),
        "sequence": stage(loops.sequence, filling=fills),
        "loops": stage(interleave(loops.voltage, loops.current, loops.polarising)),
        "selection": selection_stage(selection, fills),
        "inside": {"zones": pack(inside)},
        "decision": {"pickup": pack(pickup)[:, None], "trip": pack(trip)[:, None]},
        "measured": stage(interleave(loops.voltage, loops.current), filling=fills, saturated=saturated),
        "impedance": impedance_stage(loops.voltage, loops.current, fills, saturated, parameters),
    }


def interleave(*per_loop: Ints) -> Ints:
    """Loop by loop, as a stream carries them."""
    return np.stack(per_loop, axis=2).reshape(len(per_loop[0]), -1, 2)


def selection_stage(selection: Selection, fills: Flags) -> Stage:
    fields = {**vars(selection), "filling": fills}
    return {name: pack(flags.reshape(len(flags), 1, -1)) for name, flags in fields.items()}


def read_relay(stages: dict[str, Stage], zones: int, parameters: Parameters) -> tuple[Measurements, Verdicts]:
    """The bit-true model's or the RTL's integers, as `relay_float` gives its results."""
    return read_measurements(stages, parameters), Verdicts(
        selected=unpack(stages["selection"]["selected"][:, 0], len(LOOPS)),
        inside=unpack(stages["inside"]["zones"], zones),
        pickup=unpack(stages["decision"]["pickup"][:, 0], zones),
        trip=unpack(stages["decision"]["trip"][:, 0], zones),
    )
