"""The inverse-time curves of IEC 60255-151 and IEEE C37.112: t = multiplier · (a / (M^power − 1) + b)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..formats import Floats

CurveName = Literal[
    "definite",
    "iec-standard-inverse",
    "iec-very-inverse",
    "iec-extremely-inverse",
    "iec-long-time-inverse",
    "ieee-moderately-inverse",
    "ieee-very-inverse",
    "ieee-extremely-inverse",
]
MOST_MULTIPLE = 64
"""Of the pickup. A larger current trips no sooner."""
POWERS = (1 / 8, 1 / 4, 1 / 2, 1, 2)
"""Those of M that three square roots and a square give."""


@dataclass(frozen=True)
class Curve:
    a_s: float
    power: float
    b_s: float = 0

    def shares(self) -> Floats:
        """M^power − 1, as a sum of M^p − 1 over POWERS."""
        if self.power in POWERS:
            return (np.array(POWERS) == self.power).astype(float)
        multiples = np.geomspace(1.01, MOST_MULTIPLE, 100)[:, None]
        relative = (multiples ** np.array(POWERS[:3]) - 1) / (multiples**self.power - 1)
        return np.pad(np.linalg.lstsq(relative, np.ones(len(multiples)))[0], (0, 2)).astype(float)


CURVES: dict[str, Curve] = {
    "iec-standard-inverse": Curve(0.14, 0.02),
    "iec-very-inverse": Curve(13.5, 1),
    "iec-extremely-inverse": Curve(80, 2),
    "iec-long-time-inverse": Curve(120, 1),
    "ieee-moderately-inverse": Curve(0.0515, 0.02, 0.114),
    "ieee-very-inverse": Curve(19.61, 2, 0.491),
    "ieee-extremely-inverse": Curve(28.2, 2, 0.1217),
}
