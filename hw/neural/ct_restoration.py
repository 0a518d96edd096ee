"""CT restoration, as a part of a calculator's program. model/neural/ct_restoration.py has the method."""

from collections.abc import Sequence

from ...model.formats import LARGEST
from ...model.neural.ct_restoration import (
    EVIDENT,
    FEATURE_NAMES,
    GAIN_NUMERATOR,
    GAIN_SHIFT,
    NEGLIGIBLE,
    OUTPUT_SHIFT,
    ROOT_SHIFT,
    SMALLEST_SIZE,
    SQUARE_SHIFT,
)
from .. import register_map
from ..program import Program, Word

PORT = "ct_restoration"
FEATURES, LANES = len(FEATURE_NAMES), 3


def restore_currents(p: Program, currents: Sequence[Word]) -> tuple[list[Word], list[Word]]:
    """Each phase's restored current, and whether its CT is saturating."""
    words = p.settings(register_map.CT_RESTORATION)
    restored, saturated = [], []
    for current in currents:
        rms = p.sum(p.root(p.cycle_sum(p.sum(current * current, SQUARE_SHIFT)) * words.mean_gain), ROOT_SHIFT)
        size = p.larger(rms, SMALLEST_SIZE)
        last_flux = p.state()
        flux = p.sum(last_flux.value + current * words.cycle - p.cycle_sum(current))
        p.keep(last_flux, flux)
        side = p.sum(2 * p.holds(flux) - 1)
        p.give(PORT, current)
        p.give(PORT, side * p.sum(p.quotient(GAIN_NUMERATOR, size), GAIN_SHIFT))
        missing = p.take(PORT)
        is_evident = p.holds(missing - EVIDENT)
        is_confirmed = p.all(p.holds(rms - words.least_current), p.on_delay(is_evident, words.confirm))
        saturated.append(p.latch(is_confirmed, 1 - p.off_delay(is_evident, words.hold)))
        adds = p.all(saturated[-1], p.holds(missing - NEGLIGIBLE))
        correction = p.sum(missing * p.sum(side * size), OUTPUT_SHIFT)
        restored.append(p.clip(current + adds * correction, -LARGEST - 1, LARGEST))
    return restored, saturated
