"""A real board's serial port."""

import os
import time
from typing import Self

import serial
from serial.tools import list_ports

from ..hw.device import BAUD
from ..model.decimator import CLOCK_HZ
from ..model.errors import InputError

_TIMEOUT_S = 0.25


class SerialPort:
    clocks_per_bit = CLOCK_HZ // BAUD

    def __init__(self, name: str) -> None:
        self.name = name
        try:
            self._port = serial.Serial(name, BAUD, timeout=_TIMEOUT_S, write_timeout=4 * _TIMEOUT_S, exclusive=True)
        except (OSError, ValueError) as error:
            found = ", ".join(sorted(each.device for each in list_ports.comports())) or "none"
            reason = os.strerror(number) if isinstance(number := getattr(error, "errno", None), int) else error
            raise InputError(
                f"the port {name} cannot be opened: {reason}. Ports on this computer: {found}. "
                "With no board, try --port sim"
            ) from None

    def exchange(self, requests: bytes, reply_bytes: int) -> bytes:
        try:
            self._port.read(self._port.in_waiting)  # what is left of an earlier exchange
            self._port.write(requests)
            return self._port.read(reply_bytes)
        except OSError as error:
            raise InputError(f"{self.name} stopped working ({error}); check the cable") from None

    def wait(self, seconds: float) -> None:
        time.sleep(seconds)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._port.close()
