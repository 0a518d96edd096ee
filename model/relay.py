"""The whole relay, from converter counts to trips.

Samples have a column for each of CHANNELS, and may go on with PARALLEL and RECEIVED.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .adapter import LOAD_LOOP, Adaptation, adapt_fixed, adapt_float
from .ancillary.bank import run_ancillary
from .ancillary.names import READINGS
from .calculation import Exact, Fixed, Results
from .comparator import compare_fixed, compare_float
from .design import RelayDesign, RelayWords
from .fast_zone import fast_fixed, fast_float
from .fir import CURRENT_BANK, RELAY_BANKS, filling, fir_fixed, fir_float
from .formats import CHANNELS, LOOPS, RECEIVED, Flags, Ints, Parameters, Stage, any_of, pack, unpack
from .loops import loops_fixed, loops_float, sequence_names
from .meter import Measurements, impedance_stage, measure_float, read_measurements, stage
from .selector import select_fixed, select_float
from .supervisor import supervise
from .timers import previous
from .trip import Status, decide

_PER_PHASE = ("poles", "open_poles")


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
    status: Status
    growth: NDArray[np.float64]
    """Of the adaptive zones' right side, in counts of impedance."""
    ancillary: Results | None = None


def relay_banks(has_parallel: bool) -> tuple[int, ...]:
    return RELAY_BANKS + (CURRENT_BANK,) * has_parallel


def all_columns(samples: NDArray) -> NDArray:
    """With zeros for the inputs that are not given."""
    return np.pad(samples, ((0, 0), (0, RECEIVED + 1 - samples.shape[1])))


def _not_adapting(samples: int) -> Adaptation:
    return Adaptation(np.zeros(samples, dtype=np.int64), np.zeros(samples, dtype=bool))


def relay_float(samples: NDArray, design: RelayDesign) -> tuple[Measurements, Verdicts]:
    samples, zones, chosen = all_columns(samples), len(design.logic.delays), design.logic.elements
    phasors = fir_float(samples[:, :RECEIVED], design.fir, relay_banks(has_parallel=True))
    fills = filling(len(samples), design.fir.settle)
    loops = loops_float(phasors, fills, design.loops, design.selector)
    measurements = measure_float(phasors[:, : len(CHANNELS)], loops.voltage, loops.current, design.fir)
    adaptation = _not_adapting(len(samples))
    if "adaptive" in chosen:
        load = measurements.impedance[:, LOAD_LOOP]
        adaptation = adapt_float(load, loops.sequence["I1"], loops.sequence["I2"], fills, design.adapter)
    growth = previous(adaptation.growth) / design.comparator.growth_scale
    operands = [loops.compensated, loops.current, loops.polarising, loops.tilt]
    inside = compare_float(operands, growth, design.comparator.zones + design.comparator.swing)
    guard = supervise(select_float(loops.sequence, fills, design.selector, chosen), design.logic)
    decided = decide(
        inside,
        fast_float(samples, design.fast),
        guard.late(),
        previous(adaptation.transfer),
        samples[:, RECEIVED] != 0,
        design.logic,
        zones,
    )
    ancillary = None
    if design.ancillary.elements:
        six, lost = samples[:, : len(CHANNELS)].astype(float), decided[2].fuse_blown
        ancillary = run_ancillary(Exact(six), six, lost, design.ancillary, chosen)
    return measurements, Verdicts(guard.selected, inside[..., :zones], *decided, growth, ancillary)


