"""The golden model: settings, front end, filter design, and the relay in floating point and in bit-true integers."""

from typing import TYPE_CHECKING

from .errors import InputError
from .lazy import exports

if TYPE_CHECKING:
    from .formats import Parameters
    from .settings import Settings, load_settings

__all__ = ["InputError", "Parameters", "Settings", "load_settings"]
__getattr__ = exports(__name__, {"formats": ["Parameters"], "settings": ["Settings", "load_settings"]})
