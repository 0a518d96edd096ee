"""What the ancillary elements give for each sample, in order. What a build lacks is zero."""

from ..formats import CHANNELS
from .words import FREQUENCY_STAGES, OVERCURRENT_STAGES

QUANTITIES = ("rms", "fundamental", "angle", "second", "fifth")
READINGS = (
    *(f"{channel.lower()}_{quantity}" for quantity in QUANTITIES for channel in CHANNELS),
    *("frequency", "rate", "ia_restored", "ib_restored", "ic_restored", "high_impedance_score"),
)
STAGES = (
    *(f"overcurrent_{number + 1}" for number in range(OVERCURRENT_STAGES)),
    *(f"frequency_{number + 1}" for number in range(FREQUENCY_STAGES)),
    "high_impedance",
)
FINDINGS = (
    *("trip", "measuring", "frequency_valid", "rate_valid", "ia_ct_saturated", "ib_ct_saturated", "ic_ct_saturated"),
    *(f"{stage}_{state}" for stage in STAGES for state in ("pickup", "trip")),
)
