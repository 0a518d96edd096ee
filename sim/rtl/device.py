"""A simulated device behind a port, for the same host code that talks to a real one."""

import enum
import struct
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from ...hw.device import Device
from ...model.decimator import CLOCK_HZ
from ...model.errors import ToolError
from ...model.formats import Ints, Parameters
from .compiled import compile_harness, find_compiler, kept_rtlil

_CLOCKS_PER_BIT = 4
"""Six times a board's baud rate, which is the only difference. It saves as much time."""
_START_CLOCKS = 10_000
_REPLY_CLOCKS = 80 * _CLOCKS_PER_BIT
_ORDER, _REPORT = struct.Struct("4I"), struct.Struct("7I")


class Ailment(enum.IntEnum):
    """Of the converter."""

    NONE = 0
    SILENT = 1
    BUSY = 2
    FROZEN = 3
    ZEROS = 4
    ONES = 5
    SPIKES = 6


@dataclass(frozen=True)
class Pins:
    """As they stand, and what they have done since the start."""

    conversions: int
    healthy: int
    trip: int
    tripped_clocks: int
    unhealthy_clocks: int
    conversions_at_trip: int


class SimulatedPort:
    """The converter plays `conversions`, and then their last `repeated` for ever. Time passes only when it is used."""

    name = "the simulated board"
    clocks_per_bit = _CLOCKS_PER_BIT

    def __init__(self, parameters: Parameters, conversions: Ints, repeated: int) -> None:
        if not (compiler := find_compiler()):
            raise ToolError("the simulated board needs a C++ compiler; install g++ or clang++, or name one in CXX")
        design = kept_rtlil(Device(parameters, None, _CLOCKS_PER_BIT), [Device.__name__], parameters)
        sources = {"design.il": design, "bits.h": f"#define CLOCKS_PER_BIT {_CLOCKS_PER_BIT}\n"}
        program = compile_harness("device_harness.cpp", sources, compiler)
        self._folder, self.ailment = tempfile.TemporaryDirectory(), Ailment.NONE
        conversions.astype(np.int16).tofile(Path(self._folder.name, "conversions.bin"))
        command = [str(program), str(min(repeated, len(conversions)))]
        self._process = subprocess.Popen(command, cwd=self._folder.name, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.reset()

    def reset(self) -> None:
        self._run(b"", _START_CLOCKS, reset_clocks=2)

    def exchange(self, requests: bytes, reply_bytes: int) -> bytes:
        return self._run(requests, _REPLY_CLOCKS)[:reply_bytes]

    def wait(self, seconds: float) -> None:
        self._run(b"", round(seconds * CLOCK_HZ))

    def _run(self, sent: bytes, idle_clocks: int, reset_clocks: int = 0) -> bytes:
        orders, reports = self._process.stdin, self._process.stdout
        assert orders and reports
        try:
            orders.write(_ORDER.pack(len(sent), idle_clocks, self.ailment, reset_clocks) + sent)
            orders.flush()
            count, *pins = _REPORT.unpack(reports.read(_REPORT.size))
        except (OSError, struct.error):
            raise ToolError(f"the simulated board stopped with exit status {self._process.wait()}") from None
        self.pins = Pins(*pins)
        return reports.read(count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.communicate()
        self._folder.cleanup()
