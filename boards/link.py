"""Reads and writes a device's registers over a port, through any noise. docs/device.md describes the frames."""

import binascii
import struct
from collections.abc import Iterable, Sequence
from typing import Protocol

from ..hw.host_link import DONE, READ, REPLY_BYTES, REQUEST_BYTES, SILENCE_BITS, WRITE
from ..hw.register_map import Register, Write
from ..model.decimator import CLOCK_HZ
from ..model.errors import InputError

_BATCH = 128
"""Requests that are sent before their replies are read. Those fit any serial driver's buffer."""
_TRIES = 8
_RECOVERY_SILENCES = 4


class Port(Protocol):
    name: str
    clocks_per_bit: int

    def exchange(self, requests: bytes, reply_bytes: int) -> bytes:
        """Gives fewer bytes if no more come in time."""
        ...

    def wait(self, seconds: float) -> None: ...


def _sealed(content: bytes) -> bytes:
    return content + binascii.crc_hqx(content, 0xFFFF).to_bytes(2)


def request(address: int, word: int | None = None) -> bytes:
    """A write, or with no word a read."""
    return _sealed(struct.pack("<BHH", READ if word is None else WRITE, address, word or 0))


class Link:
    def __init__(self, port: Port) -> None:
        self.port = port
        self.request_clocks = 10 * REQUEST_BYTES * port.clocks_per_bit

    def __getitem__(self, register: Register) -> int:
        return self.read([register.address])[0]

    def fields(self, register: Register) -> dict[str, int]:
        return register.unpack(self[register])

    def set(self, register: Register, **fields: int) -> None:
        self.write(register.writes(register.pack(**fields)))

    def read(self, addresses: Iterable[int]) -> list[int]:
        return self.transfer([request(address) for address in addresses])

    def write(self, writes: Iterable[Write]) -> None:
        self.transfer([request(*each) for each in writes])

    def transfer(self, requests: Sequence[bytes], *, repeatable: bool = True) -> list[int]:
        """A reply does not name its request, so a batch counts only if every one has come."""
        words: list[int] = []
        size, failures = _BATCH, 0
        while batch := requests[len(words) : len(words) + size]:
            said = self.port.exchange(b"".join(batch), len(batch) * REPLY_BYTES)
            replies = [said[start : start + REPLY_BYTES] for start in range(0, len(said), REPLY_BYTES)]
            if len(said) == len(batch) * REPLY_BYTES and all(each == _sealed(each[:-2]) for each in replies):
                words += [self._word(*pair) for pair in zip(batch, replies, strict=True)]
                size, failures = min(2 * size, _BATCH), 0
                continue
            size, failures = max(len(batch) // 4, 1), failures + 1
            self.port.wait(_RECOVERY_SILENCES * SILENCE_BITS * self.port.clocks_per_bit / CLOCK_HZ)
            if not repeatable:
                raise InputError(f"a frame to or from {self.port.name} was damaged, and cannot be repeated; try again")
            if failures == _TRIES:
                raise InputError(self._unheard(said))
        return words

    def _word(self, sent: bytes, reply: bytes) -> int:
        if reply[0] != DONE:
            address, verb = int.from_bytes(sent[1:3], "little"), "read" if sent[0] == READ else "write"
            raise InputError(f"{self.port.name} refused to {verb} 0x{address:04x}; it may have been reset")
        return int.from_bytes(reply[1:3], "little")

    def _unheard(self, said: bytes) -> str:
        how = "answers, but not in a device's frames" if said else "does not answer"
        return (
            f"{self.port.name} {how}. Check that it is the board's serial port, and that the board holds a bitstream "
            "from mho build --design device"
        )