def relay_fixed(samples: Ints, words: RelayWords, parameters: Parameters) -> dict[str, Stage]:
    """Every core's output, in the order of the signal's way."""
    samples, adapts = all_columns(samples), "adaptive" in parameters.elements
    banks = relay_banks("mutual" in parameters.elements)
    phasors, phasor_saturated = fir_fixed(samples[:, : len(banks)], words.fir, banks, parameters)
    fills = filling(len(samples), words.fir.settle)
    loops, loop_saturated = loops_fixed(phasors, fills, words.loops, words.selector, parameters)
    saturated = loop_saturated | any_of(phasor_saturated)
    impedance = impedance_stage(loops.voltage, loops.current, fills, saturated, parameters)
    i1, i2 = loops.sequence["I1"], loops.sequence["I2"]
    adaptation = adapt_fixed(impedance, i1, i2, words.adapter, parameters) if adapts else _not_adapting(len(samples))
    operands = [loops.compensated, loops.current, loops.polarising, *[loops.tilt] * adapts]
    inside = compare_fixed(operands, previous(adaptation.growth), words.comparator, parameters)
    selection = select_fixed(loops.sequence, fills, words.selector, parameters)
    guard = supervise(selection, words.logic)
    is_fast = "fast_zone" in parameters.elements
    fast = fast_fixed(samples, words.fast) if is_fast else np.zeros((len(samples), len(LOOPS)), dtype=bool)
    pickup, trip, status = decide(
        inside,
        fast,
        guard.late(),
        previous(adaptation.transfer),
        samples[:, RECEIVED] & 1 == 1,
        words.logic,
        parameters.zones,
    )
    sequence = np.array([loops.sequence[name] for name in sequence_names(parameters.elements)]).swapaxes(0, 1)
    stages = {
        "phasors": stage(phasors, filling=fills, saturated=phasor_saturated),
        "loops": stage(interleave(*operands)),
        "inside": {"zones": pack(inside)},
        **({"fast": {"loops": pack(fast)[:, None]}} if is_fast else {}),
        "decision": {"pickup": pack(pickup)[:, None], "trip": pack(trip)[:, None]},
        "status": flags_stage(status),
        "sequence": stage(sequence, filling=fills),
        "selection": flags_stage(selection),
        "guard": flags_stage(guard),
        "measured": stage(interleave(loops.voltage, loops.current), filling=fills, saturated=saturated),
        "impedance": impedance,
    }
    if adapts:
        stages["currents"] = stage(np.stack([i1, i2], axis=1))
        stages["adaptation"] = {name: values[:, None].astype(np.int64) for name, values in vars(adaptation).items()}
    if "measurements" in parameters.elements:
        six = samples[:, : len(CHANNELS)]
        stages |= run_ancillary(Fixed(six), six, status.fuse_blown, words.ancillary, parameters.elements).stages()
    return stages


def interleave(*per_loop: Ints) -> Ints:
    """Loop by loop, as a stream carries them."""
    return np.stack(per_loop, axis=2).reshape(len(per_loop[0]), -1, 2)


def flags_stage(findings: Any) -> Stage:
    return {name: pack(flags.reshape(len(flags), 1, -1)) for name, flags in vars(findings).items()}


def read_relay(stages: dict[str, Stage], design: RelayDesign, parameters: Parameters) -> tuple[Measurements, Verdicts]:
    """The bit-true model's or the RTL's integers, as `relay_float` gives its results."""
    zones, said = len(design.logic.delays), {name: values[:, 0] for name, values in stages["status"].items()}
    six = {name: values[:, : len(CHANNELS)] for name, values in stages["phasors"].items()}
    growth = stages["adaptation"]["growth"][:, 0] if "adaptation" in stages else 0 * said["send"]
    return read_measurements(stages | {"phasors": six}, parameters), Verdicts(
        selected=unpack(stages["guard"]["selected"][:, 0], len(LOOPS)),
        inside=unpack(stages["inside"]["zones"], zones),
        pickup=unpack(stages["decision"]["pickup"][:, 0], zones),
        trip=unpack(stages["decision"]["trip"][:, 0], zones),
        status=Status(
            *(
                unpack(said[each.name], 3) if each.name in _PER_PHASE else said[each.name] != 0
                for each in fields(Status)
            )
        ),
        growth=previous(growth) / design.comparator.growth_scale,
        ancillary=Results.of(stages, READINGS) if design.ancillary.elements else None,
    )
