"""Decodes IEC 61850-9-2 frames, and sorts their samples by the stream that they belong to."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...model.errors import InputError
from ...model.text import printable
from .capture import Packet

_SAMPLED_VALUES, _GOOSE = b"\x88\xba", b"\x88\xb8"
_TAG_SIZES = {b"\x81\x00": 4, b"\x88\xa8": 4, b"\x91\x00": 4, b"\x89\x2f": 6}  # three kinds of VLAN, and HSR
_LINKS = {
    1: (slice(6, 12), slice(12, 14), 14),  # Ethernet
    113: (slice(6, 12), slice(14, 16), 16),  # Linux's "any" interface
    276: (slice(12, 18), slice(0, 2), 20),  # its second version
}
"""Where the sender's address and the EtherType are, and where the payload begins."""
_PDU, _ASDU_COUNT, _ASDUS, _ASDU = 0x60, 0x80, 0xA2, 0x30
_SV_ID, _SMP_CNT, _CONF_REV, _SMP_SYNCH, _SMP_RATE, _DATA, _SMP_MOD = 0x80, 0x82, 0x83, 0x85, 0x86, 0x87, 0x88
_PER_SECOND = 1


class Identity(NamedTuple):
    """Samples are of one stream only if all of this is equal. Merging units often keep their factory svID."""

    sv_id: bytes
    is_simulated: bool
    app_id: bytes
    sender: bytes
    revision: int
    data_bytes: int

    @property
    def name(self) -> str:
        return printable(self.sv_id.decode("latin-1")).strip() or "unnamed"


@dataclass
class Received:
    """A stream's samples, in the file's order."""

    time_s: "array[float]" = field(default_factory=lambda: array("d"))
    counts: "array[int]" = field(default_factory=lambda: array("H"))
    clocks: bytearray = field(default_factory=bytearray)
    data: bytearray = field(default_factory=bytearray)
    stated_rate_hz: int | None = None


def receive(packets: Iterable[Packet], source: str, warnings: list[str]) -> dict[Identity, Received]:
    streams: dict[Identity, Received] = defaultdict(Received)
    others: Counter[str] = Counter()
    damaged, first_damage = 0, ""
    for number, packet in enumerate(packets, 1):
        if packet.link_type not in _LINKS:
            others[f"of link type {packet.link_type}, which is not Ethernet"] += 1
            continue
        sender, kind, place = _LINKS[packet.link_type]
        ether_type = packet.data[kind]
        while ether_type in _TAG_SIZES:
            place += _TAG_SIZES[ether_type]
            ether_type = packet.data[place - 2 : place]
        if ether_type != _SAMPLED_VALUES:
            others["GOOSE" if ether_type == _GOOSE else "of other protocols"] += 1
            continue
        try:
            asdus = _asdus(packet, place)
        except ValueError as error:
            damaged, first_damage = damaged + 1, first_damage or f"packet {number} {error}"
            continue
        address = (packet.data[place + 4] >= 0x80, packet.data[place : place + 2], packet.data[sender])
        for asdu in asdus:
            stream = streams[Identity(asdu[_SV_ID], *address, int.from_bytes(asdu[_CONF_REV]), len(asdu[_DATA]))]
            stream.time_s.append(packet.time_s)
            stream.counts.append(int.from_bytes(asdu[_SMP_CNT]))
            stream.clocks += asdu.get(_SMP_SYNCH, b"")[-1:] or b"\0"
            stream.data += asdu[_DATA]
            if _SMP_MOD in asdu and int.from_bytes(asdu[_SMP_MOD]) == _PER_SECOND:
                stream.stated_rate_hz = int.from_bytes(asdu.get(_SMP_RATE, b"")[-2:])
    if damaged and not streams:
        raise InputError(f"{source}: none of its {damaged} frames of sampled values can be read: {first_damage}")
    if not streams:
        held = ", ".join(f"{count} {kind}" for kind, count in others.most_common(4)) or "none"
        raise InputError(
            f"{source} holds no sampled values (EtherType 0x88BA); capture on the process bus. Its packets: {held}"
        )
    if damaged:
        warnings.append(f"{damaged} frame(s) of sampled values cannot be read and are left out: {first_damage}.")
    return streams


def _asdus(packet: Packet, place: int) -> list[dict[int, bytes]]:
    """Each one's fields by tag. A frame is taken whole, or a ValueError says why not."""
    if packet.has_error:
        raise ValueError("arrived with a link error")
    # The frame's own length leaves out padding, PRP's trailer and the checksum.
    end = place + max(int.from_bytes(packet.data[place + 2 : place + 4]), 8)
    if end > len(packet.data) < packet.length:
        raise ValueError(f"was cut to {len(packet.data)} bytes by the snap length; capture whole packets")
    if end > len(packet.data):
        raise ValueError("is shorter than its length field says")
    try:
        pdu = dict(_elements(dict(_elements(packet.data[place + 8 : end]))[_PDU]))
        asdus = [dict(_elements(content)) for tag, content in _elements(pdu[_ASDUS]) if tag == _ASDU]
        stated = int.from_bytes(pdu[_ASDU_COUNT])
    except (KeyError, IndexError):
        raise ValueError("is not a well-formed savPdu") from None
    if stated != len(asdus) or not asdus:
        raise ValueError(f"says that it has {stated if stated < 65536 else 'very many'} ASDUs and has {len(asdus)}")
    for asdu in asdus:
        if not (_SV_ID in asdu and _DATA in asdu and 0 < len(asdu.get(_CONF_REV, b"")) <= 5):
            raise ValueError("lacks svID, confRev or the samples")
        if not asdu.get(_SMP_CNT) or int.from_bytes(asdu[_SMP_CNT]) > 0xFFFF:
            raise ValueError("has no valid smpCnt")
    return asdus


def _elements(content: bytes) -> list[tuple[int, bytes]]:
    """One level of BER, as tags and contents. Raises IndexError unless they fill it exactly."""
    elements, place, end = [], 0, len(content)
    while place < end:
        tag, size = content[place], content[place + 1]
        place += 2
        if size >= 0x80:
            start, place = place, place + size - 0x80
            size = int.from_bytes(content[start:place])
        elements.append((tag, content[place : place + size]))
        place += size
    if place != end:
        raise IndexError
    return elements
