"""CT restoration, as a part of a calculator's program. model/neural/ct_restoration.py has the method."""

from collections.abc import Sequence

from ...model.formats import LARGEST
from ...model.neural.ct_restoration import (
    FEATURE_NAMES,
    GAIN_NUMERATOR,
    GAIN_SHIFT,
    ONSET,
    OUTPUT_SHIFT,
    RELEASE,
    ROOT_SHIFT,
    SMALLEST_SIZE,
    SQUARE_SHIFT,
)
from .. import register_map
from ..program import Program, Word

PORT = "ct_restoration"
FEATURES, LANES = len(FEATURE_NAMES), 3


def restore_currents(p: Program, currents: Sequence[Word]) -> tuple[list[Word], list[Word]]:
    """Each phase's restored current, and whether its CT has saturated within the last cycle."""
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
        lasts = p.holds(missing - RELEASE)
        begins = p.all(p.holds(rms - words.least_current), p.holds(missing - ONSET), p.previous(lasts))
        is_restoring = p.latch(begins, 1 - lasts)
        correction = p.sum(missing * p.sum(side * size), OUTPUT_SHIFT)
        restored.append(p.clip(current + is_restoring * correction, -LARGEST - 1, LARGEST))
        saturated.append(p.off_delay(is_restoring, words.cycle))
    return restored, saturated
