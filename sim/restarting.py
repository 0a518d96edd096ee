"""When the relay may start afresh after a break in its samples.

A relay that starts afresh has forgotten a blown fuse and a power swing, and could trip for what they had blocked. So
the block of the break is held until neither can be there.
"""

import numpy as np
from numpy.typing import NDArray

from ..model.comparator import compare_float
from ..model.design import Scale, design_relay
from ..model.fir import filling, fir_float
from ..model.formats import RECEIVED, SWING_AREAS, all_of, any_of
from ..model.loops import loops_float
from ..model.relay import all_columns, relay_banks
from ..model.selector import Selection, select_float
from ..model.settings import Settings
from ..model.supervisor import supervise

_FUSE = "until the voltage is healthy, because a fuse had blown before the break"
_SWING = "until the impedance leaves the outer box of [power_swing], because a swing can no longer be told from a fault"


class Restart:
    """Is shown each unbroken run in turn. Its verdict at a sample uses no later one."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._design = settings, design_relay(settings)
        self._fuse_blown = False

    def first_sample(self, values: NDArray[np.float64]) -> tuple[int, str]:
        """Where in a run after a break the filters may begin to fill, which may be its end, and why not at once."""
        first, reason = 0, ""
        if self._fuse_blown or "power_swing" in self._design.logic.elements:
            selection, may_swing = self._observe(values)
            is_sound = selection.healthy | selection.dead & ~any_of(selection.carrying) | (not self._fuse_blown)
            safe = np.flatnonzero((is_sound & ~may_swing)[self._design.fir.settle :])
            first = int(safe[0]) if len(safe) else len(values)
            reason = (_FUSE if self._fuse_blown else _SWING) if first else ""
        return first, reason

    def remember(self, values: NDArray[np.float64]) -> None:
        """The samples that the relay has run on, up to a break."""
        blown = supervise(self._observe(values)[0], self._design.logic).fuse_blown
        # As a fault begins, the voltage can change a sample or two before the current explains it.
        self._fuse_blown = bool(blown[-max(self._settings.sampling.samples_per_cycle // 4, 2) :].all())

    def _observe(self, values: NDArray[np.float64]) -> tuple[Selection, NDArray[np.bool_]]:
        """The selector's findings, and where every loop is inside the outer box."""
        design = self._design
        counts = all_columns(values / Scale.of(self._settings).per_channel(values.shape[1]))
        phasors = fir_float(counts[:, :RECEIVED], design.fir, relay_banks(has_parallel=True))
        fills = filling(len(values), design.fir.settle)
        loops = loops_float(phasors, fills, design.loops, design.selector)
        selection = select_float(loops.sequence, fills, design.selector, design.logic.elements)
        if "power_swing" not in design.logic.elements:
            return selection, np.zeros_like(fills)
        operands = [loops.compensated, loops.current, loops.polarising, loops.tilt]
        inside = compare_float(operands, np.zeros(len(values)), design.comparator.swing)
        return selection, all_of(inside[..., SWING_AREAS.index("outer")]) & any_of(selection.carrying)
