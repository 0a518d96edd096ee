"""What the transformer differential is set with."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TransformerWords:
    pickup: float = 0
