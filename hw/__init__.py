"""The Amaranth cores. None uses a vendor's primitive."""

from .meter import Meter
from .registers import register_writes
from .relay import Relay
from .toolchain import to_verilog

__all__ = ["Meter", "Relay", "register_writes", "to_verilog"]
