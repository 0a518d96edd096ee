"""Small COMTRADE files spelt out from the standard, apart from mho's own writer."""

import struct
from pathlib import Path

COUNTS = [[100, -200], [0, 50], [-300, 400], [7, 8]]
BITS = [0, 1, 1, 0]
STAMPS = [0, 1000, 2000, 3000]
HEADER = {
    "station": "Station,Relay,1999",
    "counts": "3,2A,1D",
    "first": "1,VA,A,,kV,0.5,1,0,-32767,32767,2200,1,P",
    "second": "2,IA,A,,A,2,0,0,-32767,32767,600,5,S",
    "digital": "1,TRIP,,,0",
    "frequency": "50",
    "rates": "1\n1000,4",
    "start": "03/02/2021,10:20:30.500000",
    "trigger": "03/02/2021,10:20:30.502000",
    "type": "ASCII",
    "multiplier": "1",
}
VALUES = [[51, 1, -149, 4.5], [-400, 100, 800, 16]]


def config(**changes):
    """None leaves a line out."""
    return "".join(f"{text}\n" for text in (HEADER | changes).values() if text is not None).replace("\n", "\r\n")


def data(kind="ASCII", stamps=STAMPS, counts=None):
    rows = [(index + 1, stamp, *(counts or COUNTS)[index % 4], BITS[index % 4]) for index, stamp in enumerate(stamps)]
    if kind == "ASCII":
        return "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()
    code = {"BINARY": "h", "BINARY32": "i", "FLOAT32": "f"}[kind]
    return b"".join(struct.pack(f"<II2{code}H", *row) for row in rows)


def pair(folder, header=None, rows=None, names=("r.cfg", "r.dat")):
    header = config() if header is None else header
    Path(folder, names[0]).write_bytes(header if isinstance(header, bytes) else header.encode())
    Path(folder, names[1]).write_bytes(data() if rows is None else rows)
    return Path(folder, names[0])


def combined(header, rows, kind):
    heading = "ASCII" if kind == "ASCII" else f"{kind}: {len(rows)}"
    text = f"--- file type: CFG ---\r\n{header}--- file type: HDR ---\r\nNotes\r\n--- file type: DAT {heading} ---\r\n"
    return text.encode() + rows
