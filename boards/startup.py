"""Fits a device's start-up settings into the memory that a board has left for them."""

from dataclasses import dataclass

from ..hw import image
from ..hw.device_settings import device_writes
from ..hw.register_map import Write
from ..model.errors import InputError
from ..model.formats import Parameters
from ..model.settings import Settings
from .board import Board


@dataclass(frozen=True)
class Startup:
    writes: list[Write]
    words: int
    """Of ROM."""
    is_brief: bool
    """The note that a host reads back has the scales, and not the whole settings file."""


def fit_startup(settings: Settings, parameters: Parameters, board: Board | None) -> Startup:
    """Without a board there is no limit."""
    words = 0
    for is_brief in (False, True):
        writes = device_writes(settings, parameters, brief=is_brief)
        words = len(image.packed(image.image_of(writes, image.pages(parameters))))
        if board is None or words <= board.most_startup_words:
            return Startup(writes, words, is_brief)
    assert board
    raise InputError(
        f"as start-up settings these take {words} words, and the {board.name} has room for "
        f"{board.most_startup_words}. Use fewer samples per cycle, a shorter filter or fewer quadrilaterals; or build "
        "without --settings, and load them with mho board load"
    )
