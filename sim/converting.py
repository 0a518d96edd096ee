"""A record as a device's converter would see it, before the decimator."""

import numpy as np

from ..model.decimator import OVERSAMPLING
from ..model.design import Scale
from ..model.formats import Ints
from ..model.frontend import convert
from ..model.settings import Settings
from .acquire import acquire
from .records.record import Record
from .replaying import prepare

_NOISE_COUNTS = 0.6
"""About an AD7606's own. With none at all, a dead line would look like a stuck converter."""
CONVERTER_CHANNELS = 8


def conversions_of(record: Record, settings: Settings, seed: int = 0) -> Ints:
    """Eight channels' counts for each conversion of the record's first unbroken stretch, in whole samples."""
    inputs = prepare(record, settings).inputs
    per_cycle = OVERSAMPLING * settings.sampling.samples_per_cycle
    faster = {
        "sampling": settings.sampling.model_copy(update={"samples_per_cycle": per_cycle}),
        "anti_alias": settings.anti_alias.model_copy(update={"corner_hz": settings.corner_hz}),
    }
    values = acquire(record, inputs, settings.model_copy(update=faster), OVERSAMPLING, [])[0].values
    values = values[: len(values) // OVERSAMPLING * OVERSAMPLING] / Scale.of(settings).per_channel(len(inputs))
    values = np.pad(values, ((0, 0), (0, CONVERTER_CHANNELS - len(inputs))))
    return convert(values + np.random.default_rng(seed).normal(0, _NOISE_COUNTS, values.shape), 1)[0]
