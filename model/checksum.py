"""A checksum that takes a whole word per step, so that hardware needs one clock for each.

A step multiplies by x, modulo a primitive polynomial, and adds the word. It finds any one wrong word.
"""

from collections.abc import Iterable, Sequence

CHECKSUM_BITS = 16
CHECKSUM_START = 0xFFFF
POLYNOMIAL = 0x100B
"""x^16 + x^12 + x^3 + x + 1, less its highest term."""
_WHOLE = 1 << CHECKSUM_BITS | POLYNOMIAL


def checksum(words: Iterable[int], state: int = CHECKSUM_START) -> int:
    for word in words:
        state <<= 1
        state ^= _WHOLE * (state >> CHECKSUM_BITS) ^ word
    return state


def balancing_word(words: Sequence[int], place: int) -> int:
    """What `words[place]` must be for the checksum to come to zero."""
    error = checksum(words)
    for _ in range(len(words) - 1 - place):
        error = (error ^ _WHOLE * (error & 1)) >> 1
    return words[place] ^ error


def folded(value: int) -> int:
    """A wide number as one word."""
    word = 0
    while value:
        value, low = divmod(value, 1 << CHECKSUM_BITS)
        word ^= low
    return word
