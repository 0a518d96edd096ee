"""All that a device is loaded with: the relay's registers, the converter's, and a note of the settings themselves."""

import json
import zlib
from collections.abc import Sequence
from typing import Any

from ..model.decimator import design_decimator
from ..model.design import design_relay
from ..model.errors import InputError
from ..model.formats import Parameters
from ..model.schema import validate
from ..model.settings import MeterSettings, Settings
from .ancillary.bank import NETWORKS
from .register_map import CHANNEL_GAINS, CHANNEL_OFFSETS, NOTES, SAMPLE_CLOCKS, SOURCE, Write
from .registers import relay_writes
from .sample_time import busy_clocks

NOTE_WORDS = 0x0400 - NOTES.base
_MOST_NOTE_BYTES = 1 << 20
_LEFT_OUT: Any = {"filter": {"taps_file"}, "wave": True, "transformer": True} | {
    name: {"weights_file"} for name in NETWORKS
}
_SCALES = {"system", "sampling", "converter"}


def device_writes(
    settings: Settings, parameters: Parameters | None = None, *, host_fed: bool = False, brief: bool = False
) -> list[Write]:
    """A `brief` note, or one that would not fit, has only the tables that give the samples their scale."""
    words, note = design_decimator(settings), _note(settings, None)
    if brief or len(note) > NOTE_WORDS:
        note = _note(settings, _SCALES)
    parameters = parameters or Parameters()
    relay = design_relay(settings).quantise(parameters)
    if "measurements" in parameters.elements and (needed := busy_clocks(relay, parameters)) > words.sample_clocks:
        raise InputError(
            f"a device with ancillary elements needs {needed:,} clocks for each sample of these settings, and "
            f"{settings.rate_hz:g} samples/s leave {words.sample_clocks:,}; lower [sampling] samples_per_cycle"
        )
    return [
        *relay_writes(relay),
        *SOURCE.writes(host_fed),
        *CHANNEL_GAINS.writes(words.gains),
        *CHANNEL_OFFSETS.writes(words.offsets),
        *SAMPLE_CLOCKS.writes(words.sample_clocks),
        *NOTES.writes(note),
    ]


def _note(settings: Settings, tables: set[str] | None) -> list[int]:
    content = settings.model_dump(mode="json", include=tables, exclude=_LEFT_OUT, exclude_unset=True, exclude_none=True)
    packed = zlib.compress(json.dumps(content, separators=(",", ":"), sort_keys=True).encode(), 9)
    return [len(packed), *(int.from_bytes(packed[start : start + 2], "little") for start in range(0, len(packed), 2))]


def noted_settings(note: Sequence[int]) -> MeterSettings:
    """Whole Settings, unless the note is brief."""
    packed = b"".join(word.to_bytes(2, "little") for word in note[1:])[: note[0]]
    try:
        content = json.loads(zlib.decompressobj().decompress(packed, _MOST_NOTE_BYTES))
        kind = Settings if "zone" in content else MeterSettings
    except (zlib.error, ValueError, TypeError, RecursionError):
        raise InputError("the board's settings carry no note of their scales; load them with mho board load") from None
    return validate(kind, content, "the note in the board's settings")
