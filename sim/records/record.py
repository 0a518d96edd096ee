"""A record in memory, whichever file it came from."""

from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError

MAX_FILE_BYTES = 2 << 30
MAX_HEADER_BYTES = 16 << 20
MAX_CHANNELS = 20_000
MAX_SAMPLES = 200_000_000
MAX_VALUES = 500_000_000
"""Samples times channels, where eight digital channels count as one."""


def check_size(source: str, channels: float, samples: int) -> None:
    if samples > MAX_SAMPLES or channels * samples > MAX_VALUES:
        raise InputError(
            f"{source} has {samples:,} samples of {channels:,.0f} channels, above the limit of {MAX_SAMPLES:,} samples "
            f"or {MAX_VALUES:,} values; export a part of it"
        )


@dataclass(frozen=True)
class StreamOrigin:
    """What a channel of sampled values knows beside its values."""

    stream: str
    defects: NDArray[np.uint32]
    """Why each sample is missing, in the bits of `sv_quality`. 0 for a good one."""
    clocks: NDArray[np.uint8]
    """Each sample's smpSynch, or 0 where its time cannot be compared with another stream's."""
    accepts_test: bool
    """This is a second copy of a channel, in which the test flag is no defect. It is used only if it is named."""


@dataclass(frozen=True)
class AnalogChannel:
    """One channel in the file's own unit. A missing sample is NaN."""

    name: str
    unit: str
    values: NDArray[np.float64]
    phase: str = ""
    circuit: str = ""
    to_primary: float = 1.0
    """The transformer ratio if the values are secondary, else 1."""
    skew_s: float = 0.0
    """How long after the row's time this channel was sampled."""
    rated_primary: float | None = None
    """The transformer's primary rating, if the header seems to give that and not just a ratio."""
    origin: StreamOrigin | None = None


@dataclass(frozen=True)
class DigitalChannel:
    name: str
    values: NDArray[np.bool_]


@dataclass(frozen=True)
class Record:
    source: str
    time_s: NDArray[np.float64]
    """Strictly rising, from 0 at the first sample."""
    analog: list[AnalogChannel]
    digital: list[DigitalChannel] = field(default_factory=list)
    frequency_hz: float | None = None
    station: str = ""
    device: str = ""
    format: str = ""
    start: datetime | None = None
    trigger_s: float | None = None
    warnings: list[str] = field(default_factory=list)
    start_rest_s: float = 0.0
    """Added to `start`, which holds no more than microseconds."""

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    def stretches(self) -> list[tuple[slice, float]]:
        """Each run of samples taken at one rate, with that rate in hertz. Single odd steps are gaps between runs."""
        steps = np.diff(self.time_s)
        changes = np.flatnonzero(np.abs(np.diff(steps)) > 0.2 * np.minimum(steps[1:], steps[:-1])) + 1
        edges = np.concatenate([[0], changes, [len(steps)]]).tolist()
        return [
            (slice(first, last + 1), (last - first) / float(self.time_s[last] - self.time_s[first]))
            for first, last in pairwise(edges)
            if last - first > 1 or len(steps) == 1
        ]
