"""Reads the packets of a pcap or pcapng file."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...model.errors import InputError

_PCAP = {
    struct.pack(f"{order}I", magic): (order, tick_s)
    for order in "<>"
    for magic, tick_s in ((0xA1B2C3D4, 1e-6), (0xA1B23C4D, 1e-9))
}
_SECTION = b"\x0a\x0d\x0d\x0a"
_ORDERS = {struct.pack(f"{order}I", 0x1A2B3C4D): order for order in "<>"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_FLAGS, _RESOLUTION, _OFFSET = 2, 9, 14
_LARGEST_PACKET = 1 << 24


class Packet(NamedTuple):
    time_s: float
    """From 1970, or 0 if the file does not say."""
    link_type: int
    data: bytes
    length: int
    """On the wire. A snap length makes `data` shorter."""
    has_error: bool = False
    """The card saw a wrong checksum, or the like."""


class _Interface(NamedTuple):
    link_type: int
    tick_s: float
    offset_s: int


class _BrokenError(Exception):
    """Nothing from here on can be read. The text says why."""


def is_capture(path: Path) -> bool:
    """By its name, or else by its first bytes, because tcpdump's files are often named freely."""
    if path.suffix.lower() in (".pcap", ".pcapng"):
        return True
    try:
        if not path.is_file():  # looking into a pipe would use it up
            return False
        with path.open("rb") as file:
            start = file.read(12)
    except OSError:
        return False
    return start[:4] in _PCAP or (start[:4] == _SECTION and start[8:] in _ORDERS)


def packets(content: bytes, source: str, warnings: list[str]) -> Iterator[Packet]:
    """Every whole packet up to the first damage to the file."""
    if content[:4] not in (*_PCAP, _SECTION):
        cause = "is compressed; unpack it" if content[:2] == b"\x1f\x8b" else "is not a pcap or pcapng capture"
        raise InputError(f"{source} {cause if content else 'is empty'}")
    count = 0
    try:
        for packet in (_pcapng if content[:4] == _SECTION else _pcap)(content):
            count += 1
            yield packet
    except (_BrokenError, struct.error) as error:
        cause = str(error) if isinstance(error, _BrokenError) else "is cut off"
        if not count:
            raise InputError(f"{source} {cause} before its first packet") from None
        warnings.append(f"The file {cause} after packet {count}. The packets up to there are used.")


def _pcap(content: bytes) -> Iterator[Packet]:
    order, tick_s = _PCAP[content[:4]]
    link_type = struct.unpack_from(f"{order}I", content, 20)[0] & 0xFFFF  # the upper half describes the checksum
    heading, place = struct.Struct(f"{order}4I"), 24
    while place < len(content):
        seconds, ticks, kept, length = heading.unpack_from(content, place)
        if not 0 < kept <= _LARGEST_PACKET:
            raise _BrokenError(f"is damaged at byte {place}")
        place += heading.size + kept
        if place > len(content):
            raise _BrokenError("is cut off")
        yield Packet(seconds + ticks * tick_s, link_type, content[place - kept : place], length)


def _pcapng(content: bytes) -> Iterator[Packet]:
    place, order, interfaces = 0, "<", []
    while place < len(content):
        mark, magic = struct.unpack_from("4s4x4s", content, place)
        if mark == _SECTION:
            order, interfaces = _ORDERS.get(magic, order), []
        kind, size = struct.unpack_from(f"{order}2I", content, place)
        is_sized = 12 <= size <= _LARGEST_PACKET
        if not is_sized or struct.unpack_from(f"{order}I", content, place + size - 4)[0] != size:
            raise _BrokenError(f"is damaged at byte {place}")
        body = content[place + 8 : place + size - 4]
        try:
            if kind == _INTERFACE:
                interfaces.append(_interface(body, order))
            elif kind in (_PACKET, _OLD_PACKET, _SIMPLE_PACKET):
                yield _packet(kind, body, order, interfaces)
        except (struct.error, IndexError):
            raise _BrokenError(f"is damaged at byte {place}") from None
        place += size


def _interface(body: bytes, order: str) -> _Interface:
    options = _options(body, 8, order)
    resolution = options.get(_RESOLUTION, b"\x06")[0]
    return _Interface(
        link_type=struct.unpack_from(f"{order}H", body)[0],
        tick_s=(2.0 if resolution & 0x80 else 10.0) ** -(resolution & 0x7F),
        offset_s=struct.unpack(f"{order}q", options.get(_OFFSET, bytes(8)))[0],
    )


def _packet(kind: int, body: bytes, order: str, interfaces: list[_Interface]) -> Packet:
    if kind == _SIMPLE_PACKET:
        (length,) = struct.unpack_from(f"{order}I", body)
        return Packet(0.0, interfaces[0].link_type, body[4 : 4 + length], length)
    number, high, low, kept, length = struct.unpack_from(order + ("5I" if kind == _PACKET else "H2x4I"), body)
    link_type, tick_s, offset_s = interfaces[number]
    (flags,) = struct.unpack(f"{order}I", _options(body, 20 + _padded(kept), order).get(_FLAGS, bytes(4)))
    return Packet(offset_s + (high << 32 | low) * tick_s, link_type, body[20 : 20 + kept], length, flags >> 24 != 0)


def _options(body: bytes, place: int, order: str) -> dict[int, bytes]:
    options = {}
    while place + 4 <= len(body):
        code, size = struct.unpack_from(f"{order}2H", body, place)
        options[code] = body[place + 4 : place + 4 + size]
        place += 4 + _padded(size)
    return options


def _padded(size: int) -> int:
    return size + -size % 4
