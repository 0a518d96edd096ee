"""Reads a COMTRADE record: a .cfg and .dat pair, a single .cff, or either inside a zip."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from ...model.errors import InputError
from ...model.text import decode, marked_encoding, read_bytes
from .header import parse_header
from .record import MAX_FILE_BYTES, MAX_HEADER_BYTES, AnalogChannel, DigitalChannel, Record
from .rows import parse_rows
from .timing import sample_times

SUFFIXES = (".cfg", ".dat", ".cff", ".zip")
_SECTION = re.compile(
    rb"(?im)^(?:\xef\xbb\xbf)?[ \t]*-{2,}[ \t]*file[ \t]+type[ \t:]*(CFG|INF|HDR|DAT)\b[^\r\n]*\r?\n?"
)


def read_comtrade(path: Path, encoding: str | None = None) -> Record:
    match path.suffix.lower():
        case ".cff":
            return _from_combined(read_bytes(path, MAX_FILE_BYTES), str(path), encoding)
        case ".zip":
            return _from_zip(read_bytes(path, MAX_FILE_BYTES), str(path), encoding)
        case ".cfg":
            config, data = path, _required_partner(path, ".dat")
        case _:
            config, data = _required_partner(path, ".cfg"), path
    text = read_bytes(config, MAX_HEADER_BYTES)
    return _assemble(text, lambda: read_bytes(data, MAX_FILE_BYTES), str(config), str(data), encoding)


def partner(path: Path, suffix: str) -> Path | None:
    """The pair's other file, in any letter case."""
    exact = path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
    if exact.is_file():
        return exact
    wanted = (path.stem + suffix).lower()
    try:
        return min((other for other in path.parent.iterdir() if other.name.lower() == wanted), default=None)
    except OSError:
        return None


def _required_partner(path: Path, suffix: str) -> Path:
    found = partner(path, suffix)
    if found is None:
        raise InputError(f"{path}: its other half, {path.stem}{suffix}, is missing; put both files in one folder")
    return found


def _from_combined(data: bytes, source: str, encoding: str | None) -> Record:
    if (marked_encoding(data) or "").startswith(("utf-16", "utf-32")):
        data, encoding = (decode(data, source)[0] + "\n").encode(), "utf-8"
    sections: dict[bytes, bytes] = {}
    found = _SECTION.search(data)
    while found:
        kind = found[1].upper()
        # The data comes last and may be binary, so nothing in it is taken for a heading.
        following = None if kind == b"DAT" else _SECTION.search(data, found.end())
        sections[kind] = data[found.end() : following.start() if following else None]
        found = following
    for kind in (b"CFG", b"DAT"):
        if kind not in sections:
            raise InputError(f"{source} has no '--- file type: {kind.decode()} ---' section; it is not a whole .cff")
    return _assemble(sections[b"CFG"], lambda: sections[b"DAT"], source, source, encoding)


def _from_zip(data: bytes, source: str, encoding: str | None) -> Record:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {
                PurePosixPath(member.filename.lower()): member
                for member in archive.infolist()
                if not member.is_dir() and not PurePosixPath(member.filename).name.startswith("._")
            }
            headers = [name for name in members if name.suffix in (".cfg", ".cff")]
            if len(headers) != 1:
                names = ", ".join(members[name].filename for name in headers[:8])
                raise InputError(
                    f"{source} holds {len(headers)} records ({names}); unpack it and name one"
                    if headers
                    else f"{source} holds no .cfg or .cff file"
                )

            def unpack(name: PurePosixPath, limit: int = MAX_FILE_BYTES) -> bytes:
                if name not in members:
                    raise InputError(f"{source}: the record's other half, {name.name}, is missing")
                if members[name].file_size > limit:
                    raise InputError(f"{source}: {name.name} unpacks to more than the limit of {limit >> 20} MiB")
                with archive.open(members[name]) as member:
                    return member.read(members[name].file_size + 1)

            if headers[0].suffix == ".cff":
                return _from_combined(unpack(headers[0]), source, encoding)
            config = unpack(headers[0], MAX_HEADER_BYTES)
            return _assemble(config, lambda: unpack(headers[0].with_suffix(".dat")), source, source, encoding)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, EOFError, OSError, ValueError) as error:
        raise InputError(f"{source} cannot be unpacked: {error}") from None


def _assemble(config: bytes, data: Callable[[], bytes], source: str, data_source: str, encoding: str | None) -> Record:
    """The data is fetched only once the header has passed."""
    warnings: list[str] = []
    text, guessed = decode(config, source, encoding)
    if guessed:
        warnings.append(f"The header is not UTF-8 and is read as {guessed}. If names look wrong, use --encoding.")
    header = parse_header(text, source, warnings)
    rows = parse_rows(data(), header, data_source, warnings)
    analog = [
        AnalogChannel(
            each.name, each.unit, values, each.phase, each.circuit, each.to_primary, each.skew_s, each.rated_primary
        )
        for each, values in zip(header.analog, rows.analog, strict=True)
    ]
    return Record(
        source=source,
        time_s=sample_times(header, rows.stamps, source, warnings),
        analog=analog,
        digital=[DigitalChannel(name, values) for name, values in zip(header.digital, rows.digital, strict=True)],
        frequency_hz=header.frequency_hz,
        station=header.station,
        device=header.device,
        format=f"COMTRADE {header.revision} {header.data_type}",
        start=header.start,
        start_rest_s=header.start_rest_s,
        trigger_s=header.trigger_s,
        warnings=warnings,
    )
