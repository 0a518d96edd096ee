"""Why a sampled value cannot be trusted, as bits of one word, and in words."""

import numpy as np
from numpy.typing import NDArray

# The low 13 bits are those of the frame's quality word. The next, "derived", is no defect: it marks a summed neutral.
QUALITY = (1 << 13) - 1
TEST = 1 << 11
LOST, CONFLICTING, ABSENT, UNALIGNED, JUMPED = (1 << bit for bit in range(16, 21))

_VALIDITY = {1: "invalid", 2: "invalid", 3: "questionable"}  # units differ on which of the two bits means invalid
_DETAILS = (
    "overflow",
    "out of range",
    "bad reference",
    "oscillatory",
    "failure",
    "old data",
    "inconsistent",
    "inaccurate",
    "substituted",
    "test",
    "operator blocked",
)
_OTHERS = {
    LOST: "lost frames",
    CONFLICTING: "frames with the same smpCnt and different samples",
    ABSENT: "no frames from the stream",
    UNALIGNED: "streams that are not synchronised to one clock",
    JUMPED: "a jump of smpCnt",
}


def describe(defects: NDArray[np.uint32]) -> str:
    """Every defect that any of these samples has."""
    words = np.unique(defects).tolist()
    flags = sorted({_VALIDITY[word & 3] for word in words if word & 3})
    flags += [name for bit, name in enumerate(_DETAILS, 2) if any(word >> bit & 1 for word in words)]
    causes = [name for bit, name in _OTHERS.items() if any(word & bit for word in words)]
    return " and ".join(causes + [f"bad quality ({', '.join(flags)})"] * bool(flags))
