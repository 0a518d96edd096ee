"""What a transformer's record says about its settings and its wiring."""

from collections.abc import Iterator

import numpy as np

from ...model.formats import Complexes, Flags, Floats, Ints
from ...model.loops import phase_turns
from ...model.settings import MeterSettings
from ...model.transformer.design import TransformerDesign, transformer_table
from ...model.transformer.words import PER_UNIT, WHOLE

_LEAST_LOAD_PU = 0.04
_MOST_MISMATCH = 0.22
"""A tap changer's range and the CTs' errors."""
_BALANCED = 0.3
"""Load has no more of the other sequence than this."""
_USUAL_VOLTAGE_PU = (0.7, 1.3)


def remarks(
    settings: MeterSettings,
    design: TransformerDesign,
    counts: Ints,
    time_s: Floats,
    flags: dict[str, Flags],
) -> Iterator[str]:
    """`counts` are the first run's. Its first measured cycle is taken to show the transformer before any event."""
    words, table = design.words, transformer_table(settings)
    cycle, settle = int(words.cycle), int(words.settle)
    gains = np.repeat([words.voltage_gain, words.hv_gain, words.lv_gain], 3) / (PER_UNIT * WHOLE)
    turning = np.exp(-2j * np.pi * np.arange(cycle) / cycle)
    phasors = (2 / cycle * turning @ counts[settle - cycle : settle] * gains).reshape(3, 3)
    turns = phase_turns(settings.system.phase_rotation == "ACB")
    (volts, hv, lv), others = phasors @ turns.conj() / 3, phasors @ turns / 3
    if standing := _standing(settings, np.array([hv, lv]), others[1:]):
        yield f"There is a standing differential under load, so the relay may trip wrongly: {standing}."
    is_loaded = min(abs(hv), abs(lv)) > _LEAST_LOAD_PU
    if table.voltage_side and is_loaded and not _USUAL_VOLTAGE_PU[0] < abs(volts) < _USUAL_VOLTAGE_PU[1]:
        yield (
            f"Under load the positive-sequence voltage is {abs(volts):.2f} of the {table.voltage_side.upper()} side's "
            "rated. Check voltage_side, voltage_ratio and the order of the phases: the flux restraint relies on them."
        )
    if any(flags[f"pickup_{phase}"][settle] for phase in "abc") and not standing:
        yield (
            "The differential is picked up as soon as the filters have filled. With its start unseen, the harmonics "
            "restrain it, and a trip may come later than it would have."
        )
    if flags["saturated"].any():
        yield f"The arithmetic saturated, first at {time_s[flags['saturated']][0]:.4f} s. Check the ratings and ratios."


def _standing(settings: MeterSettings, own: Complexes, other: Complexes) -> str:
    """From both windings' currents in the system's own sequence, and in the other. Empty if nothing is amiss."""
    table, sizes = transformer_table(settings), np.maximum(np.abs(own), np.abs(other))
    is_balanced = np.minimum(np.abs(own), np.abs(other)) < _BALANCED * sizes
    if sizes.max() < _LEAST_LOAD_PU or sizes.min() < 0.002 + 0.01 * sizes.max():
        return ""
    if not is_balanced.all():
        side = "HV" if is_balanced[1] else "LV"
        is_wiring = is_balanced.any() and sizes.min() > _LEAST_LOAD_PU
        return f"only the {side} currents are unbalanced; check each one's channel and polarity" * bool(is_wiring)
    is_reversed = np.abs(other) > np.abs(own)
    if is_reversed[0] != is_reversed[1]:
        return "the two windings' phases rotate in opposite ways; check their order under [transformer.channels]"
    hv, lv = other if is_reversed[0] else own
    sense = -1 if is_reversed[0] != (settings.system.phase_rotation == "ACB") else 1
    clock, causes = round(sense * np.degrees(np.angle(-hv / lv)) / 30) % 12, []
    if (clock - table.clock) % 12 == 6:
        causes.append("one winding's polarity is reversed; give a negative hv_ratio or lv_ratio")
    elif clock != table.clock:
        causes.append(f"the currents show the clock number {clock}, and vector_group is {table.vector_group}")
    if abs(sizes[0] - sizes[1]) > _MOST_MISMATCH * sizes.mean():
        causes.append(
            f"the HV side carries {sizes[0]:.2f} of its rated current and the LV side {sizes[1]:.2f}; check the "
            "ratios, hv_kv and lv_kv"
        )
    return "; also ".join(causes)
