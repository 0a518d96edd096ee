"""The layouts that travel between the wave element's cores."""

from amaranth import Module, signed
from amaranth.lib import data

from ...model.wave.formats import PLANE_BITS, WAVE_BITS
from ..formats import View
from ..register_map import WAVE
from ..register_map import WAVE_BITS as SETTING_BITS

MODES = data.StructLayout({"mode_1": signed(WAVE_BITS), "mode_2": signed(WAVE_BITS)})
CONTEXT = data.StructLayout({"clipped": 1, "point": 4, "synchronised": 1})
WAVES = data.StructLayout({"arriving": MODES, "leaving": MODES, "context": CONTEXT})
PLACE = {"first": signed(PLANE_BITS), "second": signed(PLANE_BITS)}
VERDICT = data.StructLayout({"kind": 3, "mode": 1, "point": 4, **PLACE, "armed": 1, "internal": 1, "trip": 1})


def setting(m: Module, bus: View, name: str) -> View:
    return WAVE[list(SETTING_BITS).index(name)].storage(m, bus, SETTING_BITS[name], audited=False)
