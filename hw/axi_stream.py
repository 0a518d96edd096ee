"""Where each stream's fields lie in an AXI4-Stream `tdata`: on whole bytes, and the same in every build."""

from collections.abc import Iterator

from amaranth import signed
from amaranth.lib import data

from ..model.formats import CHANNELS, SAMPLE_BITS
from ..model.transformer import words as transformer
from .formats import View

_PART, _COUNT = signed(24), signed(SAMPLE_BITS)
_COMPLEX = {"re": data.Field(_PART, 0), "im": data.Field(_PART, 24)}
_FLAGS = {"filling": data.Field(1, 56), "saturated": data.Field(1, 57)}
_CHANNELS = {name.lower(): _COUNT for name in CHANNELS}

PHASOR = data.FlexibleLayout(64, _COMPLEX | _FLAGS)
IMPEDANCE = data.FlexibleLayout(
    64, _COMPLEX | {"exponent": data.Field(signed(8), 48)} | _FLAGS | {"no_current": data.Field(1, 58)}
)
DECISION = data.StructLayout({"pickup": 8, "trip": 8})
PAIR = data.StructLayout({"v": _COUNT, "i": _COUNT})
SAMPLES = data.StructLayout(_CHANNELS)
SAMPLES_WITH_EXTRAS = data.FlexibleLayout(128, dict(data.StructLayout(_CHANNELS | {"parallel": _COUNT, "received": 1})))
_VERDICT = {"first": _PART, "second": _PART, "point": 4, "kind": 4, "mode": 1, "armed": 1, "internal": 1, "trip": 1}
VERDICT = data.FlexibleLayout(64, dict(data.StructLayout(_VERDICT)))
READING = data.StructLayout({"value": signed(32)})
RESULTS: dict[str, data.Layout] = {"decision": DECISION, "impedance": IMPEDANCE, "phasors": PHASOR, "verdict": VERDICT}
RESULTS |= {"readings": READING}
TRANSFORMER_SAMPLES = data.StructLayout({name.lower().replace(" ", "_"): _COUNT for name in transformer.CHANNELS})


def result_layout(name: str, payload: data.Layout) -> data.Layout:
    """Findings keep their own order, which is the same in every build of a design."""
    return data.FlexibleLayout(32, dict(payload)) if name == "findings" else RESULTS[name]


def matched(payload: View, tdata: View) -> Iterator[tuple[View, View]]:
    """Each number in a core's payload, with its place in `tdata`."""
    for name, field in payload.shape():
        if isinstance(field.shape, data.Layout):
            yield from matched(payload[name], tdata)
        elif field.width > len(tdata[name]):
            raise ValueError(f"tdata has {len(tdata[name])} bits for {name}, and this build needs {field.width}")
        else:
            yield payload[name], tdata[name]
