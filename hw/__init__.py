"""The Amaranth cores. None uses a vendor's primitive."""

from .device import Device
from .device_settings import device_writes
from .meter import Meter
from .peripheral import Peripheral
from .registers import register_writes
from .relay import Relay
from .toolchain import to_verilog
from .wave.element import WaveElement, wave_writes

__all__ = [
    "Device",
    "Meter",
    "Peripheral",
    "Relay",
    "WaveElement",
    "device_writes",
    "register_writes",
    "to_verilog",
    "wave_writes",
]
