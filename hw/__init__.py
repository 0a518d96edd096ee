"""The Amaranth cores. None uses a vendor's primitive."""

from .device import Device
from .device_settings import device_writes
from .meter import Meter
from .peripheral import Peripheral
from .registers import register_writes
from .relay import Relay
from .toolchain import to_verilog

__all__ = ["Device", "Meter", "Peripheral", "Relay", "device_writes", "register_writes", "to_verilog"]
