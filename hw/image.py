"""A whole set of settings as one run of words, which a peripheral stages, checks and applies together."""

from collections.abc import Iterable, Sequence

from ..model.checksum import balancing_word
from ..model.formats import Parameters
from ..model.neural.weights import MEMORY_WORDS
from . import register_map as named
from .ancillary.bank import NETWORKS
from .register_map import CHECKSUM, COMPARATOR_GAINS, CONTROL, TAPS, Block, Write

PAGE_BITS = 8
PAGE = 1 << PAGE_BITS
_LOW_PAGES = 4


def pages(parameters: Parameters, *, is_meter: bool = False) -> list[int]:
    """The upper bytes of the addresses that hold settings, in the image's order."""
    own = [0] if is_meter else [*range(_LOW_PAGES), *(block.base // PAGE for block in COMPARATOR_GAINS)]
    own += [page for block in TAPS for page in _pages_at(block.base, 2 * parameters.max_taps)]
    if is_meter or "measurements" not in parameters.elements:
        return own
    return own + _bank_pages(block for name, (block, _) in NETWORKS.items() if name in parameters.elements)


def transformer_pages() -> list[int]:
    return [CHECKSUM.address // PAGE, named.BANK_CYCLE.address // PAGE, *_bank_pages([named.INRUSH_NETWORK])]


def _bank_pages(networks: Iterable[Block]) -> list[int]:
    return [
        *_pages_at(named.BANK_WORDS, 2 << named.BANK_SETTING_BITS),
        *(block.base // PAGE for block in named.BANK_FILTER.taps),
        *(page for block in networks for page in _pages_at(block.base, MEMORY_WORDS)),
    ]


def _pages_at(base: int, words: int) -> range:
    return range(base // PAGE, base // PAGE + max(words // PAGE, 1))


def addresses(held_pages: Sequence[int]) -> list[int]:
    return [page * PAGE + offset for page in held_pages for offset in range(PAGE)]


def image_of(writes: Iterable[Write], held_pages: Sequence[int]) -> list[int]:
    """With its checksum. What is not written is zero."""
    words = dict.fromkeys(addresses(held_pages), 0)
    for address, word in writes:
        if address not in words:
            raise ValueError(f"this build has no setting at 0x{address:04x}")
        words[address] = word
    image = list((words | {CONTROL.address: 0}).values())
    image[CHECKSUM.address] = balancing_word(image, CHECKSUM.address)
    return image


def packed(image: Sequence[int]) -> list[int]:
    """Each run of words that are not zero, as its index, the words and a zero. Then another zero."""
    words = []
    for index, word in enumerate(image):
        if word:
            words += [word] if image[index - 1] else [index, word]
        elif index and image[index - 1]:
            words.append(0)
    return [*words, 0, 0]
